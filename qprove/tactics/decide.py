"""The tactics that decide a goal, by the normaliser or by arithmetic."""

from functools import partial

from qprove import kernel
from qprove.arith import linear
from qprove.arith.readback import Quoter
from qprove.engine.calls import Call, primitive
from qprove.engine.derived import (
    by_contradiction,
    eq_mp,
    eq_mp_rev,
    everywhere,
    head_normal,
    head_unfolded,
    is_comparison,
    outermost,
    result,
    sub_conv,
    unfolding,
)
from qprove.engine.goals import Goal, Outcome, converted, solved
from qprove.engine.laws import law
from qprove.kernel import COMPLEX, NAT, PROP, REAL, Term, Theorem, evaluate, op, subterms
from qprove.normalise.decide import Normaliser
from qprove.syntax import prelude
from qprove.syntax.errors import ProverError
from qprove.syntax.prelude import is_up_to_phase
from qprove.syntax.shapes import is_negation
from qprove.tactics import connectives, unfold
from qprove.tactics.as_shown import or_as_shown
from qprove.tactics.introduction import introduce_all
from qprove.tactics.relevance import with_nearest


def _normaliser(call: Call, goal: Goal) -> Normaliser:
    return Normaliser(call.scope, goal.assumptions())


def decide(normaliser: Normaliser, p: Term, facts: list[Theorem]) -> Theorem | None:
    """An `=`, an `≈` or a comparison, or the negation of one. A hypothesis `A ≈ B` is opened only if need be."""
    return with_nearest(
        p,
        facts,
        lambda some: _with_or_without_witnesses(normaliser if some is facts else normaliser.assuming(some), p, some),
    )


def _with_or_without_witnesses(normaliser: Normaliser, p: Term, facts: list[Theorem]) -> Theorem | None:
    return _decided(normaliser, p, facts) or normaliser.with_witnesses(lambda opened: _decided(opened, p, facts))


def _decided(normaliser: Normaliser, p: Term, facts: list[Theorem]) -> Theorem | None:
    atom = p.args[0] if is_negation(p) else p
    if is_up_to_phase(atom) and (opened := unfolding(atom)):
        if atom is not p:
            denial = normaliser.unrelated(opened.args[1])
            return denial and eq_mp_rev(kernel.congruence(op.implies, [opened, op.FALSE]), denial)
        found = normaliser.phase(*p.args[2:])
        return found and eq_mp_rev(opened, kernel.witness(opened.args[1], found.args[0].args[0].args[0], found))
    if atom.op is op.equal and atom.args[0].sort in (NAT, PROP):
        return by_linear_arithmetic(p, facts) or (_by_bits(normaliser, *p.args) if atom is p else None)
    if atom.op is op.equal:
        return normaliser.equal(*p.args) if atom is p else normaliser.different(*atom.args)
    return normaliser.ordered(p) if atom.op in (op.less, op.at_most) or atom is op.FALSE else None


def _by_bits(normaliser: Normaliser, a: Term, b: Term) -> Theorem | None:
    """Natural numbers that are equal by the laws of `⊕`, `dot` and `bit`."""
    if a.sort is not NAT or not any(part.op.name in prelude.BITWISE for part in subterms(op.equal(a, b))):
        return None
    same = normaliser.equal(op.real_of_nat(a), op.real_of_nat(b))
    return same and law("INR_eq", same, m=a, n=b)


def shows_densities(term: Term) -> bool:
    return any(
        part.op.name in (prelude.DENSITY, prelude.SUPER) or part.sort.op is kernel.mix for part in subterms(term)
    )


def reduced_sides(normaliser: Normaliser, p: Term) -> Theorem | None:
    densities = shows_densities(p)
    return sub_conv(
        p, lambda side: reduced_sides(normaliser, side) if side.sort is PROP else normaliser.reduced(side, densities)
    )


@primitive("normalise", clauses="in")
def normalise(call: Call) -> Outcome:
    """`normalise`, `normalise in H`

    The normaliser behind the strategies. It decides `=`, `≈`, `<>` and `<` by the laws, with the hypotheses about
    numbers, and otherwise leaves both sides in their short form. The kernel makes every step. For `≈`, it reads the
    phase from the first coefficients of the two sides. A goal shows `c .* I 1 = d .* I 1` as `c = d`. It is still an
    equation of matrices, and `exact`, `apply`, `rewrite`, `lca` and their like take it in either way.

    Fails never.

    Example:
        Lemma example : CX × (H ⊗ I_2) × ∣0,0⟩ = bl00.
        Proof. normalise. Qed.
    """
    goal = call.goal
    if call.clause("in"):
        return unfold.convert(call, partial(reduced_sides, Normaliser(call.scope)))
    normaliser = _normaliser(call, goal)
    if theorem := decide(normaliser, goal.target, goal.assumptions()):
        return solved(goal, theorem)
    return converted(goal, reduced_sides(normaliser, goal.target))


