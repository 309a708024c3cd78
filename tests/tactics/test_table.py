from pkgutil import walk_packages

from qprove import tactics


def test_the_table_lists_each_primitive_under_its_file():
    prefix = f"{tactics.__name__}."
    files = [module.name.removeprefix(prefix) for module in walk_packages(tactics.__path__, prefix)]
    found = {file: " ".join(tactics.primitives_in(file)) for file in files}
    assert {file: names for file, names in found.items() if names} == tactics.PRIMITIVES
