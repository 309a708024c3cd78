"""What a user reads when the replay of a library lemma is stopped."""

from qprove.document import index, library
from qprove.document.checker import check_state
from qprove.syntax.errors import ProverError


def test_a_limit_met_deep_in_the_library_names_one_theory(monkeypatch):
    execute = index.execute

    def stopping(state, sentence):
        if state.attempt and state.attempt.name == "Msqrt_exists":
            raise ProverError("limit", "Out of time.")
        return execute(state, sentence)

    monkeypatch.setattr(index, "execute", stopping)
    text = "Goal forall A : Square 2, psd A -> psd (√A). exact (psd_Msqrt 2). Qed."
    (error,) = check_state(library.Library().start(), text)[0].errors
    assert (error.kind, error.message) == ("limit", "In the library's Spectral: Out of time.")
