"""A lemma's status as a page gives it, and what the lemma rests on."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from markupsafe import Markup

from qprove.commands.queries import MARKS, hypotheses_of, printer
from qprove.kernel import Mark
from qprove.pages.formulas import Typesetter
from qprove.pages.links import Linker
from qprove.state.reports import LemmaReport
from qprove.state.state import LemmaOutcome, State

Standing = Literal["proved", "evaluated", "assumed", "failed"]
LABELS: dict[Standing, str] = {
    "proved": "proved",
    "evaluated": "proved by the evaluator",
    "assumed": "assumed",
    "failed": "failed",
}


class Verdict(NamedTuple):
    standing: Standing
    label: str
    reason: Markup


ABORTED = Verdict("assumed", "not proved", Markup("Its proof was given up, and nothing can use it."))
AXIOM = Verdict("assumed", "assumed", Markup("It is taken without proof."))


def standing_of(lemma: LemmaReport) -> Standing:
    return "evaluated" if lemma.status == "proved" and lemma.rests_on else lemma.status


def verdict_on(outcome: LemmaOutcome, state: State, linker: Linker, name: str) -> Verdict:
    """The state is one in which `name` means this lemma, unless it failed."""
    _, status, marks = outcome
    if status == "failed":
        return Verdict("failed", "failed", Markup("Nothing is proved here."))
    standing: Standing = "evaluated" if status == "proved" and marks else status
    own = Mark("admitted", outcome.name)
    if Mark("axiom", outcome.name) in marks:
        return AXIOM
    grounds = [_mark(mark, state, linker) for mark in sorted(marks, key=repr) if mark != own]
    for hypothesis in hypotheses_of(state, state.scope.get("fact", name)):
        statement = Typesetter(linker, state).term(printer(state).show(hypothesis.term))
        link = _linked(hypothesis.name, linker.to_name(state, hypothesis.name, ["fact"]))
        grounds.append(Markup("the hypothesis {}, that {}").format(link, statement))
    if own in marks:
        return Verdict(standing, "admitted", Markup("Its proof is not finished. ") + _rests_on(grounds))
    return Verdict(standing, LABELS[standing], _rests_on(grounds or ["the laws alone"]))


def _rests_on(grounds: Iterable[str]) -> Markup:
    listed = Markup("; ").join(grounds)
    return listed and Markup("It rests on {}.").format(listed)


def _linked(name: str, address: str | None) -> Markup:
    code = Markup("<code>{}</code>").format(name)
    return Markup('<a href="{}">{}</a>').format(address, code) if address else code


def _mark(mark: Mark, state: State, linker: Linker) -> Markup:
    """Here the mark's name may mean another lemma, or none."""
    fact = state.scope.get("fact", mark.name)
    address = linker.to_name(state, mark.name, ["fact"]) if fact and mark in fact.theorem.get().marks else None
    return Markup(MARKS[mark.kind]).format(_linked(mark.name, address))
