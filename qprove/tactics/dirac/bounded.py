"""Splits a natural number with a small fixed bound into its values, for `dirac`."""

from collections.abc import Iterator
from functools import partial, reduce

from qprove import kernel
from qprove.engine.derived import abstracted, by_cases, everywhere, result, unfolding
from qprove.engine.goals import Goal, Outcome, converted, refined
from qprove.kernel import (
    NAT,
    NUMERAL,
    VARIABLE,
    Constant,
    Term,
    Theorem,
    app,
    assume,
    family,
    matrix,
    numeral,
    op,
    subterms,
    variable,
)
from qprove.syntax import prelude
from qprove.tactics.decide import by_linear_arithmetic
from qprove.tactics.introduction import dependents, generalised, introduce_all

MAX_VALUES = 32


def _is_entry(term: Term) -> bool:
    """Such as `f 0`, for an unknown f."""
    return term.op is app and term.sort is NAT and term.args[0].op is VARIABLE and term.args[1].op is NUMERAL


def _opening(term: Term) -> Theorem | None:
    """An oracle shows which values of its function it uses only once it is written out."""
    return unfolding(term) if any(x.sort is family(NAT) for x in term.free) else None


def _facts_on(subject: Term, goal: Goal) -> Iterator[Theorem]:
    for fact in goal.assumptions():
        is_general = _is_entry(subject) and fact.op is op.forall and fact.args[0].sort is NAT
        yield kernel.specialise(fact, subject.args[1]) if is_general else fact


def _values(subject: Term, goal: Goal) -> Theorem | None:
    """`subject = 0 \\/ subject = 1 \\/ …`"""
    facts = list(_facts_on(subject, goal))

    def is_below(n: int) -> bool:
        return bool(by_linear_arithmetic(op.less(op.real_of_nat(subject), op.real_of_nat(numeral(n))), facts))

    if not any(subject.free <= fact.conclusion.free for fact in facts) or not is_below(MAX_VALUES):
        return None
    count = next(filter(is_below, range(1, MAX_VALUES + 1)))
    cases = [op.equal(subject, numeral(value)) for value in reversed(range(count))]
    return by_linear_arithmetic(reduce(lambda rest, case: op.either(case, rest), cases), facts)


def _split(subject: Term, values: Theorem, goal: Goal) -> Outcome:
    x = variable("k", NAT)
    claim = abstracted(goal.target, subject, x) or goal.target
    count = 1 + sum(part.op is op.either for part in subterms(values.conclusion))

    def justify(*proofs: Theorem, known: Theorem = values) -> Theorem:
        if known.op is op.equal:
            return kernel.transport(kernel.symmetry(known), x, claim, proofs[0])
        first, rest = map(assume, known.args)
        return by_cases(known, justify(proofs[0], known=first), justify(*proofs[1:], known=rest))

    return refined(goal, [goal.proving(kernel.substitute(claim, {x: numeral(n)})) for n in range(count)], justify)


def _shapes(p: Term) -> set[Term]:
    """What decides a dimension or the form of a matrix, as a wire or an exponent does. An index of a ket does not."""
    matrices = [part for part in subterms(p) if part.sort.op is matrix]
    defined = (part for part in matrices if isinstance(part.op, Constant) and part.op.name != prelude.BASIS)
    numbers = [size for part in matrices for size in part.sort.args]
    numbers += [arg for part in defined for arg in part.args if arg.sort in (NAT, family(NAT))]
    return {x for number in numbers for x in subterms(number)}


def in_cases(goal: Goal, only_shapes: bool = False) -> Outcome | None:
    """One goal for each value of the first such number in the target. Whatever mentions it takes that value too."""
    if not goal.hypotheses:
        return None
    step = everywhere(_opening)(goal.target)
    p = result(step, goal.target)
    shapes = _shapes(p)
    numbers = sorted((x for x in p.free if x.sort is NAT), key=lambda x: x.serial)
    for subject in (*numbers, *(part for part in subterms(p) if _is_entry(part) and part.free <= p.free)):
        if (not only_shapes or subject in shapes) and (values := _values(subject, goal)):
            variables, hypotheses = dependents(goal, subject)
            hypotheses += [name for name, q in goal.hypotheses.items() if _is_entry(subject) and subject in subterms(q)]
            outcome = converted(goal, step).then(
                partial(generalised, variables=list(variables.values()), hypotheses=hypotheses)
            )
            return outcome.then(partial(_split, subject, values)).then(introduce_all)
    return None
