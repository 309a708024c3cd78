import sys
from importlib import import_module

import pytest

INIT = 'from qprove.runtime.loading import on_first_use\n__getattr__ = on_first_use(__name__, "late")'


@pytest.fixture
def package(tmp_path, monkeypatch):
    (tmp_path / "deferring").mkdir()
    (tmp_path / "deferring/__init__.py").write_text(INIT)
    (tmp_path / "deferring/late.py").write_text("import deferring\ndeferring.hook()\nvalue = 1")
    monkeypatch.syspath_prepend(tmp_path)
    found = import_module("deferring")
    found.hook = lambda: None
    yield found
    for name in ("deferring", "deferring.late"):
        sys.modules.pop(name, None)


def test_a_module_is_loaded_when_a_name_in_it_is_read(package):
    from deferring import late

    assert "deferring.late" not in sys.modules
    assert late.value == 1
    assert package.late is sys.modules["deferring.late"]


def test_an_assignment_is_seen_on_both_sides(package):
    late = package.late
    late.value = 2
    assert late.value == package.late.value == 2
    package.late.value = 3
    assert late.value == 3


def test_an_interrupted_load_is_tried_again(package):
    def interrupt():
        raise KeyboardInterrupt

    late, package.hook = package.late, interrupt
    with pytest.raises(KeyboardInterrupt):
        _ = late.value
    package.hook = lambda: None
    assert late.value == 1


def test_other_names_are_missing(package):
    assert not hasattr(package, "other")
    assert not hasattr(package.late, "other")
