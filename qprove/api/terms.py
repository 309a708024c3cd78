"""What the API hands out: terms, goals and lemmas."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NoReturn, SupportsIndex

from qprove import kernel
from qprove.api import exact
from qprove.api.calls import call, guarded, library_start
from qprove.api.formulas import Scoped, formula
from qprove.engine import goals
from qprove.engine.derived import result
from qprove.normalise.decide import Normaliser
from qprove.runtime.tracing import polling_in_sympy
from qprove.state.reports import Status
from qprove.state.state import State
from qprove.syntax import prelude
from qprove.syntax.elaborator import ONE_BY_ONE
from qprove.syntax.latex import latex


class Term:
    """A matrix, a number, a mixed state or a statement. `==` compares how two terms are built, not their values."""

    # NumPy and SymPy then leave arithmetic to the term, and do not turn it into floats.
    __array_ufunc__ = None
    _op_priority = 100.0

    def __init__(
        self, term: kernel.Term, state: State, context: goals.Goal, shown_as: kernel.Term | None = None
    ) -> None:
        self._term, self._state, self._context, self._shown_as = term, state, context, shown_as or term

    def _shown(self, term: kernel.Term) -> str:
        return guarded(self._state, "", lambda: self._context.printer(self._state.scope).show(term))

    def __str__(self) -> str:
        return self._shown(self._shown_as)

    def __repr__(self) -> str:
        return f"term({str(self)!r})"

    def __eq__(self, other: object) -> bool:
        if isinstance(other, _Unpickled):
            return other == self
        return isinstance(other, Term) and call(lambda: kernel.alike(self._term, other._term))

    def __bool__(self) -> NoReturn:
        raise TypeError("A term is neither true nor false until it is proved. Use qprove.prove(statement).")

    def __hash__(self) -> int:
        return hash(self._term.op.name if self._term.sort is kernel.PROP else self._term)

    @property
    def _scoped(self) -> Scoped:
        return Scoped(self._term, self._state, self._context)

    def _formula(self, form: str, *operands: object) -> Term:
        for operand in operands:
            if not isinstance(operand, Term) and not exact.is_value(operand):
                raise TypeError(f"A term, an exact number or a SymPy matrix is needed, not {type(operand).__name__}.")
        parts = [operand._scoped if isinstance(operand, Term) else operand for operand in operands]
        return Term(*formula(form, parts, self._state, library_start(self._state.settings)))

    def __add__(self, other: object) -> Term:
        return self._formula("{} + {}", self, other)

    def __radd__(self, other: object) -> Term:
        return self._formula("{} + {}", other, self)

    def __sub__(self, other: object) -> Term:
        return self._formula("{} - {}", self, other)

    def __rsub__(self, other: object) -> Term:
        return self._formula("{} - {}", other, self)

    def __mul__(self, other: object) -> Term:
        return self._formula("{} * {}", self, other)

    def __rmul__(self, other: object) -> Term:
        return self._formula("{} * {}", other, self)

    def __matmul__(self, other: object) -> Term:
        return self._formula("{} × {}", self, other)

    def __rmatmul__(self, other: object) -> Term:
        return self._formula("{} × {}", other, self)

    def __truediv__(self, other: object) -> Term:
        if exact.is_value(other) and other == 0:
            raise ZeroDivisionError("A term cannot be divided by zero.")
        return self._formula("{} / {}", self, other)

    def __rtruediv__(self, other: object) -> Term:
        return self._formula("{} / {}", other, self)

    def __neg__(self) -> Term:
        return self._formula("-{}", self)

    def __pow__(self, exponent: SupportsIndex | Term) -> Term:
        if isinstance(exponent, Term):
            return self._formula("{} ^ {}", self, exponent)
        if (count := operator.index(exponent)) < 0 and self._term.sort.op is kernel.matrix:
            raise ValueError("A matrix has no negative powers. The inverse of a unitary is its adjoint().")
        return self._formula("{} ^ {}" if count >= 0 else "/({} ^ {})", self, abs(count))

    def adjoint(self) -> Term:
        """The conjugate transpose, or the conjugate of a number."""
        return self._formula("{}†" if self._term.sort.op is kernel.matrix else "{}^*", self)

    def tensor(self, *others: object) -> Term:
        """`self ⊗ … ⊗ others[-1]`."""
        return self._formula(" ⊗ ".join(["{}"] * (len(others) + 1)), self, *others)

    def equals(self, other: object, up_to_phase: bool = False) -> Term:
        """The statement that the two are equal, for `prove`."""
        return self._formula("{} ≈ {}" if up_to_phase else "{} = {}", self, other)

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
            return guarded(self._state, "", lambda: result(normaliser.reduced(term), term))

        number = short(kernel.op.trace(self._term)) if self._term.sort is ONE_BY_ONE else None
        return Term(short(self._term), self._state, self._context, number)

    def latex(self) -> str:
        text = str(self)
        return guarded(self._state, text, lambda: latex(text))

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"

    def to_sympy(self, max_entries: int = 1 << 16) -> Any:
        """An exact SymPy matrix or number, with symbols for variables. Raises ValueError if it has none that small."""
        from qprove.refute import sympy_model

        @polling_in_sympy()
        def value() -> Any:
            if self._term.sort.op is kernel.family:
                raise ValueError("A family cannot be written out. Apply it to a number.")
            try:
                return sympy_model.meaning(self._term, sympy_model.symbols(self._term, max_entries), max_entries)
            except (sympy_model.TooBig, sympy_model.NoMeaning) as error:
                raise ValueError(f"This cannot be written out: {error}.") from None

        return guarded(self._state, "", value)

    def to_numpy(self, max_entries: int = 1 << 16) -> Any:
        """The exact entries, rounded to an array of complex floats. A ket is a column, and a number has no axes."""
        import numpy

        if self._term.sort is kernel.PROP:
            raise ValueError("A statement has no entries. Its sides may.")
        value = self.to_sympy(max_entries)
        if symbols := sorted(map(str, getattr(value, "free_symbols", ()))):
            raise ValueError(f"This has no numerical value, since it depends on {', '.join(symbols)}. Use to_sympy().")
        return numpy.array(value.tolist() if hasattr(value, "tolist") else value, dtype=complex)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        if copy is False:
            raise ValueError("A term holds no array to share.")
        return self.to_numpy().astype(dtype or complex, copy=False)


class Statement(Term):
    """Of a lemma. Kernel terms mean nothing in another process, so it pickles as its text and a way to `replay` it."""

    def __init__(self, term: kernel.Term, state: State, replay: Callable[[], Term]) -> None:
        super().__init__(term, state, state.context())
        self._replay = replay

    def __reduce__(self) -> tuple[Any, ...]:
        return _Unpickled, (str(self), self._term.op.name, self._replay)


class _Unpickled(Term):
    """A statement that shows and compares as its text. For anything else, its session is replayed, once."""

    def __init__(self, text: str, head: str, replay: Callable[[], Term]) -> None:
        self._text, self._head, self._replay = text, head, replay

    def __reduce__(self) -> tuple[Any, ...]:
        return _Unpickled, (self._text, self._head, self._replay)

    def __getattr__(self, name: str) -> Any:
        if name not in ("_term", "_state", "_context", "_shown_as"):
            raise AttributeError(name)
        replayed = self._replay()
        vars(self).update(vars(replayed))
        return getattr(replayed, name)

    def __str__(self) -> str:
        return self._text

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Term) and str(other) == self._text

    def __hash__(self) -> int:
        return hash(self._head)

    def latex(self) -> str:
        return call(lambda: latex(self._text))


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
