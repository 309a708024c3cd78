from pkgutil import iter_modules

from qprove import tactics


def test_the_table_lists_each_primitive_under_its_file():
    found = {file.name: " ".join(tactics.primitives_in(file.name)) for file in iter_modules(tactics.__path__)}
    assert {file: names for file, names in found.items() if names} == tactics.PRIMITIVES
