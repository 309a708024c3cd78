"""The Python API: a thin shell over `document`, like the command line. docs/python.md is its manual."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, NoReturn, TypedDict, TypeVar, Unpack

from qprove import kernel
from qprove.document import checker, dispatch
from qprove.document.library import Library
from qprove.document.qasm_files import problem_of
from qprove.engine import goals
from qprove.engine.amplitudes import with_numbers
from qprove.engine.derived import result
from qprove.equivalence.compare import Comparison, compare_files
from qprove.normalise.decide import Normaliser
from qprove.runtime.limits import on_deep_stack, polling_in_sympy
from qprove.session import session
from qprove.state.reports import FileReport, Place, Problem, Status
from qprove.state.settings import Settings
from qprove.state.sources import Lines, with_plain_line_ends
from qprove.state.state import State
from qprove.syntax import prelude
from qprove.syntax.elaborator import ONE_BY_ONE, Elaborator
from qprove.syntax.errors import ProverError
from qprove.syntax.latex import latex
from qprove.syntax.parser import parse_term
from qprove.syntax.qasm.reader import QasmError

T = TypeVar("T")
Report = FileReport
AnyPath = str | PathLike[str]


class Options(TypedDict, total=False):
    """The command line's flags of the same names. `include` is its `-I`."""

    laws_only: bool
    include: Iterable[AnyPath]
    timeout: float
    literal_angles: bool


