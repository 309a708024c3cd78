"""Inference rules that are derived from the kernel's, and conversions.

A conversion takes a term t to a theorem `t = t'`, or to None where it leaves t as it is.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce

from qprove import kernel
from qprove.circuits import Circuit
from qprove.engine.laws import applied, law
from qprove.kernel import COMPLEX, NAT, PROP, REAL, Constant, KernelError, Term, Theorem, app, lam, op, variable

Conversion = Callable[[Term], Theorem | None]
QUANTIFIERS = (op.forall, op.exists)
_P = variable("P", PROP)


def cut(lemma: Theorem, theorem: Theorem) -> Theorem:
    """Proves one of the theorem's hypotheses."""
    return kernel.modus_ponens(kernel.discharge(lemma.conclusion, theorem), lemma)


def restated(theorem: Theorem, p: Term) -> Theorem:
    """The theorem with p for its conclusion, which differs from p in its bound variables at most."""
    return theorem if theorem.conclusion is p else applied(kernel.discharge(p, kernel.assume(p)), theorem)


# Connectives


def conjoined(p: Theorem, q: Theorem) -> Theorem:
    return law("conj", p, q, P=p.conclusion, Q=q.conclusion)


def halves(theorem: Theorem) -> tuple[Theorem, Theorem]:
    """Of a conjunction, its two parts. Of an equivalence, its two directions."""
    p, q = theorem.args
    if theorem.op is op.both:
        return law("proj1", theorem, P=p, Q=q), law("proj2", theorem, P=p, Q=q)
    forward, backward = eq_mp(theorem, kernel.assume(p)), eq_mp(kernel.symmetry(theorem), kernel.assume(q))
    return kernel.discharge(p, forward), kernel.discharge(q, backward)


def equivalence(forward: Theorem, backward: Theorem) -> Theorem:
    return law("iff_intro", forward, backward, P=forward.args[0], Q=forward.args[1])


def by_cases(disjunction: Theorem, left: Theorem, right: Theorem) -> Theorem:
    p, q = disjunction.args
    return law(
        "or_elim", disjunction, kernel.discharge(p, left), kernel.discharge(q, right), P=p, Q=q, R=left.conclusion
    )


def by_contradiction(p: Term, absurdity: Theorem) -> Theorem:
    """From False, which may rest on ~ p, to p."""
    return law("NNPP", kernel.discharge(op.negation(p), absurdity), P=p)


def excluded_middle(p: Term) -> Theorem:
    q = op.negation(p)
    denial = kernel.assume(op.negation(op.either(p, q)))
    not_p = kernel.discharge(p, applied(denial, law("or_introl", kernel.assume(p), P=p, Q=q)))
    return by_contradiction(op.either(p, q), applied(denial, law("or_intror", not_p, P=p, Q=q)))


def truth_value(p: Term, verdict: Theorem) -> Theorem:
    """From p to `p <-> True`, or from `~ p` to `p <-> False`."""
    if verdict.conclusion is p:
        return equivalence(kernel.discharge(p, kernel.LAWS["True_intro"]), kernel.discharge(op.TRUE, verdict))
    return equivalence(verdict, kernel.discharge(op.FALSE, by_contradiction(p, kernel.assume(op.FALSE))))


def is_comparison(p: Term) -> bool:
    """An `=`, a `<` or a `<=` between numbers."""
    return p.op in (op.equal, op.less, op.at_most) and p.args[0].sort in (NAT, REAL, COMPLEX)


def with_new_variable(binder: Term) -> tuple[Term, Term]:
    """A new variable like the bound one, and the quantifier's body with that in its place."""
    x = variable(binder.args[0].data, binder.args[0].sort)
    return x, kernel.instance(binder, x)


def new_index(family: Term) -> Term:
    """A new variable to open a family with, named as its own is."""
    return variable(family.data if family.op is lam and family.data else "i", NAT)


def abstracted(p: Term, term: Term, x: Term) -> Term | None:
    """p with x for each occurrence of the term, in dimensions too. None if that is ill-sorted."""
    done = {term: x}

    def visit(part: Term) -> Term:
        if part not in done and part.op is lam:
            done[part] = lam(index := new_index(part), visit(app(part, index)))
        elif part not in done:
            done[part] = part.op(*map(visit, part.args)) if part.args else part
        return done[part]

    try:
        return kernel.substitute(p, done) if term in p.free else visit(p)
    except KernelError:
        return None


def renewed(x: Term, values: Mapping[Term, Term], name: str = "") -> Term:
    """A new variable like x, with `values` for the dimensions of its sort."""
    return variable(name or x.data, kernel.renamed(x.sort, values))


def with_new_variables(binder: Term) -> tuple[list[Term], Term]:
    """The same for a run of one quantifier. To open them one by one would rebuild the rest of the run each time."""
    values: dict[Term, Term] = {}
    body = binder
    while body.op is binder.op and body.args[0] not in values:
        values[body.args[0]], body = renewed(body.args[0], values), body.args[1]
    return list(values.values()), kernel.renamed(body, values)


# Equations


def eq_mp(equation: Theorem | None, theorem: Theorem) -> Theorem:
    """From `p = q` and p to q."""
    return kernel.transport(equation, _P, _P, theorem) if equation else theorem


