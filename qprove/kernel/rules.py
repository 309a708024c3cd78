"""Theorems, and the inference rules that alone can make them. Each rule's docstring is its sequent.

Γ and Δ are what a theorem rests on: hypotheses, and the marks that `trust` hands out.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NoReturn, final

from qprove.kernel import operators as op
from qprove.kernel.definitions import Constant
from qprove.kernel.families import lam
from qprove.kernel.naturals import nat_add
from qprove.kernel.substitution import Substitution, Template, alike, instance, substitute
from qprove.kernel.terms import (
    NAT,
    PROP,
    KernelError,
    Op,
    Term,
    due,
    literal,
    make,
    mix,
    numeral,
    picker,
    poll,
    pure,
    require,
    variable,
)
from qprove.kernel.to_scalar import evaluate


@dataclass(frozen=True, order=True)
class Mark:
    """Something that a theorem rests on beyond the rules and the laws."""

    kind: Literal["evaluator", "axiom", "admitted", "failed"]
    name: str


Context = frozenset[Term | Mark]
NOTHING: Context = frozenset()


@final
class Theorem:
    """The conclusion is kept in parts, `op` and `args`, since most theorems are never needed as terms."""

    __slots__ = ("_conclusion", "args", "context", "op")
    context: Context
    op: Op
    args: tuple[Term, ...]
    _conclusion: Term | None

    def __init__(self) -> None:
        raise KernelError("theorems are made by the rules")

    def __reduce__(self) -> NoReturn:
        raise KernelError("a theorem cannot be copied or stored")

    @property
    def conclusion(self) -> Term:
        return self._conclusion or make(self.op, self.args)

    @property
    def hypotheses(self) -> list[Term]:
        return [item for item in self.context if isinstance(item, Term)]

    @property
    def marks(self) -> list[Mark]:
        return sorted(item for item in self.context if isinstance(item, Mark))

    def __repr__(self) -> str:
        return f"{set(self.context) or ''} ⊢ {self.conclusion}"


def _theorem(context: Context, conclusion: Term) -> Theorem:
    require(conclusion.sort is PROP, "a theorem states a proposition")
    theorem = object.__new__(Theorem)
    theorem.context, theorem.op, theorem.args, theorem._conclusion = context, conclusion.op, conclusion.args, conclusion
    return theorem


def _equation(context: Context, left: Term, right: Term) -> Theorem:
    if due:
        poll()
    if left.sort is not right.sort:
        op.equal(left, right)
    theorem = object.__new__(Theorem)
    theorem.context, theorem.op, theorem.args, theorem._conclusion = context, op.equal, (left, right), None
    return theorem


def _parts(theorem: Theorem, connective: Op) -> tuple[Term, ...]:
    if theorem.op is not connective:
        raise KernelError(f"the rule needs a theorem made with {connective.name}")
    return theorem.args


def _without(context: Context, p: Term) -> Context:
    return frozenset(item for item in context if not (isinstance(item, Term) and alike(item, p)))


def _is_free(x: Term, context: Context) -> bool:
    return any(isinstance(item, Term) and x in item.free for item in context)


# Logic


def assume(p: Term) -> Theorem:
    """p ⊢ p"""
    return _theorem(frozenset([p]), p)


def discharge(p: Term, theorem: Theorem) -> Theorem:
    """Γ ⊢ q  gives  Γ - p ⊢ p -> q"""
    return _theorem(_without(theorem.context, p), op.implies(p, theorem.conclusion))


def modus_ponens(implication: Theorem, premise: Theorem) -> Theorem:
    """Γ ⊢ p -> q  and  Δ ⊢ p  give  Γ, Δ ⊢ q"""
    p, q = _parts(implication, op.implies)
    require(alike(p, premise.conclusion), "the premise is not the one needed")
    return _theorem(implication.context | premise.context, q)


def generalise(x: Term, theorem: Theorem) -> Theorem:
    """Γ ⊢ p  gives  Γ ⊢ forall x, p  where x is not free in Γ"""
    require(not _is_free(x, theorem.context), "the variable is free in a hypothesis")
    return _theorem(theorem.context, op.forall(x, theorem.conclusion))


def specialise(theorem: Theorem, t: Term) -> Theorem:
    """Γ ⊢ forall x, p  gives  Γ ⊢ p[t/x]"""
    _parts(theorem, op.forall)
    return _theorem(theorem.context, instance(theorem.conclusion, t))


def witness(claim: Term, t: Term, theorem: Theorem) -> Theorem:
    """Γ ⊢ p[t/x]  gives  Γ ⊢ exists x, p  (the claim)"""
    require(claim.op is op.exists and alike(instance(claim, t), theorem.conclusion), "that is no witness")
    return _theorem(theorem.context, claim)


def choose(existence: Theorem, y: Term, theorem: Theorem) -> Theorem:
    """Γ ⊢ exists x, p  and  Δ, p[y/x] ⊢ q  give  Γ, Δ ⊢ q  where the variable y is free in none of Δ, q, exists x, p"""
    x, _ = _parts(existence, op.exists)
    claim, q = existence.conclusion, theorem.conclusion
    require(y in y.free and y.sort is x.sort, "the witness must be a variable of the bound variable's sort")
    rest = _without(theorem.context, instance(claim, y))
    require(not _is_free(y, rest | {claim, q}), "the witness escapes")
    return _theorem(existence.context | rest, q)


def instantiate(theorem: Theorem, values: Mapping[Term, Term]) -> Theorem:
    """Γ ⊢ p  gives  Γ[values] ⊢ p[values]"""
    apply, context = Substitution(values).apply, theorem.context
    if context:
        context = frozenset(apply(item) if isinstance(item, Term) else item for item in context)
    if theorem.op is op.equal:
        return _equation(context, apply(theorem.args[0]), apply(theorem.args[1]))
    return _theorem(context, apply(theorem.conclusion))


def schema(theorem: Theorem, variables: Sequence[Term], count: int = 0) -> Callable[..., Theorem]:
    """⊢ p -> … -> q  gives the rule that  Δ ⊢ p[values], …  give  Δ, … ⊢ q[values]

    That is `instantiate` and `count` times `modus_ponens`, for a theorem without binders, but no proposition is built.
    """
    require(not theorem.context, "a schema rests on nothing")
    q, ps = theorem.conclusion, []
    for _ in range(count):
        require(q.op is op.implies, "the rule needs a theorem made with implies")
        p, q = q.args
        ps.append(p)
    require(not any(p.op.binds or p in p.free for p in (*ps, q)), "a schema's propositions must be applications")
    template = Template(variables, [arg for p in (*ps, q) for arg in p.args])
    *needs, (head, parts) = ((p.op, picker([template.places[arg] for arg in p.args])) for p in (*ps, q))

    def rule(values: Sequence[Term], *premises: Theorem) -> Theorem:
        if due:
            poll()
        if len(premises) != count:
            raise KernelError("the rule has another number of premises")
        images, context = template.images(values), NOTHING
        for place, premise in enumerate(premises) if count else ():
            f, arguments = needs[place]
            is_plain = premise.op is f and premise.args == arguments(images)
            if not is_plain and not alike(make(f, arguments(images)), premise.conclusion):
                raise KernelError("the premise is not the one needed")
            if premise.context:
                context |= premise.context
        found = object.__new__(Theorem)
        found.context, found.op, found.args, found._conclusion = context, head, parts(images), None
        return found

    return rule


def induction(claim: Term) -> Theorem:
    """⊢ p[0] -> (forall n, p[n] -> p[n + 1]) -> forall n, p  (the claim), and the like with [] and a :: l"""
    require(claim.op is op.forall, "induction proves a forall")
    x, p = claim.args
    if x.sort is NAT:
        base, step = numeral(0), op.forall(x, op.implies(p, instance(claim, nat_add(x, numeral(1)))))
    else:
        require(x.sort.op is mix, "induction is on nat or Mix")
        a = variable("a", pure(*x.sort.args))
        base, step = op.nil(*x.sort.args), op.forall(a, op.forall(x, op.implies(p, instance(claim, op.cons(a, x)))))
    return _theorem(NOTHING, op.implies(instance(claim, base), op.implies(step, claim)))


# Equality


def reflexivity(t: Term) -> Theorem:
    """⊢ t = t"""
    return _theorem(NOTHING, op.equal(t, t))


def symmetry(theorem: Theorem) -> Theorem:
    """Γ ⊢ a = b  gives  Γ ⊢ b = a"""
    a, b = _parts(theorem, op.equal)
    return _equation(theorem.context, b, a)


def transitivity(first: Theorem, second: Theorem) -> Theorem:
    """Γ ⊢ a = b  and  Δ ⊢ b = c  give  Γ, Δ ⊢ a = c"""
    if first.op is not op.equal or second.op is not op.equal:
        raise KernelError("the rule needs two theorems made with equal")
    (a, b), (middle, c) = first.args, second.args
    if b is not middle and not alike(b, middle):
        raise KernelError("the equations do not meet")
    return _equation(first.context | second.context if second.context else first.context, a, c)


def congruence(f: Op, arguments: Sequence[Theorem | Term]) -> Theorem:
    """Γ ⊢ a = b, …  give  Γ, … ⊢ f a … = f b …  where a bare term stands for itself, and f binds nothing"""
    if f.binds:
        raise KernelError("there is no congruence for a binder")
    context, lefts, rights = NOTHING, [], []
    for argument in arguments:
        if isinstance(argument, Term):
            a = b = argument
        elif argument.op is op.equal:
            a, b = argument.args
            if argument.context:
                context |= argument.context
        else:
            raise KernelError("the rule needs a theorem made with equal")
        lefts.append(a)
        rights.append(b)
    left = make(f, tuple(lefts))
    if left.sort.sort is left.sort:
        raise KernelError("sorts are not values")
    return _equation(context, left, make(f, tuple(rights)))


def abstract(x: Term, theorem: Theorem) -> Theorem:
    """Γ ⊢ a = b  gives  Γ ⊢ (fun x => a) = (fun x => b)  where x is not free in Γ"""
    a, b = _parts(theorem, op.equal)
    require(not _is_free(x, theorem.context), "the variable is free in a hypothesis")
    return _equation(theorem.context, lam(x, a), lam(x, b))


def transport(equation: Theorem, x: Term, p: Term, theorem: Theorem) -> Theorem:
    """Γ ⊢ a = b  and  Δ ⊢ p[a/x]  give  Γ, Δ ⊢ p[b/x]  which reaches into sorts, where congruence cannot"""
    a, b = _parts(equation, op.equal)
    require(alike(substitute(p, {x: a}), theorem.conclusion), "the theorem is not that instance")
    return _theorem(equation.context | theorem.context, substitute(p, {x: b}))


def unfold(t: Term) -> Theorem | None:
    """⊢ t = its body  where t is a defined constant with arguments that a clause covers"""
    body = t.op.expansion(t.args) if isinstance(t.op, Constant) else None
    return _equation(NOTHING, t, body) if body else None


def specification(t: Term) -> Theorem:
    """⊢ (exists y, p) -> p[t/y]  where t is a constant, with its arguments, that was specified as such a y"""
    if not isinstance(t.op, Constant) or t.op.specification is None:
        raise KernelError("the constant has no specification")
    claim = substitute(t.op.specification, dict(zip(t.op.parameters, t.args, strict=True)))
    return _theorem(NOTHING, op.implies(claim, instance(claim, t)))


# Arithmetic


def arithmetic(a: Term, b: Term) -> Theorem:
    """⊢ a = b  where the normal form of a - b is 0"""
    left, right = evaluate(a), evaluate(b)
    require(left == right or not left - right, "the numbers do not have one normal form")
    return _equation(NOTHING, a, b)


def nonzero(z: Term) -> Theorem:
    """⊢ z <> 0  for a constant whose canonical form is not 0, or which an interval separates from 0"""
    value = evaluate(z)
    require(value.number() or value.apart(), "the number is not known to differ from 0")
    return _theorem(NOTHING, op.negation(op.equal(z, literal(0))))


def positive(x: Term) -> Theorem:
    """⊢ 0 < x  for a constant that an interval shows to be so"""
    require(evaluate(x).sign() == 1, "the number is not known to be positive")
    return _theorem(NOTHING, op.less(literal(0), x))


# The one door for everything else


def trust(p: Term, mark: Mark) -> Theorem:
    """mark ⊢ p  and no rule ever removes a mark"""
    require(type(mark) is Mark, "what is taken on trust must be marked")
    return _theorem(frozenset([mark]), p)