class ProofError(Exception):
    """A sentence was refused. The fields are those of an error in the JSON report."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.kind, self.line, self.column = problem.kind, problem.line, problem.place.column
        self.message, self.counterexample = problem.text, problem.counterexample

    def __str__(self) -> str:
        return f"{self.line}:{self.column}: {self.kind} error: {self.message}"


def _library(options: Options) -> Library:
    given: dict[str, Any] = dict(options)
    folders = given.get("include", ())
    given["include"] = tuple(map(Path, [folders] if isinstance(folders, str | PathLike) else folders))
    return Library(Settings(**given))


def _run(work: Callable[[], T]) -> T:
    return on_deep_stack(work)


def _guarded(state: State, text: str, work: Callable[[], T]) -> T:
    try:
        return _run(lambda: dispatch.guarded(state.library.settings.timeout, work))
    except ProverError as error:
        place = Place.of(Lines(text), error.at.start, error.at.end) if error.at else Place(1, 1)
        raise ProofError(Problem.of(place, error, None)) from None


class Term:
    """A matrix, a number, a mixed state or a statement. `==` compares how two terms are built, not their values."""

    def __init__(
        self, term: kernel.Term, state: State, context: goals.Goal, shown_as: kernel.Term | None = None
    ) -> None:
        self._term, self._state, self._context, self._shown_as = term, state, context, shown_as or term

    def _shown(self, term: kernel.Term) -> str:
        return _guarded(self._state, "", lambda: self._context.printer(self._state.scope).show(term))

    def __str__(self) -> str:
        return self._shown(self._shown_as)

    def __repr__(self) -> str:
        return f"term({str(self)!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Term) and _run(lambda: kernel.alike(self._term, other._term))

    def __bool__(self) -> NoReturn:
        raise TypeError("A term is neither true nor false until it is proved. Use qprove.prove(statement).")

    def __hash__(self) -> int:
        return hash(self._term.op if self._term.sort is kernel.PROP else self._term)

    @property
    def sort(self) -> str:
        """Such as `Square 2`."""
        return self._shown(self._term.sort)

    @property
    def sides(self) -> tuple[Term, Term]:
        """Of an `=`, an `≈` or a comparison."""
        if self._term.op.name not in ("equal", "less", "at_most", prelude.OBS_EQUIV):
            raise ValueError(f"{self} is no equation")
        left, right = (Term(side, self._state, self._context) for side in self._term.args[-2:])
        return left, right

    def reduced(self) -> Term:
        """Its short form, as `Compute` gives it. A 1×1 matrix stays a matrix, and is shown as its number."""
        normaliser = Normaliser(self._state.scope, self._context.assumptions())

        def short(term: kernel.Term) -> kernel.Term:
            return result(_guarded(self._state, "", lambda: normaliser.reduced(term)), term)

        number = short(kernel.op.trace(self._term)) if self._term.sort is ONE_BY_ONE else None
        return Term(short(self._term), self._state, self._context, number)

    def latex(self) -> str:
        text = str(self)
        return _guarded(self._state, text, lambda: latex(text))

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"

    def to_sympy(self, max_entries: int = 1 << 16) -> Any:
        """An exact SymPy matrix or number, with symbols for variables. Raises ValueError if it has none that small."""
        from qprove.refute import sympy_model

        @polling_in_sympy()
        def value() -> Any:
            try:
                return sympy_model.meaning(self._term, sympy_model.symbols(self._term, max_entries), max_entries)
            except (sympy_model.TooBig, sympy_model.NoMeaning) as error:
                raise ValueError(f"This cannot be written out: {error}.") from None

        return _guarded(self._state, "", value)


@dataclass(frozen=True)
class Goal:
    """`variables` gives the sort of each. `str(goal)` is what the REPL shows."""

    variables: Mapping[str, str]
    hypotheses: Mapping[str, Term]
    target: Term
    text: str

    def __str__(self) -> str:
        return self.text

    def __bool__(self) -> NoReturn:
        raise TypeError("A goal is what is left to prove, and is neither true nor false. Look at session.lemmas.")

    def _repr_latex_(self) -> str:
        premises = r",\ ".join(hypothesis.latex() for hypothesis in self.hypotheses.values())
        return rf"${premises} \vdash {self.target.latex()}$"


@dataclass(frozen=True)
class Lemma:
    """A finished lemma. It is true as a condition only if it is proved."""

    name: str
    statement: Term
    status: Status
    rests_on: tuple[str, ...]

    def __bool__(self) -> bool:
        return self.status == "proved"

    def _repr_latex_(self) -> str:
        return rf"$\text{{{self.status}: }} {self.statement.latex()}$"


class Session:
    """Runs sentences as the REPL does. States are immutable, so `copy` costs nothing, which suits proof search."""

    def __init__(self, **options: Unpack[Options]) -> None:
        self._session = _run(lambda: session.Session(_library(options)))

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
            said = _run(work)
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
                _run(lambda: goal.text(state.scope, state.style)),
            )

        return list(map(shown, state.goals))

    @property
    def lemmas(self) -> dict[str, Lemma]:
        """Those that have been finished, by name."""
        return {
            name: Lemma(
                name,
                Term(state.scope.get("fact", name).statement, state, state.context()),
                status,
                tuple(m.name for m in marks),
            )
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
        found = _guarded(state, text, lambda: elaborator.term(parse_term(text, state.has_term)))
        return Term(found, state, context)

    def prove(self, statement: str, tactic: str = "dirac") -> Lemma:
        """Proves the statement with one tactic or several, or raises ProofError. The session stays as it is."""
        trial = self.copy()
        _guarded(self._session.state, statement, lambda: parse_term(statement))  # One term, and no sentence of its own.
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


def prove(statement: str, tactic: str = "dirac", **options: Unpack[Options]) -> Lemma:
    """`prove("H * H = I")` returns the lemma, or raises ProofError, with a counterexample if one is found."""
    return Session(**options).prove(statement, tactic)


def term(text: str) -> Term:
    """A term in the library's names."""
    return Session().term(text)


def check_file(path: AnyPath, **options: Unpack[Options]) -> Report:
    """Replays a file, with no cache. Errors are in the report, but a file that cannot be read raises OSError."""
    return _run(lambda: checker.check_file(_library(options), Path(path)))


def check_string(text: str, **options: Unpack[Options]) -> Report:
    """The same for a text, which requires theories and reads circuits from the current folder."""
    return _run(lambda: checker.check_state(_library(options).start(), with_plain_line_ends(text))[0])


def equiv(first: AnyPath, second: AnyPath, *, exact_phase: bool = False, **options: Unpack[Options]) -> Comparison:
    """Compares two OpenQASM files, as `qprove equiv` does. Bad input raises ProofError."""
    try:
        return _run(lambda: compare_files(_library(options), Path(first), Path(second), exact_phase))
    except QasmError as error:
        problem = problem_of(error)
        raise ProofError(problem._replace(message=f"In {error.spot.path}: {problem.message}")) from None