def eq_mp_rev(equation: Theorem | None, theorem: Theorem) -> Theorem:
    """From `p = q` and q to p."""
    return eq_mp(equation and kernel.symmetry(equation), theorem)


def chain(*equations: Theorem | None) -> Theorem:
    return reduce(kernel.transitivity, filter(None, equations))


def then(first: Theorem | None, second: Theorem | None) -> Theorem | None:
    return kernel.transitivity(first, second) if first and second else first or second


def result(equation: Theorem | None, term: Term) -> Term:
    """What a conversion made of `term`."""
    return equation.args[1] if equation else term


def join(left: Theorem | None, right: Theorem | None, term: Term) -> Theorem:
    """From `term = c` and `b = c` to `term = b`."""
    return then(left, right and kernel.symmetry(right)) or kernel.reflexivity(term)


def is_dimension(term: Term, place: int) -> bool:
    """Whether a sort depends on the argument at this place, which is a natural number."""
    head = term.op
    if isinstance(head, Constant):
        x = head.parameters[place]
        return x in head.sort.free or any(x in other.sort.free for other in head.parameters)
    if head is op.ket:
        return place == 0
    return term.sort is not NAT and head not in (op.equal, op.real_of_nat, op.power, app)


def sub_conv(term: Term, conversion: Conversion) -> Theorem | None:
    """Converts each argument, or the body of a family or of a run of quantifiers. A dimension stays."""
    if term.op is lam:
        equation = conversion(app(term, x := new_index(term)))
        return equation and under_fun(term, x, equation)
    if term.op.binds:
        variables, body = with_new_variables(term)
        if (equation := conversion(body)) is None:
            return None
        for x in reversed(variables):
            equation = under_quantifier(term.op(x, equation.args[0]), x, equation)
        return kernel.transitivity(kernel.reflexivity(term), equation)
    return with_arguments(
        term,
        [None if arg.sort is NAT and is_dimension(term, i) else conversion(arg) for i, arg in enumerate(term.args)],
    )


def with_arguments(term: Term, equations: Sequence[Theorem | None]) -> Theorem | None:
    """From what became of each argument to what becomes of the term."""
    if not any(equations):
        return None
    return kernel.congruence(term.op, [equation or arg for equation, arg in zip(equations, term.args, strict=True)])


def under_fun(family: Term, x: Term, equation: Theorem) -> Theorem | None:
    """From `family x = b` to `family = fun x => b`. One that holds a quantifier has no such theorem."""
    whole = kernel.abstract(x, equation)
    return whole if whole.args[0] is family else None


def under_quantifier(term: Term, x: Term, equation: Theorem) -> Theorem:
    """From `p = q` to `(forall x, p) = (forall x, q)`, whose left side is the term. So too for `exists`."""

    def one_way(source: Term, target: Term, step: Theorem) -> Theorem:
        if term.op is op.forall:
            proof = kernel.generalise(x, eq_mp(step, kernel.specialise(kernel.assume(source), x)))
        else:
            proof = kernel.choose(
                kernel.assume(source), x, kernel.witness(target, x, eq_mp(step, kernel.assume(step.args[0])))
            )
        return kernel.discharge(source, proof)

    changed = term.op(x, equation.args[1])
    return equivalence(one_way(term, changed, equation), one_way(changed, term, kernel.symmetry(equation)))


def memoised(step: Callable[[Term, Conversion], Theorem | None]) -> Conversion:
    """Ties the knot of a recursive conversion, so that it visits a shared subterm once."""
    done: dict[Term, Theorem | None] = {}

    def conversion(term: Term) -> Theorem | None:
        if term not in done:
            done[term] = step(term, conversion)
        return done[term]

    return conversion


def everywhere(conversion: Conversion) -> Conversion:
    """Converts from the leaves up, until nothing changes."""

    def step(term: Term, again: Conversion) -> Theorem | None:
        below = sub_conv(term, again) if term.args else None
        if below and term.op is app and below.args[1].op is not app:  # The index has been put into a `fun`.
            return then(below, again(below.args[1]))
        here = conversion(result(below, term))
        return then(below, here and then(here, again(here.args[1])))

    return memoised(step)


def outermost(conversion: Conversion) -> Conversion:
    """Converts each subterm where `conversion` applies, and does not look inside those."""
    return memoised(lambda term, again: conversion(term) or (sub_conv(term, again) if term.args else None))


def unfolding(term: Term) -> Theorem | None:
    """One step of a definition. A circuit stays as it is written."""
    if term.op is app:
        return with_arguments(term, [unfolding(term.args[0]), None])
    return kernel.unfold(term) if isinstance(term.op, Constant) and not isinstance(term.op, Circuit) else None


def head_normal(term: Term) -> Theorem | None:
    """Unfolds definitions until an operator of the kernel is on top."""
    step = unfolding(term)
    return step and then(step, head_normal(step.args[1]))


def head_unfolded(theorem: Theorem) -> Theorem:
    return eq_mp(head_normal(theorem.conclusion), theorem)


def convertible(a: Term, b: Term) -> Theorem | None:
    """`a = b`, if unfolding definitions makes them the same."""
    if kernel.alike(a, b):
        return kernel.reflexivity(a)
    expand = everywhere(unfolding)
    left, right = expand(a), expand(b)
    return join(left, right, a) if kernel.alike(result(left, a), result(right, b)) else None
