"""`=` and `≈` as equivalence relations."""

from functools import partial

from qprove import kernel
from qprove.arith import linear
from qprove.engine.big_operators import below, extension, is_big, under_big
from qprove.engine.calls import Call, primitive
from qprove.engine.derived import convertible, eq_mp, new_index
from qprove.engine.goals import Goal, Outcome, knowing, refined, solved
from qprove.kernel import LITERAL, NAT, Term, Theorem, app, assume, evaluate, family, fits, op, subterms
from qprove.syntax.errors import ProverError
from qprove.syntax.prelude import is_up_to_phase
from qprove.tactics.as_shown import or_as_shown
from qprove.tactics.introduction import in_head_form, introduce, introduce_all
from qprove.tactics.up_to_phase import Phases


def _is_whole_number(term: Term) -> bool:
    return (
        all(part.sort is NAT or part.op in (LITERAL, op.add, op.mul, op.power) for part in subterms(term))
        and not term.free
    )


def by_reflexivity(call: Call, p: Term) -> Theorem | None:
    if p.op is not op.equal and not is_up_to_phase(p):
        return None
    a, b = p.args[-2:]
    same = convertible(a, b)
    if (
        same is None
        and _is_whole_number(a)
        and _is_whole_number(b)
        and a.sort is not NAT
        and evaluate(a) == evaluate(b)
    ):
        return kernel.arithmetic(a, b)
    if same is None or p.op is op.equal:
        return same
    return eq_mp(kernel.congruence(p.op, [*p.args[:3], same]), Phases(call, p).reflexivity(a))


def _as_relation(call: Call) -> Outcome:
    """Introduces what it must, and unfolds a definition other than `≈`."""
    outcome = introduce_all(call.goal).then(
        lambda goal: Outcome([goal], []) if is_up_to_phase(goal.target) else in_head_form(goal)
    )
    (goal,) = outcome.goals
    if goal.target.op is not op.equal and not is_up_to_phase(goal.target):
        raise ProverError("tactic", lambda: f"The goal is not an equation:\n  {call.on(goal).show(goal.target)}")
    return outcome


@primitive("reflexivity")
@or_as_shown
def reflexivity(call: Call) -> Outcome:
    """`reflexivity`

    Closes `a = b`, `a <-> b` or `a ≈ b` when the sides are the same once definitions are unfolded.

    Fails when they are not.

    Example:
        Lemma example : forall n, I (2 ^ (n + 1)) = I (2 * 2 ^ n).
        Proof. reflexivity. Qed.
    """

    def close(goal: Goal) -> Outcome:
        if (theorem := by_reflexivity(call, goal.target)) is None:
            printer, (a, b) = goal.printer(call.scope), goal.target.args[-2:]
            hint = (
                "lca proves equations between numbers."
                if fits(a.sort, kernel.COMPLEX)
                else "operate_reduce computes both sides."
            )
            raise ProverError(
                "tactic",
                lambda: f"The two sides are not the same:\n  {printer.show(a)}\nand\n  {printer.show(b)}",
                hint=hint,
            )
        return solved(goal, theorem)

    return _as_relation(call).then(close)


def _reversed(call: Call, theorem: Theorem) -> Theorem:
    if theorem.op is op.equal:
        return kernel.symmetry(theorem)
    if is_up_to_phase(theorem.conclusion):
        return Phases(call, theorem.conclusion).symmetry(theorem)
    if theorem.op is op.implies and theorem.args[1] is op.FALSE and theorem.args[0].op is op.equal:
        flipped = op.equal(*theorem.args[0].args[::-1])
        return kernel.discharge(flipped, kernel.modus_ponens(theorem, kernel.symmetry(assume(flipped))))
    raise ProverError("tactic", lambda: f"This is not an equation:\n  {call.show(theorem.conclusion)}")


@primitive("symmetry", clauses="in")
def symmetry(call: Call) -> Outcome:
    """`symmetry`, `symmetry in H`

    Swaps the sides of `=`, `<->`, `<>` or `≈`.

    Fails on another statement.

    Example:
        Lemma example : X = I 2 × X.
        Proof. symmetry. apply Mmult_1_l. Qed.
    """
    if clause := call.clause("in"):
        name = call.hypothesis(clause[0])
        return knowing(call.goal, name, _reversed(call, assume(call.goal.hypotheses[name])))

    def swap(goal: Goal) -> Outcome:
        return refined(goal, [goal.proving(_reversed(call, assume(goal.target)).conclusion)], partial(_reversed, call))

    return swap(call.goal) if call.goal.target.args[-1:] == (op.FALSE,) else _as_relation(call).then(swap)


