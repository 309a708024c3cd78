"""Decides an equation with whichever normal form fits it, or reduces its sides for the user to read.

1. A term made of qubits goes to `diagrams`, which is complete for those.
2. With unknown matrices or symbolic dimensions, `algebra` keeps the unknowns and the named gates whole.
3. Then it tries again with the hypotheses about matrices as further rules.
4. If that leaves the goal open, the unknowns are spelt out: in entries where their shapes are fixed, and otherwise in
   halves on their leading qubits. That is kept only if it closes the goal.

For small unknowns in a wide circuit, 2 gets only a few steps before 4 has its turn.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial, reduce
from itertools import islice

from qprove import kernel
from qprove.arith.groebner import Simplifier
from qprove.arith.readback import Quoter
from qprove.engine.derived import (
    applied,
    by_contradiction,
    chain,
    conjoined,
    eq_mp,
    halves,
    head_unfolded,
    is_comparison,
    is_negation,
    outermost,
    result,
    then,
    with_new_variable,
)
from qprove.engine.laws import A, B, Rule, laws, rule
from qprove.engine.matching import ASSOCIATIVE, factors
from qprove.kernel import (
    COMPLEX,
    NAT,
    REAL,
    Constant,
    KernelError,
    Scalar,
    Term,
    Theorem,
    TooLarge,
    congruence,
    evaluate,
    literal,
    matrix,
    numeral,
    op,
    subterms,
    symmetry,
)
from qprove.normalise.algebra import KETS, Algebra
from qprove.normalise.base import UNIT, OutOfSteps, Rewriter, weighted
from qprove.normalise.blocks import COLS, HALVES, ROWS, halved, lemmas
from qprove.normalise.diagrams import Diagrams, NotQubits, is_qubits
from qprove.normalise.handwriting import by_hand
from qprove.normalise.hypotheses import Hypotheses, has_unknown_matrix
from qprove.normalise.readback import ShortForms, TooLong, basis_bra, basis_ket, difference, entries, entry, quotients
from qprove.syntax.prelude import library_constant
from qprove.syntax.scope import Scope
from qprove.syntax.solve_dimensions import quotient

ZERO = literal(0)
NUMBERS = (REAL, COMPLEX)
MAX_STEPS = 400_000  # for each attempt with unknowns, where the normal form can be exponential
MAX_STEPS_ASSUMING = 20_000  # with hypotheses as rules, which may go round in a circle
FEW_STEPS = 500  # with the unknowns kept whole, where spelling them out promises to be cheaper
FEW_ENTRIES, WIDE = 64, 16
MAX_WITNESSES, MAX_HYPOTHESIS_ENTRIES, MAX_COEFFICIENTS = 16, 256, 64


@cache
def shared_diagrams() -> Diagrams:
    """Its theorems have no hypotheses, and a constant carries its definition, so they hold in every proof."""
    return Diagrams()


@cache
def shared_entries() -> Diagrams:
    """The same for terms with unknown matrices, so that the cases of one proof share their fixed gates."""
    return Diagrams(entries=True)


@cache
def _difference_restored() -> Rule:
    return rule(Algebra().equality(op.plus(difference(A, B), B), A))


def _suits_entries(terms: Sequence[Term]) -> bool:
    """Whether these are small unknowns in a wide circuit, whose flat sum is exponential where its diagram is not."""
    parts = {part for term in terms for part in subterms(term)}
    dimensions = {d for part in parts if part.sort.op is matrix for d in part.sort.args}
    if not all(map(is_qubits, dimensions)):
        return False
    shapes = [x.sort.args for x in parts if x.op is kernel.VARIABLE and x.sort.op is matrix]
    return sum(m.data * n.data for m, n in shapes) <= FEW_ENTRIES and any(d.data >= WIDE for d in dimensions)


class Readable(Algebra):
    """The algebra in which each part that is made of qubits has its short form."""

    def __init__(self, scope: Scope, steps: int | None) -> None:
        super().__init__()
        self._scope, self._diagrams = scope, shared_diagrams() if steps is None else Diagrams()
        self._diagrams.budget = float("inf") if steps is None else steps
        self._named = set(ShortForms(shared_diagrams(), scope, Quoter()).named())

    def _shortened(self, term: Term) -> Theorem | None:
        if term.sort.op is not matrix or has_unknown_matrix(term) or not all(map(is_qubits, term.sort.args)):
            return None
        diagrams = self._diagrams
        try:
            short = ShortForms(diagrams, self._scope, Quoter([term]))(diagrams.normal(term))
        except (NotQubits, TooLong):
            return None
        return None if short is term else _Comparison(diagrams, Simplifier(list)).equal(term, short)

    def before(self, term: Term) -> Theorem | None:
        if term in self._named or (term.op is op.adjoint and term.args[0] in KETS):
            return None
        is_compound = isinstance(term.op, Constant) or term.op in (op.mult, op.adjoint, op.transpose)
        return (self._shortened(term) if is_compound else None) or super().before(term)

    def meet(self, term: Term) -> Theorem | None:
        return self._shortened(term) or super().meet(term)

    def trace(self, term: Term) -> Theorem | None:
        return self._diagrams.reduce(term) if term.args[0] in self._named else super().trace(term)


class Halving(Algebra):
    """The algebra in which every qubit is spelt out, the leading qubits of unknown matrices too."""

    def __init__(self) -> None:
        super().__init__(wires=True)

    def before(self, term: Term) -> Theorem | None:
        return self.other(term) if term.op in HALVES else super().before(term)

    def reduce(self, term: Term) -> Theorem | None:
        if term.op in HALVES and term not in self.memo and not self._halved(term) and term.sort is not UNIT.sort:
            self.memo[term] = None
        return super().reduce(term)

    def _halved(self, term: Term) -> Theorem | None:
        is_unknown = term.sort.op is matrix and (term.op is kernel.VARIABLE or isinstance(term.op, Constant))
        return halved(term, lambda d: quotient(d, numeral(2)) if d is not numeral(0) else None) if is_unknown else None

    def other(self, term: Term) -> Theorem | None:
        return self._halved(term) or super().other(term)


class _Comparison:
    """Compares terms by one rewriter, with the simplifier for the scalars that it leaves."""

    def __init__(self, rewriter: Rewriter, simplifier: Simplifier) -> None:
        self.rewriter, self.simplifier = rewriter, simplifier
        self._vanishing: dict[Term, Theorem | None] = {}

    def equal(self, a: Term, b: Term) -> Theorem | None:
        left, right = self.rewriter.reduce(a), self.rewriter.reduce(b)
        middle = self._normal_forms_equal(result(left, a), result(right, b))
        return middle and chain(left, middle, right and symmetry(right))

    def _normal_forms_equal(self, a: Term, b: Term) -> Theorem | None:
        if a is b:
            return kernel.reflexivity(a)
        if a.sort in NUMBERS:
            return self.simplifier.equal_at_last(a, b)
        if a.sort.op is matrix:
            vanishing = self.vanishing(difference(a, b))
            if vanishing is None:
                return None
            restored = congruence(op.plus, [vanishing, b])
            return chain(symmetry(_difference_restored()(restored.args[0])), restored, laws.Mplus_0_l(restored.args[1]))
        if a.op is b.op and a.op in (op.cons, op.pair):
            head = self._normal_forms_equal(a.args[0], b.args[0])
            tail = head and self._normal_forms_equal(a.args[1], b.args[1])
            return congruence(a.op, [head, tail]) if head and tail else None
        return None

    def vanishing(self, term: Term) -> Theorem | None:
        """`term = Zero`"""
        if term not in self._vanishing:
            step = self.rewriter.reduce(term)
            rest = self._normal_form_vanishing(result(step, term))
            self._vanishing[term] = rest and chain(step, rest)
        return self._vanishing[term]

    def _normal_form_vanishing(self, term: Term) -> Theorem | None:
        weight, body = weighted(term)
        if term.op is op.zero:
            return kernel.reflexivity(term)
        if isinstance(self.rewriter, Diagrams) and body is not UNIT:
            opened = self.rewriter.opened(term, COLS if body.op is COLS else ROWS)
            parts = self._both_vanishing(opened.args[1])
            return parts and chain(opened, parts, lemmas.named(f"{parts.args[1].op.name}_zero")(parts.args[1]))
        if term.op is op.plus:
            parts = self._both_vanishing(term)
            return parts and chain(parts, laws.Mplus_0_l(parts.args[1]))
        nought = self.simplifier.equal(weight, ZERO) if body is not term else None
        return nought and chain(congruence(op.scale, [nought, body]), laws.Mscale_0_l(op.scale(ZERO, body)))

    def _both_vanishing(self, term: Term) -> Theorem | None:
        first = self.vanishing(term.args[-2])
        second = first and self.vanishing(term.args[-1])
        return congruence(term.op, [*term.args[:-2], first, second]) if first and second else None

    def coefficients(self, a: Term, b: Term) -> Iterator[tuple[Term, Term]]:
        """The coefficients of `a` that are not 0, each with the same one of `b`."""
        a, b = self.rewriter.normal(a), self.rewriter.normal(b)
        if isinstance(self.rewriter, Diagrams):
            for row, column, value in entries(self.rewriter, a):
                yield value, entry(self.rewriter, b, row, column)
        elif a.op is not op.zero:
            others = {monomial: c for c, monomial in map(weighted, factors(b, op.plus))}
            yield from ((c, others.get(monomial, ZERO)) for c, monomial in map(weighted, factors(a, op.plus)))

    def first_coefficients(self, a: Term, b: Term) -> tuple[Term, Term]:
        return next(self.coefficients(a, b), (ZERO, ZERO))


def entry_equation(equation: Theorem, row: int, column: int) -> Theorem:
    """From `A = B`, the equation between one entry of each."""
    height, width = (d.data for d in equation.args[0].sort.args)
    columns = congruence(op.mult, [equation, basis_ket(column, width)])
    return congruence(op.trace, [congruence(op.mult, [basis_bra(row, height), columns])])


def _different_traces(denial: Theorem) -> Theorem:
    """From `a <> b` between 1×1 matrices, the same between their entries."""
    a, b = denial.args[0].args
    same = op.equal(op.trace(a), op.trace(b))
    scaled = congruence(op.scale, [kernel.assume(same), UNIT])
    return kernel.discharge(
        same, applied(denial, chain(laws.scalar_matrix(a), scaled, symmetry(laws.scalar_matrix(b))))
    )


def _phases(x: Scalar, y: Scalar) -> Iterator[Scalar]:
    """The likely values of a phase c with `c * x = y`. Since `/ c` is `c^*`, it is enough to divide either way."""
    yield from quotients(y, x)
    yield from (q.conjugate() for q in quotients(x, y))
    for whole, part in ((y, x), (x.conjugate(), y.conjugate())):
        if whole and len(part.terms) == 1 and not part.leading()[0][0]:
            yield whole * part.inverse()


def _entrywise(rewriter: Rewriter, equation: Theorem) -> list[Theorem]:
    """The entries of an equation between matrices. Where its unknowns are kept whole, only its trace."""
    height, width = equation.args[0].sort.args
    if not isinstance(rewriter, Diagrams):
        is_fixed = isinstance(rewriter, Halving) and is_qubits(height) and is_qubits(width)
        if is_fixed and height.data * width.data <= MAX_HYPOTHESIS_ENTRIES:
            return [entry_equation(equation, i, j) for i in range(height.data) for j in range(width.data)]
        return [congruence(op.trace, [equation])] if height is width else []
    places = islice(entries(rewriter, rewriter.normal(difference(*equation.args))), MAX_HYPOTHESIS_ENTRIES)
    return [entry_equation(equation, row, column) for row, column, _ in places]


class Normaliser:
    """With `steps`, each attempt has that budget and starts afresh.

    `ran_out` says whether an attempt ran out of steps, and `gave_up` whether no later one settled the matter.
    """

    def __init__(self, scope: Scope, hypotheses: Sequence[Theorem] = (), steps: int | None = None) -> None:
        self._scope, self._hypotheses, self._steps = scope, hypotheses, steps
        self.gave_up = self.ran_out = False

    def assuming(self, hypotheses: Sequence[Theorem]) -> "Normaliser":
        return Normaliser(self._scope, hypotheses, self._steps)

    def _limited(self, rewriter: Rewriter) -> Rewriter:
        rewriter.budget = MAX_STEPS if self._steps is None else self._steps
        return rewriter

    def _readable(self, steps: int | None) -> Rewriter:
        algebra = Readable(self._scope, steps)
        algebra.budget = MAX_STEPS if steps is None else steps
        return algebra

    def _rewriters(self, *terms: Term, deciding: bool = True) -> Iterator[Rewriter]:
        if not any(map(has_unknown_matrix, terms)):
            diagrams = shared_diagrams() if self._steps is None else self._limited(Diagrams())
            try:
                for term in terms:
                    diagrams.reduce(term)
            except NotQubits:
                pass
            except OutOfSteps:
                self.gave_up = self.ran_out = True
                return
            else:
                yield diagrams
                return
        hurried = deciding and self._steps != 0 and _suits_entries(terms)
        steps = FEW_STEPS if hurried else self._steps
        yield self._readable(steps)
        equations = [fact for fact in self._atoms() if fact.op is op.equal and fact.args[0].sort.op is matrix]
        for algebra in (Readable(self._scope, steps), Algebra(wires=True)) if equations else ():
            algebra.budget = min(self._limited(algebra).budget, MAX_STEPS_ASSUMING)
            with suppress(OutOfSteps):
                if Hypotheses(algebra, equations):
                    yield algebra
        yield self._limited(shared_entries() if self._steps is None else Diagrams(entries=True))
        if hurried:
            yield self._readable(self._steps)
        yield self._limited(Halving())

    def _attempts(self, terms: Sequence[Term], attempt: Callable[[_Comparison], Theorem | None]) -> Theorem | None:
        for rewriter in self._rewriters(*terms):
            try:
                found = attempt(self._comparison(rewriter, deciding=True))
            except NotQubits:
                continue
            except OutOfSteps:
                self.gave_up = self.ran_out = True
                continue
            if found or isinstance(rewriter, Diagrams):
                self.gave_up = False
                return found
        return None

    def _comparison(self, rewriter: Rewriter, deciding: bool = False) -> _Comparison:
        def facts() -> list[Theorem]:
            return list(self._facts(rewriter))

        if deciding and isinstance(rewriter, Algebra):
            return _Comparison(rewriter, Simplifier(facts, outermost(rewriter.mirrored)))
        return _Comparison(rewriter, Simplifier(facts))

    def _atoms(self) -> Iterator[Theorem]:
        """The hypotheses, with definitions opened and conjunctions split."""
        pending = list(self._hypotheses)[::-1]
        while pending:
            fact = head_unfolded(pending.pop())
            if fact.op is op.both:
                pending += halves(fact)[::-1]
            else:
                yield fact

    def _facts(self, rewriter: Rewriter) -> Iterator[Theorem]:
        """What the hypotheses say about numbers, in the rewriter's normal form."""
        for fact in self._atoms():
            if is_negation(fact.conclusion) and fact.args[0].op is op.equal and fact.args[0].args[0].sort is UNIT.sort:
                fact = _different_traces(fact)
            p = fact.args[0] if is_negation(fact.conclusion) else fact.conclusion
            if is_comparison(p):
                try:
                    yield eq_mp(rewriter.reduce(fact.conclusion), fact)
                except NotQubits:
                    yield fact
            elif fact.op is op.equal and fact.args[0].sort.op is matrix:
                with suppress(NotQubits):
                    yield from (eq_mp(rewriter.reduce(e.conclusion), e) for e in _entrywise(rewriter, fact))

    def with_witnesses(self, prove: Callable[["Normaliser"], Theorem | None]) -> Theorem | None:
        """What `prove` shows once each `exists` among the hypotheses has a witness, as the phase of `A ≈ B` has."""
        atoms = list(self._atoms())
        witnesses = {fact: with_new_variable(fact.conclusion) for fact in atoms if fact.op is op.exists}
        if not witnesses or self.gave_up:
            return None
        facts = [kernel.assume(witnesses[fact][1]) if fact in witnesses else fact for fact in atoms]
        opened = Normaliser(self._scope, [*facts, *filter(None, map(self._phase_moved, facts))], self._steps)
        found = prove(opened) or opened.with_witnesses(prove)
        self.gave_up, self.ran_out = opened.gave_up, self.ran_out or opened.ran_out
        for fact, (witness, _) in witnesses.items():
            found = found and kernel.choose(fact, witness, found)
        return found

    def _phase_moved(self, fact: Theorem) -> Theorem | None:
        """From `Cmod c = 1 /\\ c .* A = X` to `A = c^* .* X`, which can serve as a rule for the unknown A."""
        if fact.op is not op.both or fact.args[1].op is not op.equal or fact.args[1].args[0].op is not op.scale:
            return None
        unit, equation = halves(fact)
        (c, a), b = equation.args[0].args, equation.args[1]
        if has_unknown_matrix(b):
            return None
        moved = congruence(op.scale, [op.conj(c), equation])
        undone = Normaliser(self._scope, [unit], self._steps).equal(a, moved.args[0])
        return undone and chain(undone, moved)

    # Decisions

    def equal(self, a: Term, b: Term) -> Theorem | None:
        return self._attempts([a, b], lambda comparison: comparison.equal(a, b))

    def different(self, a: Term, b: Term) -> Theorem | None:
        """`a <> b`, by an entry of `a - b` that cannot be 0."""
        claim = op.equal(a, b)

        def attempt(comparison: _Comparison) -> Theorem | None:
            rewriter, equations = comparison.rewriter, [kernel.assume(claim)]
            if a.sort.op is matrix and isinstance(rewriter, Diagrams):
                places = islice(entries(rewriter, rewriter.normal(difference(a, b))), MAX_WITNESSES)
                equations = [entry_equation(equations[0], row, column) for row, column, _ in places]
            elif a.sort.op is matrix and a.sort.args[0] is a.sort.args[1]:
                equations = [congruence(op.trace, equations)]
            elif a.sort not in NUMBERS:
                return None
            absurdity = comparison.simplifier.absurdity([eq_mp(rewriter.reduce(e.conclusion), e) for e in equations])
            return absurdity and kernel.discharge(claim, absurdity)

        return self._attempts([a, b], attempt)

    def unrelated(self, claim: Term) -> Theorem | None:
        """`~ a ≈ b`, for the claim written out: no phase relates two matrices whose first coefficients say so."""
        c = kernel.variable("c", COMPLEX)
        unit, equation = halves(kernel.assume(kernel.instance(claim, c)))
        (_, a), b = equation.args[0].args, equation.args[1]

        def attempt(comparison: _Comparison) -> Theorem | None:
            rewriter = comparison.rewriter
            if not isinstance(rewriter, Diagrams):
                return None
            x, y = comparison.first_coefficients(a, b)
            suspects = (a, b, difference(op.scale(y, a), op.scale(x, b)))
            places = {found[:2] for term in suspects for found in islice(entries(rewriter, rewriter.normal(term)), 2)}
            equations = [entry_equation(equation, *place) for place in sorted(places)]
            absurdity = comparison.simplifier.absurdity(
                [unit, *(eq_mp(rewriter.reduce(e.conclusion), e) for e in equations)]
            )
            if absurdity is None:
                return None
            return kernel.discharge(claim, kernel.choose(kernel.assume(claim), c, absurdity))

        return self._attempts([a, b], attempt)

    def ordered(self, p: Term) -> Theorem | None:
        """A comparison of reals, its negation, or False."""
        atom = p.args[0] if is_negation(p) else p

        def attempt(comparison: _Comparison) -> Theorem | None:
            step = comparison.rewriter.reduce(atom)
            reduced = result(step, atom)
            simpler = [comparison.simplifier.simplified(side) for side in reduced.args]
            sides = [s if s and s.args[1].sort is REAL else side for s, side in zip(simpler, reduced.args, strict=True)]
            if sides and (same := comparison.simplifier.equal(*reduced.args)):
                sides = [same, reduced.args[1]]
            step = then(step, congruence(reduced.op, sides) if sides else None)
            step = step if atom is p else step and congruence(op.implies, [step, op.FALSE])
            denial = kernel.assume(op.negation(result(step, p)))
            absurdity = comparison.simplifier.absurdity([denial])
            return absurdity and eq_mp(step and symmetry(step), by_contradiction(result(step, p), absurdity))

        return self._attempts([p], attempt)

    def phase(self, a: Term, b: Term) -> Theorem | None:
        """`Cmod c = 1 /\\ c .* a = b`, for a c that the coefficients of the two sides suggest."""

        def attempt(comparison: _Comparison) -> Theorem | None:
            # A hypothesis may make the first coefficients 0.
            pairs = list(islice(comparison.coefficients(a, b), MAX_WITNESSES if self._hypotheses else 1))
            candidates = [*(c for x, y in pairs for c in _phases(evaluate(x), evaluate(y))), evaluate(literal(1))]
            for c in map(Quoter([x for pair in pairs for x in pair]), dict.fromkeys(candidates)):
                unit = comparison.simplifier.equal_at_last(op.modulus(c), literal(1))
                if unit and (equation := comparison.equal(op.scale(c, a), b)):
                    return conjoined(unit, equation)
            return None

        return self._attempts([a, b], attempt)

    def coefficients(self, a: Term, b: Term) -> list[tuple[Term, Term]]:
        """Pairs of numbers that are equal if a and b are, for solving. There are none if the terms are too large."""
        equations = [fact for fact in self._atoms() if fact.op is op.equal and fact.args[0].sort.op is matrix]
        for rewriter in map(self._limited, (Diagrams(entries=True), Algebra(wires=True))):
            with suppress(NotQubits, OutOfSteps):
                if isinstance(rewriter, Algebra):
                    rewriter.budget = min(rewriter.budget, MAX_STEPS_ASSUMING)
                    Hypotheses(rewriter, equations)
                comparison = self._comparison(rewriter)
                if a.sort in NUMBERS:
                    pairs = [(rewriter.normal(a), rewriter.normal(b))]
                else:
                    pairs = list(islice(comparison.coefficients(a, b), MAX_COEFFICIENTS))
                    pairs += [(x, y) for y, x in islice(comparison.coefficients(b, a), MAX_COEFFICIENTS)]
                simplified = comparison.simplifier.simplified
                return [(result(simplified(x), x), result(simplified(y), y)) for x, y in dict.fromkeys(pairs)]
        return []

    # Reduction for the user to read

    def reduced(self, term: Term, densities: bool = False) -> Theorem | None:
        """`term = its short form`. None if it is that already, or if it has no short one."""
        rewriter = next(self._rewriters(term, deciding=False), None)
        if rewriter is None:
            return None
        comparison = self._comparison(rewriter)
        try:
            normal = rewriter.normal(term)
            quote = Quoter([normal])
            pure = self._as_density(term, comparison, quote) if densities else None
            short = pure or self._tidied(normal, comparison, quote, densities)
            for form in dict.fromkeys([by_hand(short, self._scope), short]):
                if form is term:
                    break
                if found := comparison.equal(term, form) or (None if form is short else self.equal(term, form)):
                    return found
            return None
        except (NotQubits, OutOfSteps, TooLong):
            return None
        except KernelError as error:
            if isinstance(error, TooLarge):
                raise
            return None

    def _as_density(self, term: Term, comparison: _Comparison, quote: Quoter) -> Term | None:
        """`c .* density v`, for a term that is visibly made from a pure state."""
        (weight, body), diagrams, density = (
            weighted(term),
            comparison.rewriter,
            library_constant(self._scope, "density"),
        )
        outer = diagrams.as_outer(body) if isinstance(diagrams, Diagrams) and body.sort.op is matrix else None
        if outer is None or density is None:
            return None
        ket, bra = outer.args[1].args
        if ket.sort is not op.adjoint(bra).sort or not comparison.equal(ket, op.adjoint(bra)):
            return None
        if evaluate(diagrams.normal(weight)).sign() == 1:  # A positive factor goes inside, as its root.
            weight, ket = literal(1), op.scale(quote(evaluate(diagrams.normal(weight)).root()), ket)
        c, v = (self._tidied(diagrams.normal(part), comparison, quote, False) for part in (weight, ket))
        return density(v.sort.args[0], v) if c is literal(1) else op.scale(c, density(v.sort.args[0], v))

    def _tidied(self, term: Term, comparison: _Comparison, quote: Quoter, densities: bool) -> Term:
        tidied = cache(partial(self._tidied, comparison=comparison, quote=quote, densities=densities))
        if term.sort in NUMBERS:
            value = evaluate(result(comparison.simplifier.simplified(term), term))
            return quote.real(value) if term.sort is REAL else quote(value)
        if term.sort.op is matrix and isinstance(comparison.rewriter, Diagrams):
            short = ShortForms(comparison.rewriter, self._scope, quote, densities)(term)
            return _with_weights(short, tidied)
        if term.op in ASSOCIATIVE:
            return reduce(term.op, map(tidied, factors(term, term.op)))
        return term.op(*(arg if arg.sort is NAT else tidied(arg) for arg in term.args)) if term.args else term


def _with_weights(term: Term, tidied: Callable[[Term], Term]) -> Term:
    if term.sort in NUMBERS:
        return tidied(term)
    if term.op is op.scale and tidied(term.args[0]) is literal(1):
        return _with_weights(term.args[1], tidied)
    return term.op(*(_with_weights(arg, tidied) for arg in term.args)) if term.free and term.sort is not NAT else term
