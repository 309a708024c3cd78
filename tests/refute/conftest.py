import pytest

from qprove.refute import crosscheck, search


@pytest.fixture(autouse=True)
def unhurried(monkeypatch):
    """The searches end by their counts of trials, so that what they find does not hang on the machine's load."""
    monkeypatch.setattr(search, "SECONDS", 120.0)
    monkeypatch.setattr(crosscheck, "SECONDS", 120.0)