@primitive("transitivity", 1)
@or_as_shown
def transitivity(call: Call) -> Outcome:
    """`transitivity b`

    Turns `a = c` into `a = b` and `b = c`, and likewise for `<->`, `≈`, `<` and `<=`.

    Fails on another goal, or when b has the wrong sort.

    Example:
        Lemma example : H × ∣0⟩ = Z × ∣-⟩.
        Proof. transitivity ∣+⟩; operate_reduce. Qed.
    """

    def through(goal: Goal) -> Outcome:
        p = goal.target
        *sizes, a, c = p.args
        b = call.on(goal).term(call.arguments[0], kernel.COMPLEX if a.sort is kernel.REAL else a.sort)
        join = kernel.transitivity if p.op is op.equal else Phases(call, p).transitivity
        return refined(goal, [goal.proving(p.op(*sizes, a, b)), goal.proving(p.op(*sizes, b, c))], join)

    p = call.goal.target
    if p.op in (op.less, op.at_most):
        b = call.term(call.arguments[0], kernel.REAL)
        halves = [call.goal.proving(p.op(p.args[0], b)), call.goal.proving(p.op(b, p.args[1]))]
        return refined(call.goal, halves, partial(linear.chained, p))
    return _as_relation(call).then(through)


def _index_by_index(call: Call, a: Term, b: Term) -> Outcome | None:
    """For two families, or one big operator over two families."""
    goal = call.goal
    if a.sort.op is family:
        x = new_index(a if a.op is kernel.lam else b)
        claim = op.forall(x, op.equal(app(a, x), app(b, x)))
        return refined(goal, [goal.proving(claim)], lambda proof: kernel.abstract(x, kernel.specialise(proof, x)))
    if is_big(a) and a.op is b.op and a.args[:-1] == b.args[:-1] and (lemma := extension(call.scope, a)):
        f, g = a.args[-1], b.args[-1]
        x = new_index(f if f.op is kernel.lam else g)
        claim = op.forall(x, op.implies(below(x, a.args[-2]), op.equal(app(f, x), app(g, x))))
        return refined(goal, [goal.proving(claim)], partial(under_big, lemma, a, b))
    return None


def by_congruence(call: Call) -> Outcome:
    goal, (a, b) = call.goal, call.sides()
    if same := convertible(a, b):
        return solved(goal, same)
    if outcome := _index_by_index(call, a, b):
        return outcome
    pairs = list(zip(a.args, b.args, strict=False))
    comparable = all(fits(x.sort, y.sort) or fits(y.sort, x.sort) for x, y in pairs)
    if a.op is not b.op or not a.args or a.op.binds or len(a.args) != len(b.args) or not comparable:
        why = "their arguments differ in shape" if a.op is b.op and a.args else "they have different operators on top"
        raise ProverError(
            "tactic", lambda: f"The two sides cannot be compared part by part, since {why}:\n  {call.show(goal.target)}"
        )
    known = [convertible(x, y) for x, y in pairs]

    def justify(*proofs: Theorem) -> Theorem:
        remaining = iter(proofs)
        return kernel.congruence(a.op, [same or next(remaining) for same in known])

    return refined(
        goal, [goal.proving(op.equal(*pair)) for pair, same in zip(pairs, known, strict=True) if not same], justify
    )


@primitive("f_equal")
def f_equal(call: Call) -> Outcome:
    """`f_equal`

    Turns `f a b = f c d` into `a = c` and `b = d`, leaving out the pairs that are the same. Two sums, products or
    tensors with one bound give `forall i, i < n -> f i = g i`, and two families give `forall i, f i = g i`.

    Fails when the sides have different operators on top, or arguments of different shapes.

    Example:
        Lemma example : (X × X) ⊗ H = I_2 ⊗ H.
        Proof. f_equal. operate_reduce. Qed.
    """
    return introduce_all(call.goal).then(lambda goal: by_congruence(call.on(goal)))


@primitive("extensionality", 1)
def extensionality(call: Call) -> Outcome:
    """`extensionality i`

    Compares two families at the index i. For two sums, products or tensors with one bound, `i < n` is a hypothesis.

    Fails on another goal.

    Example:
        Lemma example : forall n (a : nat -> C), ∑ i < n, a i * 2 = ∑ i < n, (a i + a i).
        Proof. intros. extensionality k. lca. Qed.
    """
    a, b = call.sides()
    if (outcome := _index_by_index(call, a, b)) is None:
        what = "two families, nor two big operators with one bound"
        raise ProverError("tactic", lambda: f"The sides are not {what}:\n  {call.show(call.goal.target)}")
    outcome = outcome.then(partial(introduce, name=call.name(call.arguments[0]), exactly=True))
    return outcome.then(introduce) if is_big(a) else outcome
