"""The laws of `√A` and `norm A`, as `dirac` applies them."""

from collections.abc import Iterable, Iterator
from functools import partial

from qprove import kernel
from qprove.engine.derived import cut, everywhere
from qprove.engine.facts import OpenedFact
from qprove.engine.goals import Goal, Outcome, converted, knowing, solved
from qprove.engine.matching import Match
from qprove.kernel import Term, Theorem, op, subterms
from qprove.syntax import prelude
from qprove.syntax.scope import Scope
from qprove.tactics.dirac.rules import Prover, rewritten

#: Rewrites, in the order in which they are tried. The second round also writes out what stays readable in the first.
BY_SHAPE = (
    *("norm_zero", "norm_scale", "norm_kron", "norm_adjoint", "norm_isometry", "norm_unitary_r", "norm_unitary"),
    *("norm_normalised", "Msqrt_projector", "Msqrt_scale", "Msqrt_kron", "Msqrt_conj"),
)
BY_VALUE = ("norm_vector", "norm_of_zero", "norm_scaled_isometry", "norm_projector", "Msqrt_diagonal")
OVERLAPS = ("norm_inner", "norm_element")
#: What is known of the roots and norms that remain. Each lemma counts where its largest such term fits one of them.
FACTS = (
    *("psd_Msqrt", "Msqrt_square", "Msqrt_adjoint"),
    *("norm_nonneg", "norm_normalised", "norm_sqr", "norm_triangle", "norm_mult", *OVERLAPS),
)


def _is_subject(term: Term) -> bool:
    return term.op.name in (prelude.MATRIX_ROOT, prelude.NORM)


def _is_overlap(term: Term) -> bool:
    """`Cmod ⟨u∣v⟩` for unknown vectors, which Cauchy and Schwarz bound by norms."""
    if term.op is not op.modulus or term.args[0].op is not op.trace or (a := term.args[0].args[0]).op is not op.mult:
        return False
    is_unknown = all(any(x.sort.op is kernel.matrix for x in side.free) for side in a.args)
    return is_unknown and a.args[1].sort.args[1] is kernel.numeral(1)


def _rules(scope: Scope, names: Iterable[str]) -> list[OpenedFact]:
    """There are none within the theory that proves them."""
    return [fact.whole.deepest for name in names if (fact := prelude.in_extensions(scope, "fact", name))]


def _step(rules: list[OpenedFact], prove: Prover, term: Term) -> Theorem | None:
    return next(filter(None, (rewritten(rule, prove, term) for rule in rules)), None) if _is_subject(term) else None


def _instance(rule: OpenedFact, prove: Prover, pattern: Term, term: Term) -> Theorem | None:
    match = Match(rule.unknowns)
    if pattern.op is not term.op or not match.add(pattern, term) or rule.missing(values := match.solution()):
        return None
    theorem, premises = rule.instance(values)
    for premise in premises:
        if (proof := prove(premise)) is None:
            return None
        theorem = cut(proof, theorem)
    return theorem


def _facts(scope: Scope, prove: Prover, goal: Goal) -> Iterator[Theorem]:
    statements = (goal.target, *goal.hypotheses.values())
    parts = dict.fromkeys(part for p in statements for part in subterms(p) if part.free <= p.free)
    for overlap in filter(_is_overlap, list(parts)):
        for rule in _rules(scope, OVERLAPS):
            if bound := _instance(rule, prove, rule.conclusion.args[0], overlap):
                parts |= dict.fromkeys(filter(_is_subject, subterms(bound.conclusion)))
    for rule in _rules(scope, FACTS):
        patterns = [part for part in subterms(rule.conclusion) if _is_subject(part) or part.op is op.modulus]
        pattern = max(patterns, key=lambda part: len(list(subterms(part))))
        yield from filter(None, (_instance(rule, prove, pattern, part) for part in parts))


def _by_uniqueness(scope: Scope, prove: Prover, p: Term) -> Theorem | None:
    """`√A = B`, either way round, since B is positive and squares to A."""
    for rule in _rules(scope, ["Msqrt_unique"]) if p.op is op.equal else ():
        if p.args[0].op.name == prelude.MATRIX_ROOT and (found := _instance(rule, prove, rule.conclusion, p)):
            return found
        if p.args[1].op.name == prelude.MATRIX_ROOT:
            found = _instance(rule, prove, rule.conclusion, op.equal(*reversed(p.args)))
            return found and kernel.symmetry(found)
    return None


def _by_order(scope: Scope, prove: Prover, p: Term) -> Theorem | None:
    """`norm A <= c`, since `A† * A ⊑ c ^ 2 * I`."""
    is_bound = p.op is op.at_most and p.args[0].op.name == prelude.NORM
    rules = _rules(scope, ["norm_at_most"]) if is_bound and not any(map(_is_subject, subterms(p.args[1]))) else ()
    return next((_instance(rule, prove, rule.conclusion, p) for rule in rules), None)


def worked_out(scope: Scope, prove: Prover, term: Term) -> Theorem | None:
    """The term with each root and norm in closed form, where it has one."""
    if not any(map(_is_subject, subterms(term))):
        return None
    return everywhere(partial(_step, _rules(scope, BY_SHAPE + BY_VALUE), prove))(term)


def with_roots_reduced(scope: Scope, prove: Prover, goal: Goal) -> Iterator[Outcome]:
    """Forms of the goal, with its roots and norms worked out and with what is known of the rest."""
    parts = (part for p in (goal.target, *goal.hypotheses.values()) for part in subterms(p))
    if not any(_is_subject(part) or _is_overlap(part) for part in parts):
        return
    if found := _by_uniqueness(scope, prove, goal.target):
        yield solved(goal, found)
    tried = set()
    for names in (BY_SHAPE, BY_SHAPE + BY_VALUE, ()):
        outcome = converted(goal, everywhere(partial(_step, _rules(scope, names), prove))(goal.target))
        if (reduced := outcome.goals[0]).target not in tried:
            tried.add(reduced.target)
            for fact in _facts(scope, prove, reduced):
                (current,) = outcome.goals
                outcome = outcome.followed_by(knowing(current, current.fresh("known"), fact))
            yield outcome
    if found := _by_order(scope, prove, goal.target):
        yield solved(goal, found)
