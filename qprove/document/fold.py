"""The one fold over sentences. Each function takes a step and returns another, and changes neither.

`take` stops at an error, as the REPL and the API do. `advance` goes on, as a check does: the rest of a failed proof is
skipped, and its statement stays. Cancellation passes through both, and every step made before it remains good.
"""

import time
from collections.abc import Iterable, Iterator

from qprove.commands import lemmas
from qprove.document.dispatch import run
from qprove.document.pieces import Piece
from qprove.document.steps import EndedLemma, Note, OpenLemma, Step
from qprove.normalise.caches import Sweeper
from qprove.runtime.budgets import spent
from qprove.state.state import LemmaOutcome
from qprove.syntax.errors import ProverError
from qprove.syntax.sentences import ENDING_WORDS, LEMMA_WORDS, QUERY_WORDS, Sentence

_ASSUMING_WORDS = {"Variable", "Variables", "Hypothesis", "Hypotheses", "Context", "Axiom"}
ENDS_A_PROOF = LEMMA_WORDS | _ASSUMING_WORDS | {"Section", "End"}
_DECLARATIONS = {"Definition", "Fixpoint", "Ltac", "Hint", "Require"}


def fold(step: Step, pieces: Iterable[Piece], sweeper: Sweeper | None = None) -> Iterator[Step]:
    """The step after each piece, and then one for the end of the text. Nothing runs until it is asked for."""
    sweeper = sweeper or Sweeper()
    for piece in pieces:
        if step.state.attempt is None:
            sweeper.sweep()
        step = advance(step, piece)
        yield step
    yield finish(step)


def take(previous: Step, piece: Piece) -> Step:
    """The step after a sentence that is accepted, or else a ProverError."""
    return _accepted(previous.before(piece.sentence), piece.sentence)


def advance(previous: Step, piece: Piece) -> Step:
    """A sentence's first word only guides the recovery from an error. The state says whether a proof is open."""
    sentence = piece.sentence
    step, (word, name) = previous.before(sentence), sentence.heading()
    if word in ENDS_A_PROOF:
        step = _abandoned(step)
    if word in LEMMA_WORDS:
        step = step._replace(lemma=OpenLemma(lemmas.unnamed(step.state) if word == "Goal" else name, sentence))
    if step.state.attempt and step.lemma and piece.ends_a_saved_proof:
        message = f"The proof of {step.lemma.name} was saved while it was open, so nothing is proved."
        hint = "Open the file with qprove repl to go on with it."
        step = step._replace(warnings=(Note(sentence.start, sentence.end, message, hint, step.lemma.name),))
    if not (step.lemma and step.lemma.has_failed) or word in _DECLARATIONS:
        started = time.perf_counter()
        try:
            step = _accepted(step, sentence)
        except ProverError as error:
            is_fatal = word not in QUERY_WORDS and word not in _DECLARATIONS
            step = _refused(step._replace(lemma=_timed(step.lemma, started)), sentence, error, is_fatal)
    return _given_up(step, keep=word != "Abort") if word in ENDING_WORDS else step


def finish(previous: Step) -> Step:
    """The step for the end of the text, which fails a proof that is still open."""
    step = _abandoned(previous.before(None))
    unended = (Note(s.start, s.end, f"The section {s.heading()[1]} is never ended.") for s in step.sections)
    return step._replace(warnings=tuple(unended))


def _timed(lemma: OpenLemma | None, started: float) -> OpenLemma | None:
    return lemma and OpenLemma(
        lemma.name, lemma.heading, lemma.seconds + time.perf_counter() - started, lemma.has_failed
    )


def _accepted(step: Step, sentence: Sentence) -> Step:
    if (stop := spent()) is not None:  # A quick sentence may end before any poll looks at the budgets.
        raise stop
    started = time.perf_counter()
    state, messages, warnings, outcome = run(step.state, sentence)
    lemma, ended = _timed(step.lemma, started), step.ended

    def notes(texts: tuple[str, ...]) -> tuple[Note, ...]:
        name = step.lemma.name if step.lemma else None
        return tuple(Note(sentence.start, sentence.end, text, lemma=name) for text in texts)

    if outcome:
        ended += (EndedLemma(outcome, lemma.heading if lemma else sentence, lemma.seconds if lemma else 0),)
    if state.attempt:
        lemma = lemma or OpenLemma(state.attempt.name, sentence)
    elif lemma and not lemma.has_failed:
        lemma = None
    sections = (*step.sections, sentence)[: len(state.sections) - 1]
    return Step(state, lemma, sections, sentence, step.errors, step.warnings + notes(warnings), notes(messages), ended)


def _refused(step: Step, sentence: Sentence, error: ProverError, is_fatal: bool) -> Step:
    lemma = step.lemma
    note = Note.of(error, sentence, lemma.name if lemma else None, None if lemma and lemma.has_failed else step.state)
    return step._replace(
        errors=(*step.errors, note), lemma=lemma._replace(has_failed=True) if lemma and is_fatal else lemma
    )


def _abandoned(step: Step) -> Step:
    if step.lemma and not step.lemma.has_failed:
        message, hint = f"The proof of {step.lemma.name} is never ended.", "End it with Qed, Admitted or Abort."
        step = _refused(step, step.lemma.heading, ProverError("tactic", message, hint=hint), is_fatal=True)
    return _given_up(step, keep=True)


def _given_up(step: Step, keep: bool) -> Step:
    """Ends the lemma if it has failed."""
    state, lemma = step.state, step.lemma
    if lemma is None or not lemma.has_failed:
        return step
    if state.attempt:
        state = lemmas.give_up(state).state if keep else state._replace(attempt=None)
    ended = EndedLemma(LemmaOutcome(lemma.name, "failed"), lemma.heading, lemma.seconds)
    return step._replace(state=state, lemma=None, ended=(*step.ended, ended))
