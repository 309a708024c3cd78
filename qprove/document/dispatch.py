"""Runs one sentence. It finds the command in a table, and holds it to the limits."""

import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from qprove.commands import definitions, draw, explain, help, lemmas, queries, refute, registers, sections, suggest
from qprove.kernel import KernelError, TooLarge
from qprove.runtime.limits import OverLimit, within
from qprove.state.state import Reply, State
from qprove.syntax.errors import ProverError
from qprove.syntax.parser import parse_sentence
from qprove.syntax.sentences import Sentence
from qprove.syntax.symbols import LOOKALIKES
from qprove.syntax.tree import Node

T = TypeVar("T")
INTERNAL = "qprove has met an internal fault"
#: These cannot come inside a proof.
OUTSIDE_PROOFS = frozenset({"lemma", "goal", "section", "end", "variables", "registers", "axiom"})
#: A tactic that has the name of one of these commands hides it.
_YIELDING = ("Registers",)


def _ignore(state: State, _: Node) -> Reply:
    return Reply(state)


def _require(state: State, node: Node) -> Reply:
    warnings: list[str] = []
    for name in node.all("NAME"):
        try:
            module = state.library.require(name.text, state.path)
        except ProverError as error:
            error.at = name
            raise
        state = state.adding(module.entries, "exported" if node.kind == "export" else "imported")
        warnings += module.warnings
    return Reply(state, warnings=tuple(warnings))


#: A row is a function, so that a command's module is loaded only when the command is used.
_COMMANDS: dict[str, Callable[[], Callable[[State, Node], Reply]]] = {
    "definition": lambda: definitions.definition,
    "fixpoint": lambda: definitions.definition,
    "hint_rewrite": lambda: definitions.hint,
    "hint_unfold": lambda: definitions.hint,
    "hint_resolve": lambda: definitions.hint,
    "lemma": lambda: lemmas.begin,
    "goal": lambda: lemmas.begin,
    "axiom": lambda: lemmas.axiom,
    "proof": lambda: lemmas.proof,
    "step": lambda: lemmas.step,
    "qed": lambda: lemmas.qed,
    "admitted": lambda: lemmas.admitted,
    "abort": lambda: lemmas.abort,
    "section": lambda: sections.open_section,
    "end": lambda: sections.close_section,
    "variables": lambda: sections.assume,
    "registers": lambda: registers.declare,
    "require": lambda: _require,
    "export": lambda: _require,
    "check": lambda: queries.check,
    "print": lambda: queries.print_,
    "assumptions": lambda: queries.assumptions,
    "about": lambda: queries.about,
    "search": lambda: queries.search,
    "compute": lambda: queries.compute,
    "show": lambda: queries.show,
    "probabilities": lambda: explain.probabilities,
    "explain": lambda: explain.explain,
    "draw": lambda: draw.draw,
    "suggest": lambda: suggest.suggest,
    "refute": lambda: refute.refute,
    "help": lambda: help.help_,
    "set": lambda: queries.set_option,
    "unset": lambda: queries.set_option,
    "ignored": lambda: _ignore,
}


def run(state: State, sentence: Sentence) -> Reply:
    """The reply, or a ProverError that has a place in the sentence. The state that was given is never changed."""
    notes = state.library.notes
    try:
        notes.clear()
        reply = guarded(state.settings.timeout, partial(execute, state, sentence))
    except ProverError as error:
        if error.at is None or not sentence.start <= error.at.start <= sentence.end:
            error.at = Node("", (), sentence.start, sentence.end)
        raise
    except Exception as error:  # A fault in a tactic proves nothing, and need not cost the user the rest of the file.
        at, hint = Node("", (), sentence.start, sentence.end), "Please report it, with this sentence."
        raise ProverError("tactic", f"{INTERNAL}: {error!r:.200}.", at, hint) from error
    warnings = (*reply.warnings, *notes)
    notes.clear()
    return reply._replace(warnings=warnings)


def guarded(seconds: float, work: Callable[[], T]) -> T:
    """Turns each way to run out of something into a `limit` error."""

    def worded() -> T:
        try:
            return work()
        except ProverError as error:
            error.settle()  # Wording an error can take time too.
            raise

    try:
        return within(seconds, worded)
    except OverLimit as error:
        raise ProverError("limit", f"This {error}.") from None
    except TooLarge as error:
        raise ProverError("limit", f"This is too large: {error}.") from None
    except KernelError as error:
        raise ProverError("sort", f"This is not well formed: {error}.") from None
    except (RecursionError, MemoryError) as error:
        raise ProverError(
            "limit", "This is nested too deep." if isinstance(error, RecursionError) else "This needs too much memory."
        ) from None


def execute(state: State, sentence: Sentence) -> Reply:
    if sentence.is_bullet:
        return lemmas.focus(state, sentence.text.translate(LOOKALIKES))
    tactics = frozenset(word for word in _YIELDING if state.scope.holds("tactic", word))
    return _command(state, parse_sentence(sentence, state.has_term, tactics), sentence)


def _command(state: State, node: Node, sentence: Sentence) -> Reply:
    inner = partial(_command, state, node[-1], sentence) if node.children else partial(Reply, state)
    match node.kind:
        case "attributed":
            return inner()
        case "time":
            start, reply = time.perf_counter(), inner()
            return reply._replace(messages=(*reply.messages, f"Finished in {time.perf_counter() - start:.3f} s."))
        case "timeout":
            return guarded(float(node[0].text), inner)
        case "expect_failure":
            try:
                guarded(float("inf"), inner)
            except ProverError as error:
                return Reply(state, (f"It failed, as expected: {error}",))
            raise ProverError("tactic", "This was expected to fail, but it did not.", node[-1])
        case "ltac":
            return definitions.tactic(state, node, sentence)
    if state.attempt and node.kind in OUTSIDE_PROOFS:
        raise ProverError(
            "tactic", f"The proof of {state.attempt.name} is still open.", hint="End it with Qed, Admitted or Abort."
        )
    if node.kind not in _COMMANDS:
        raise ProverError("syntax", "This command works only as a whole sentence in the REPL.", node)
    return _COMMANDS[node.kind]()(state, node)
