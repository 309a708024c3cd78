"""Induction for `dirac`: on which number, with what generalised, and how the hypothesis is used."""

from collections import Counter
from collections.abc import Iterator
from functools import partial, reduce

from qprove import kernel
from qprove.engine.big_operators import is_big, peeled
from qprove.engine.derived import Conversion, everywhere, head_unfolded, outermost, unfolding, with_new_variables
from qprove.engine.facts import Fact
from qprove.engine.goals import Goal, Outcome, converted, knowing, refined, unchanged
from qprove.engine.laws import applied
from qprove.kernel import NAT, VARIABLE, Constant, Op, Term, Theorem, assume, literal, matrix, numeral, op, subterms
from qprove.syntax.prelude import MATRIX_SUM, SUM
from qprove.tactics.dirac.rules import Prover, rewritten
from qprove.tactics.introduction import can_introduce, generalised, introduce, introduce_all

SAMPLES = (2, 1)


def _is_recursive(head: Op) -> bool:
    return isinstance(head, Constant) and head.position is not None


def _calls(p: Term, seen: set[Term]) -> Iterator[Term]:
    """The powers and the uses of recursive definitions, also behind plain ones."""
    for part in subterms(p):
        if part not in seen and any(x.sort is NAT for x in part.free):
            seen.add(part)
            if part.op is op.power or _is_recursive(part.op):
                yield part
            elif opened := unfolding(part):
                yield from _calls(opened.args[1], seen)


def _counter(call: Term) -> Term:
    """The argument that it recurses on."""
    return call.args[call.op.position or 0] if isinstance(call.op, Constant) else call.args[1]


def subjects(goal: Goal) -> list[Term]:
    """The numbers that something recurses on, the most used first.

    A sum over the dimension of an unknown matrix does not count: the hypothesis would speak of smaller matrices.
    """
    dimensions = {d for x in goal.target.free if x.sort.op is matrix for d in x.sort.free}
    uses = Counter(
        x
        for call in _calls(goal.target, set())
        for x in _counter(call).free & goal.target.free
        if x.sort is NAT and not (x in dimensions and call.op.name in (SUM, MATRIX_SUM))
    )
    return sorted(uses, key=lambda x: (-uses[x], x.serial))


def _varying(p: Term, n: Term) -> Iterator[Term]:
    """The variables given for a parameter that changes in a recursion on n, as an accumulator does."""
    for call in _calls(p, set()):
        if isinstance(head := call.op, Constant) and n in _counter(call).free:
            for inner in (part for _, body in head.clauses for part in subterms(body) if part.op is head):
                pairs = zip(call.args, inner.args, strict=True)
                yield from (x for given, new in pairs if new.op is not VARIABLE for x in given.free)


def _amplitudes(goal: Goal) -> set[Term]:
    """The a and b of a state `a * u + b * v`, if nothing is assumed of them."""
    found = {part.args[0] for part in subterms(goal.target) if part.op is op.scale and part.args[0].op is VARIABLE}
    found -= {x for p in goal.hypotheses.values() for x in p.free}
    return found if len(found) > 1 else set()


def at_unit_amplitudes(goal: Goal, name: str) -> Outcome:
    """A hypothesis for all amplitudes gives way to what it says of each term of the state."""
    p, outcome = goal.hypotheses[name], unchanged(goal)
    variables, body = with_new_variables(p) if p.op is op.forall else ([], p)
    if not variables or set(variables) != _amplitudes(goal.without([name]).proving(body)):
        return outcome
    for x in variables:
        instance = reduce(kernel.specialise, (literal(int(y is x)) for y in variables), assume(p))
        outcome = outcome.followed_by(knowing(outcome.goals[0], outcome.goals[0].fresh(name), instance))
    return outcome.then(partial(_forgetting, name))


def _forgetting(name: str, goal: Goal) -> Outcome:
    return refined(goal, [goal.without([name])], lambda proof: proof)


def at_small_values(goal: Goal, numbers: list[Term]) -> Iterator[Goal]:
    """Instances of the goal. They are quick to decide, and a false statement seldom survives them."""
    for first in SAMPLES:
        values = {n: numeral(first + place % 2) for place, n in enumerate(numbers)}
        variables = [x for x in goal.variables.values() if not x.sort.free.isdisjoint(numbers)]
        (general,) = generalised(goal, variables, list(goal.hypotheses)).goals
        yield from introduce_all(general.proving(kernel.substitute(general.target, values))).goals


def _computed(n: Term, first: Conversion, goal: Goal) -> Outcome:
    """Takes the step of each recursion that the new value of n allows."""

    def step(term: Term) -> Theorem | None:
        is_due = n in term.free and not is_big(term) and any(n in _counter(call).free for call in _calls(term, set()))
        is_library = not _is_recursive(term.op) and term.op.name.startswith("Qprove.")
        return first(term) or unfolding(term) if is_due and not is_library else None

    outcome = converted(goal, everywhere(step)(goal.target))
    return outcome.then(lambda rest: converted(rest, peeled(rest.target, n)))


def by_induction(goal: Goal, n: Term, first: Conversion) -> tuple[Outcome, str]:
    """The base and the step, and the name of the step's hypothesis. `first` may open a recursion in its own way."""
    moved = {n, *_varying(goal.target, n), *_amplitudes(goal)} & goal.target.free
    variables = [x for x in goal.variables.values() if x is not n and (x in moved or x.sort.free & moved)]
    hypotheses = [name for name, p in goal.hypotheses.items() if not p.free.isdisjoint([n, *variables])]
    name = goal.fresh("IH")

    def split(general: Goal) -> Outcome:
        principle = kernel.induction(general.target)
        cases = [general.proving(principle.args[0]), general.proving(principle.args[1].args[0])]
        return refined(general, cases, partial(applied, principle))

    def step(case: Goal) -> Outcome:
        outcome = introduce(case)
        *_, k = outcome.goals[0].variables.values()
        outcome = outcome.then(partial(_computed, k, first)).then(partial(introduce, name=name, exactly=True))
        return outcome.then(introduce_all)

    outcome = generalised(goal, [n, *variables], hypotheses).then(split)
    return outcome.each([introduce_all, step]), name


def with_premises_proved(goal: Goal, name: str, prove: Prover) -> Outcome:
    """What is assumed at `n + 1` often gives the premises of the hypothesis at n."""
    known = assume(goal.hypotheses[name])
    while known.op is op.implies and can_introduce(known.conclusion) and (premise := prove(known.args[0])):
        known = applied(known, premise)
    return knowing(goal, name, known)


def with_hypothesis_used(goal: Goal, name: str, prove: Prover) -> Iterator[Outcome]:
    """The step of an induction, rewritten with its hypothesis in each direction that changes it."""
    rule = Fact.of(name, head_unfolded(assume(goal.hypotheses[name]))).whole.deepest

    def use(side: int, term: Term) -> Theorem | None:
        found = rewritten(rule, prove, term, side) if term.args else None
        return kernel.symmetry(found) if found and side else found

    for side in (0, 1) if rule.conclusion.op is op.equal else ():
        if step := outermost(partial(use, side))(goal.target):
            yield converted(goal, step).then(partial(_forgetting, name))
