"""What each rule gives, and each side condition that it holds to."""

import copy
import pickle
import random

import pytest

from qprove import kernel as k
from qprove.kernel import COMPLEX, NAT, PROP, REAL, KernelError, Mark, alike, assume, literal, numeral, op, variable

m, n, x, y = variable("m", NAT), variable("n", NAT), variable("x", REAL), variable("y", REAL)
z, p, q, A = variable("z", COMPLEX), variable("p", PROP), variable("q", PROP), variable("A", k.matrix(n, n))
ZERO, ONE, TRUTH, MARK = literal(0), literal(1), k.LAWS["True_intro"], Mark("admitted", "gap")
some, every = op.exists(x, op.less(ZERO, x)), op.forall(x, op.less(ZERO, x))


def above(t):
    return op.less(ZERO, t)


def equation(a, b):
    return assume(op.equal(a, b))


ECHO = k.discharge(above(x), assume(above(x)))
REFUSED = {
    "a theorem made by hand": k.Theorem,
    "an operator that tells equal numbers apart": lambda: k.congruence(
        k.Op("is_one", lambda t: op.TRUE if t is ONE else op.FALSE), [k.arithmetic(ONE, op.add(ZERO, ONE))]
    ),
    "a theorem copied": lambda: copy.copy(TRUTH),
    "a theorem stored": lambda: pickle.dumps(TRUTH),
    "assume: no proposition": lambda: assume(x),
    "discharge: no proposition": lambda: k.discharge(x, TRUTH),
    "modus ponens: no implication": lambda: k.modus_ponens(assume(op.either(p, q)), assume(p)),
    "modus ponens: another premise": lambda: k.modus_ponens(assume(op.implies(p, q)), assume(q)),
    "generalise: free in a hypothesis": lambda: k.generalise(x, assume(above(x))),
    "generalise: free in a hypothesis's sort": lambda: k.generalise(n, assume(op.forall(A, p))),
    "generalise: the dimension of a free matrix": lambda: k.generalise(n, k.reflexivity(A)),
    "generalise: no variable": lambda: k.generalise(op.PI, TRUTH),
    "specialise: an exists": lambda: k.specialise(assume(some), ONE),
    "specialise: a complex for a real": lambda: k.specialise(assume(op.forall(x, op.equal(op.conj(x), x))), op.CI),
    "witness: a forall": lambda: k.witness(every, ONE, k.positive(ONE)),
    "witness: another instance": lambda: k.witness(some, ZERO, k.positive(ONE)),
    "witness: a complex for a real": lambda: k.witness(op.exists(x, op.equal(x, z)), z, k.reflexivity(z)),
    "choose: a forall": lambda: k.choose(assume(every), y, TRUTH),
    "choose: no variable": lambda: k.choose(assume(some), ZERO, assume(above(ZERO))),
    "choose: a real for a complex": lambda: k.choose(assume(op.exists(z, op.equal(z, op.CI))), y, TRUTH),
    "choose: free in the conclusion": lambda: k.choose(assume(some), y, assume(above(y))),
    "choose: free in the claim": lambda: k.choose(assume(op.exists(x, op.less(y, x))), y, TRUTH),
    "choose: free in another hypothesis": lambda: k.choose(
        assume(some), y, k.modus_ponens(k.discharge(op.less(y, ZERO), TRUTH), assume(op.less(y, ZERO)))
    ),
    "choose: free in a sort": lambda: k.choose(assume(op.exists(m, op.equal(m, m))), n, k.reflexivity(A)),
    "instantiate: another sort": lambda: k.instantiate(k.reflexivity(x), {x: z}),
    "instantiate: a dimension without its matrix": lambda: k.instantiate(k.reflexivity(A), {n: m}),
    "schema: a hypothesis": lambda: k.schema(equation(x, y), [x, y]),
    "schema: a mark": lambda: k.schema(k.trust(above(x), MARK), [x]),
    "schema: a binder": lambda: k.schema(k.reflexivity(op.exists(x, op.less(y, x))), [x, y]),
    "schema: a quantifier at the top": lambda: k.schema(k.generalise(x, k.reflexivity(op.add(x, y))), [x, y]),
    "schema: a variable left out": lambda: k.schema(k.reflexivity(op.add(x, y)), [x]),
    "schema: a dimension left out": lambda: k.schema(k.reflexivity(A), [A]),
    "schema: a variable twice": lambda: k.schema(k.reflexivity(x), [x, x]),
    "schema: no variable": lambda: k.schema(k.arithmetic(op.sub(ONE, ONE), ZERO), [ZERO]),
    "schema: no implication": lambda: k.schema(k.reflexivity(above(x)), [x], 1),
    "schema: a bare proposition": lambda: k.schema(k.discharge(p, assume(p)), [p], 1),
    "schema: a value too many": lambda: k.schema(ECHO, [x])([x, y]),
    "schema: a premise left out": lambda: k.schema(ECHO, [x], 1)([ZERO]),
    "schema: another premise": lambda: k.schema(ECHO, [x], 1)([ZERO], k.positive(ONE)),
    "schema: another relation": lambda: k.schema(ECHO, [x], 1)([ZERO], k.reflexivity(ZERO)),
    "schema: another sort": lambda: k.schema(k.reflexivity(x), [x])([z]),
    "schema: another dimension": lambda: k.schema(k.reflexivity(A), [n, A])([m, A]),
    "induction: an exists": lambda: k.induction(op.exists(n, p)),
    "induction: on the reals": lambda: k.induction(every),
    "induction: on a weighted state": lambda: k.induction(op.forall(variable("a", k.pure(n)), p)),
    "reflexivity: a sort": lambda: k.reflexivity(NAT),
    "symmetry: no equation": lambda: k.symmetry(assume(op.less(x, y))),
    "transitivity: no first equation": lambda: k.transitivity(assume(op.less(x, y)), equation(y, x)),
    "transitivity: no second equation": lambda: k.transitivity(equation(y, x), assume(op.less(x, y))),
    "transitivity: a gap": lambda: k.transitivity(equation(x, y), equation(x, y)),
    "congruence: a quantifier": lambda: k.congruence(op.forall, [x, equation(above(x), op.TRUE)]),
    "congruence: no equation": lambda: k.congruence(op.neg, [assume(op.less(x, y))]),
    "congruence: sorts": lambda: k.congruence(k.mix, [equation(m, n)]),
    "congruence: sides of two shapes": lambda: k.congruence(op.identity, [equation(m, n)]),
    "congruence: an ill-sorted right side": lambda: k.congruence(op.sqrt, [equation(x, z)]),
    "transport: no equation": lambda: k.transport(assume(op.less(ONE, y)), x, above(x), k.positive(ONE)),
    "transport: another instance": lambda: k.transport(equation(ZERO, y), x, above(x), k.positive(ONE)),
    "transport: a complex for a real": lambda: k.transport(equation(ONE, z), x, above(x), k.positive(ONE)),
    "arithmetic: different numbers": lambda: k.arithmetic(op.neg(ONE), op.neg(literal(2))),
    "arithmetic: opposite numbers": lambda: k.arithmetic(x, op.neg(x)),
    "arithmetic: no numbers": lambda: k.arithmetic(A, A),
    "nonzero: zero": lambda: k.nonzero(op.add(op.cexp(op.PI), ONE)),
    "nonzero: the inverse of zero": lambda: k.nonzero(op.inv(ZERO)),
    "nonzero: a variable": lambda: k.nonzero(x),
    "nonzero: a hidden zero": lambda: k.nonzero(op.sub(op.mul(op.PI, op.inv(op.PI)), ONE)),
    "positive: zero": lambda: k.positive(ZERO),
    "positive: a negative": lambda: k.positive(op.sub(literal(3), op.PI)),
    "positive: a square": lambda: k.positive(op.mul(x, x)),
    "positive: a complex": lambda: k.positive(op.add(ONE, op.CI)),
    "trust: no mark": lambda: k.trust(op.FALSE, op.TRUE),
    "trust: no proposition": lambda: k.trust(x, MARK),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refused(case):
    with pytest.raises(KernelError):
        REFUSED[case]()


#: The premises, the rule, and the conclusion.
SEQUENTS = {
    "discharge": ([q], lambda a: k.discharge(p, a), op.implies(p, q)),
    "modus ponens": ([op.implies(p, q), p], k.modus_ponens, q),
    "generalise": ([p], lambda a: k.generalise(x, a), op.forall(x, p)),
    "specialise": ([every], lambda a: k.specialise(a, y), above(y)),
    "witness": ([above(y)], lambda a: k.witness(some, y, a), some),
    "choose": ([some, q], lambda a, b: k.choose(a, y, b), q),
    "instantiate": ([p], lambda a: k.instantiate(a, {x: y}), p),
    "instantiate an equation": ([op.equal(y, z)], lambda a: k.instantiate(a, {x: y}), op.equal(y, z)),
    "symmetry": ([op.equal(x, y)], k.symmetry, op.equal(y, x)),
    "transitivity": ([op.equal(x, y), op.equal(y, z)], k.transitivity, op.equal(x, z)),
    "congruence": (
        [op.equal(x, y), op.equal(y, z)],
        lambda a, b: k.congruence(op.add, [a, b]),
        op.equal(op.add(x, y), op.add(y, z)),
    ),
    "congruence with a bare term": (
        [op.equal(x, y)],
        lambda a: k.congruence(op.add, [a, z]),
        op.equal(op.add(x, z), op.add(y, z)),
    ),
    "transitivity with nothing on the right": (
        [op.equal(x, y)],
        lambda a: k.transitivity(a, k.reflexivity(y)),
        op.equal(x, y),
    ),
    "transitivity with nothing on the left": (
        [op.equal(x, y)],
        lambda a: k.transitivity(k.reflexivity(x), a),
        op.equal(x, y),
    ),
    "transitivity up to bound names": (
        [op.equal(p, every), op.equal(op.forall(y, above(y)), q)],
        k.transitivity,
        op.equal(p, q),
    ),
    "transport": ([op.equal(ONE, y), above(ONE)], lambda a, b: k.transport(a, x, above(x), b), above(y)),
}


@pytest.mark.parametrize("name", SEQUENTS)
def test_a_rule_keeps_every_hypothesis_and_every_mark(name):
    premises, rule, conclusion = SEQUENTS[name]
    marks = [Mark("axiom", str(i)) for i in range(len(premises))]
    assumed, trusted = rule(*map(assume, premises)), rule(*map(k.trust, premises, marks))
    assert assumed.conclusion is trusted.conclusion is conclusion
    assert set(assumed.hypotheses) == set(premises)
    assert trusted.marks == marks


def test_hypotheses_and_marks_are_listed_apart_and_the_marks_in_order():
    marks, theorem = [Mark("axiom", name) for name in "abcdefghijkl"], assume(p)
    for mark in marks:
        theorem = k.modus_ponens(k.trust(op.implies(p, p), mark), theorem)
    assert (theorem.hypotheses, theorem.marks) == ([p], marks)


#: The last is too near 0 for any interval, so only its canonical form shows that it is not 0.
NOT_ZERO = [ONE, op.CI, op.sub(op.PI, literal(3)), op.power(op.inv(literal(2)), numeral(5000))]


@pytest.mark.parametrize("number", NOT_ZERO, ids=repr)
def test_what_nonzero_concludes(number):
    theorem = k.nonzero(number)
    assert (theorem.context, theorem.conclusion) == (set(), op.negation(op.equal(number, ZERO)))


@pytest.mark.parametrize("number", [number for number in NOT_ZERO if number.sort is REAL], ids=repr)
def test_what_positive_concludes(number):
    theorem = k.positive(number)
    assert (theorem.context, theorem.conclusion) == (set(), above(number))


def test_discharge_removes_a_hypothesis_up_to_bound_names_and_never_a_mark():
    assert not k.discharge(op.forall(y, above(y)), assume(every)).context
    assert k.discharge(p, k.trust(p, MARK)).marks == [MARK]


def test_choose_removes_the_witness_s_hypothesis():
    assert k.choose(assume(some), y, k.witness(some, y, assume(above(y)))).hypotheses == [some]


def test_instantiate_changes_the_hypotheses_too():
    assert k.instantiate(equation(x, ONE), {x: ZERO}).hypotheses == [op.equal(ZERO, ONE)]


def test_transport_reaches_into_sorts():
    moved = k.transport(equation(n, m), n, op.equal(op.identity(n), op.identity(n)), k.reflexivity(op.identity(n)))
    assert moved.args == (op.identity(m), op.identity(m))


def test_induction_on_nat():
    P = k.Constant("P", [n], PROP)
    step = op.forall(m, op.implies(P(m), P(k.nat_add(m, numeral(1)))))
    claim = op.forall(n, P(n))
    assert alike(k.induction(claim).conclusion, op.implies(P(numeral(0)), op.implies(step, claim)))


def test_induction_on_mix():
    a, l = variable("a", k.pure(n)), variable("l", k.mix(n))
    P = k.Constant("P", [n, l], PROP)
    claim, step = op.forall(l, P(n, l)), op.forall(a, op.forall(l, op.implies(P(n, l), P(n, op.cons(a, l)))))
    assert alike(k.induction(claim).conclusion, op.implies(P(n, op.nil(n)), op.implies(step, claim)))


def is_plain(law):
    last = law.conclusion
    while last.op is op.implies and last.args[0].op is not k.VARIABLE:
        last = last.args[1]
    return last.op not in (k.VARIABLE, op.implies) and not any(part.op.binds for part in k.subterms(law.conclusion))


@pytest.mark.parametrize("name", [name for name, law in k.LAWS.items() if is_plain(law)])
def test_a_schema_gives_and_refuses_what_instantiate_and_modus_ponens_do(name):
    law, chance = k.LAWS[name], random.Random(name)
    for _ in range(10):
        values = {}
        for unknown in sorted(law.conclusion.free, key=lambda unknown: unknown.serial):
            sort = k.substitute(unknown.sort, values)
            values[unknown] = numeral(chance.randrange(3)) if sort is NAT else variable("y", sort)
        slow, premises = k.instantiate(law, values), []
        while slow.op is op.implies and len(premises) < implications(law.conclusion):
            premises.append(assume(slow.args[0]))
            slow = k.modus_ponens(slow, premises[-1])
        rule = k.schema(law, [*values], len(premises))
        quick = rule([*values.values()], *premises)
        assert (quick.context, quick.conclusion) == (slow.context, slow.conclusion)
        for unknown in values:
            with pytest.raises(KernelError):
                rule([*(values | {unknown: op.zero(numeral(7), numeral(7))}).values()], *premises)
        for place in range(len(premises)):
            with pytest.raises(KernelError):
                rule([*values.values()], *premises[:place], assume(q), *premises[place + 1 :])


def implications(p):
    return 1 + implications(p.args[1]) if p.op is op.implies else 0


def test_a_schema_keeps_the_marks_of_its_premises():
    assert k.schema(ECHO, [x], 1)([y], k.trust(above(y), MARK)).marks == [MARK]


def test_a_binder_inside_a_matrix_captures_nothing():
    f = k.define("f", [p], op.KET0)
    instance = k.instantiate(k.reflexivity(f(op.exists(x, op.less(y, x)))), {x: ZERO, y: x})
    assert instance.conclusion.free == {x}
