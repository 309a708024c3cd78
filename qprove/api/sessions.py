"""Sentences, run one after another."""

from __future__ import annotations

import copy
from dataclasses import replace
from functools import partial
from typing import Unpack

from qprove import kernel
from qprove.api.calls import Options, ProofError, call, guarded, library_of
from qprove.api.formulas import closed
from qprove.api.terms import Goal, Lemma, Statement, Term
from qprove.engine import goals
from qprove.engine.amplitudes import with_numbers
from qprove.session import session
from qprove.state.reports import Place, Problem
from qprove.state.settings import Settings
from qprove.state.sources import with_plain_line_ends
from qprove.state.state import State
from qprove.syntax.elaborator import Elaborator
from qprove.syntax.parser import parse_term
from qprove.syntax.scope import Lazy


class Session:
    """Runs sentences as the REPL does. States are immutable, so `copy` costs nothing, which suits proof search."""

    def __init__(self, **options: Unpack[Options]) -> None:
        self._session = call(lambda: session.Session(library_of(options)))

    def run(self, text: str, explain: bool = True) -> list[str]:
        """Runs all the sentences and returns what they say, or raises ProofError and changes nothing.

        With `explain=False`, a failed proof does not look for a counterexample, which can take seconds.
        """
        trial = self._session.copy()

        def work() -> list[str]:
            said: list[str] = []
            for piece in session.pieces(with_plain_line_ends(text)):
                reply = trial.feed(piece, explain)
                said += [*map(str, reply.messages), *reply.warnings]
            return said

        try:
            said = call(work)
        except session.Refused as refusal:
            raise ProofError(refusal.problem) from None
        except session.Quit:
            raise ProofError(Problem(Place(1, 1), "syntax", "Quit works only in the REPL.")) from None
        self._session = trial
        return said

    def undo(self, sentences: int = 1) -> None:
        """Takes back sentences, as `Back` does."""
        self.run(f"Back {sentences:d}.")

    def copy(self) -> Session:
        """A session that goes on from here by itself."""
        return copy.copy(self)

    @property
    def goals(self) -> list[Goal]:
        """The goals in focus. The first is the one that a tactic acts on."""
        state = self._session.state

        def shown(goal: goals.Goal) -> Goal:
            sorts = {name: Term(x, state, goal).sort for name, x in goal.variables.items()}
            hypotheses = {name: Term(p, state, goal, with_numbers(p)) for name, p in goal.hypotheses.items()}
            return Goal(
                sorts,
                hypotheses,
                Term(goal.target, state, goal, with_numbers(goal.target)),
                call(lambda: goal.text(state.scope, state.style)),
            )

        return list(map(shown, state.goals))

    @property
    def lemmas(self) -> dict[str, Lemma]:
        """Those that have been finished, by name."""
        settings, script = self._session.state.library.settings, self.script

        def statement(name: str, state: State) -> Statement:
            return Statement(state.scope.get("fact", name).statement, state, partial(_replayed, settings, script, name))

        return {
            name: Lemma(name, statement(name, state), status, tuple(m.name for m in marks))
            for (name, status, marks), state in self._session.verdicts()
        }

    @property
    def script(self) -> str:
        """The sentences that stand, as the text of a file."""
        return self._session.script()

    def term(self, text: str) -> Term:
        """It may use the session's definitions, and the variables of its first goal."""
        state = self._session.state
        context = state.context()
        elaborator = Elaborator(state.scope, context.variables.get)
        found = guarded(state, text, lambda: elaborator.term(parse_term(text, state.has_term)))
        return Term(found, state, context)

    def prove(self, statement: str | Term, tactic: str = "dirac") -> Lemma:
        """Proves the statement with one tactic or several, or raises ProofError. The session stays as it is."""
        if isinstance(statement, Term):
            return self._prove_term(statement, tactic)
        trial = self.copy()
        guarded(self._session.state, statement, lambda: parse_term(statement))  # One term, and no sentence of its own.
        try:
            trial.run(f"Goal\n{statement}\n.")
        except ProofError as error:
            error.line = max(error.line - 1, 1)
            raise
        attempt = trial._session.state.attempt
        trial.run(f"{tactic.rstrip().removesuffix('.')}. Qed.")
        lemma = trial.lemmas.get(attempt.name) if attempt else None
        if not lemma or attempt is None or lemma.statement._term is not attempt.statement:
            why = f"it rests on {', '.join(lemma.rests_on)}" if lemma is not None else "its proof was given up"
            raise ProofError(Problem(Place(1, 1), "tactic", f"The statement is not proved: {why}."))
        return lemma

    def _from(self, state: State) -> Session:
        """A session with no sentences that starts at the state."""
        other = self.copy()
        other._session = self._session.started_at(state)
        return other

    def _prove_term(self, statement: Term, tactic: str) -> Lemma:
        """The term goes in as it is, under a name. Its text might read as another term here."""
        if statement._term.sort is not kernel.PROP:
            raise TypeError(f"{statement} is no statement. Make one with a.equals(b).")
        state = self._session.state
        claim = guarded(state, "", lambda: closed(statement._scoped, state.sections[-1].context.fixed))
        name = state.context().fresh("the_statement")
        trial = self._from(state._replace(scope=state.scope.extended({("term", name): Lazy.of(claim)})))
        lemma = trial.prove(name, tactic)
        text = str(Term(claim, state, state.context()))
        return replace(lemma, statement=Statement(claim, state, partial(_reread, state.settings, self.script, text)))


def _reread(settings: Settings, script: str, text: str) -> Term:
    again = Session(**settings._asdict())
    again.run(script)
    return again.term(text)


def _replayed(settings: Settings, script: str, lemma: str) -> Term:
    again = Session(**settings._asdict())
    again.run(script)
    return again.lemmas[lemma].statement
