import pytest

from qprove.document import fold as folding


@pytest.fixture
def ran(monkeypatch):
    """The text of each sentence that is run."""
    texts, run = [], folding.run
    monkeypatch.setattr(folding, "run", lambda state, sentence: texts.append(sentence.text) or run(state, sentence))
    return texts