@primitive("normalise_scalars", clauses="in")
def normalise_scalars(call: Call) -> Outcome:
    """`normalise_scalars`

    Writes each number in the goal in its normal form, and leaves the matrices alone.

    Fails never.

    Example:
        Lemma example : /√2 * /√2 .* X = /2 .* X.
        Proof. normalise_scalars. reflexivity. Qed.
    """

    def step(term: Term) -> Theorem | None:
        if term.sort not in (REAL, COMPLEX):
            return None
        opened = everywhere(lambda part: unfolding(part) if part.sort in (REAL, COMPLEX) and not part.args else None)(
            term
        )
        value, quote = evaluate(result(opened, term)), Quoter([term])
        tidy = quote.real(value) if term.sort is REAL else quote(value)
        if tidy is term or evaluate(tidy) - value:
            return None
        equation = kernel.arithmetic(result(opened, term), tidy)
        return kernel.transitivity(opened, equation) if opened else equation

    return unfold.convert(call, outermost(step))


def is_about_numbers(p: Term) -> bool:
    atom = p.args[0] if is_negation(p) else p
    return p is op.FALSE or is_comparison(atom)


@primitive("lca ring field")
@or_as_shown
def lca(call: Call) -> Outcome:
    """`lca`, also `ring` and `field`

    Proves `=`, `<>`, `<` or `<=` between numbers, exactly, with the hypotheses about numbers. `/ x` cancels only where
    x is known not to be 0, and `√x * √x` is x only where x is known not to be negative.

    Fails when it cannot, and then shows both sides in normal form.

    Example:
        Lemma example : forall a : C, a <> 0 -> a * Cexp (PI / 4) / a = (1 + Ci) / √2.
        Proof. intros. lca. Qed.
    """

    def failure(goal: Goal) -> str:
        reduced = result(reduced_sides(_normaliser(call, goal), goal.target), goal.target)
        return f"Arithmetic does not prove this. In normal form it is\n  {call.on(goal).show(reduced)}"

    def close(goal: Goal) -> Outcome:
        p, normaliser = goal.target, _normaliser(call, goal)
        if p.op is op.both:
            return connectives.in_halves(call, goal).then(close)
        if not is_about_numbers(p):
            raise ProverError(
                "tactic",
                lambda: f"The goal is not about numbers:\n  {call.on(goal).show(p)}",
                hint="For matrices, use operate_reduce.",
            )
        if theorem := decide(normaliser, p, goal.assumptions()):
            return solved(goal, theorem)
        raise ProverError("tactic", partial(failure, goal))

    return introduce_all(call.goal).then(lambda goal: converted(goal, head_normal(goal.target))).then(close)


def by_linear_arithmetic(p: Term, facts: list[Theorem]) -> Theorem | None:
    opening = everywhere(lambda part: unfolding(part) if part.sort in (REAL, PROP) else None)
    step = opening(p)
    found = linear.prove(result(step, p), [eq_mp(opening(fact.conclusion), fact) for fact in facts])
    return found and eq_mp_rev(step, found)


@primitive("lia lra nia omega tauto")
@or_as_shown
def lia(call: Call) -> Outcome:
    """`lia`, also `lra`, `nia`, `omega` and `tauto`

    Linear arithmetic on natural numbers and reals, with `/\\`, `\\/`, `~` and `->`. It knows the arithmetic of
    dimensions, that subtraction stops at 0, and that `2 ^ n` is positive. It knows `mod`, division and `if`, that
    `i = j` gives `f i = f j`, and products of bounds: `q < m` and `r < p` give `q * p + r < m * p`. On natural numbers
    with numerals for factors and divisors, it is complete unless the goal is large. A sum is an unknown.
    A coefficient may be any real constant, such as `√2`, `/ π` or `cos (π / 8)`.

    Fails when the goal does not follow in that way.

    Example:
        Lemma example : forall n : nat, n > 0 -> S (n - 1) = n.
        Proof. lia. Qed.
    """

    def close(goal: Goal) -> Outcome:
        if (theorem := linearly(call, goal)) is None:
            raise ProverError(
                "tactic", lambda: f"Linear arithmetic does not prove\n  {call.on(goal).show(goal.target)}"
            )
        return solved(goal, theorem)

    return introduce_all(call.goal).then(close)


def linearly(call: Call, goal: Goal) -> Theorem | None:
    def prove(p: Term, facts: list[Theorem]) -> Theorem | None:
        theorem = by_linear_arithmetic(p, facts)
        if theorem is None and is_about_numbers(p):
            theorem = _with_or_without_witnesses(Normaliser(call.scope, facts), p, facts)
        return theorem

    return with_nearest(goal.target, goal.assumptions(), partial(prove, goal.target))


@primitive("contradiction discriminate", 0, 1)
@or_as_shown
def contradiction(call: Call) -> Outcome:
    """`contradiction`, also `discriminate`

    Closes any goal when the hypotheses contradict each other by logic or arithmetic, as `S n = 0` does.

    Fails when it finds no contradiction.

    Example:
        Lemma example : forall n : nat, S n = 0 -> X = Z.
        Proof. intros. contradiction. Qed.
    """

    def close(goal: Goal) -> Outcome:
        absurdity = linear.refute(
            [
                *map(head_unfolded, goal.assumptions()),
                *([kernel.assume(op.negation(goal.target))] * is_negation(goal.target)),
            ]
        )
        if (absurdity := absurdity or _normaliser(call, goal).ordered(op.FALSE)) is None:
            raise ProverError("tactic", "The hypotheses do not contradict each other, as far as arithmetic can tell.")
        return solved(goal, by_contradiction(goal.target, absurdity))

    return introduce_all(call.goal).then(close)
