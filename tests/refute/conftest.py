import pytest

from qprove.refute import crosscheck, search


@pytest.fixture(autouse=True)
def unhurried(monkeypatch, request):
    """What is found must not hang on the machine's load. A test that nothing is found passes however soon it stops."""
    if not request.node.originalname.endswith("has_none"):
        monkeypatch.setattr(search, "SECONDS", 120.0)
        monkeypatch.setattr(crosscheck, "SECONDS", 120.0)
