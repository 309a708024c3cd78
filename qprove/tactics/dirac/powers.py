"""The laws of `A ^ k` and `kron_n n A` for unknown exponents, as `dirac` applies them."""

from collections.abc import Iterator
from itertools import combinations

from qprove import kernel
from qprove.engine.derived import Conversion, chain, everywhere, unfolding
from qprove.engine.facts import Fact
from qprove.engine.goals import Goal, Outcome, converted, knowing
from qprove.engine.laws import at
from qprove.kernel import NUMERAL, Constant, Term, Theorem, nat_add, nat_mul, nat_sub, numeral, op, subterms
from qprove.syntax import prelude
from qprove.syntax.scope import Scope
from qprove.tactics.dirac.rules import Prover, rewritten

#: In the order in which they are tried: by the shape of the base, and then by what can be proved of it.
BY_SHAPE = (
    *("Mpow_id", "Mpow_scale", "Mpow_kron", "Mpow_of_adjoint", "Mpow_of_transpose"),
    *("Mpow_Rx", "Mpow_Ry", "Mpow_Rz", "Mpow_Pg", "Mpow_similar", "Mpow_similar_r"),
    *("kron_n_scale", "trace_kron_n"),
)
BY_PROPERTY = ("Mpow_trivial", "Mpow_involution", "Mpow_idempotent", "Mpow_nilpotent", "Mpow_diagonal")
MAX_PERIOD = 16


def _is_power(term: Term) -> bool:
    return term.op.name.rpartition(".")[2] == "Mpow" and term.args[-1].op is not NUMERAL


def _is_row(term: Term) -> bool:
    return term.op.name == prelude.in_gates("kron_n") and term.args[0].op is not NUMERAL


def _hides_power(term: Term) -> bool:
    """Whether it is a plain definition that stands for a term with such a power."""
    is_plain = isinstance(term.op, Constant) and term.op.position is None and term.free
    opened = unfolding(term) if is_plain else None
    return bool(opened and any(_is_power(part) or _hides_power(part) for part in subterms(opened.args[1])))


class _Laws:
    def __init__(self, scope: Scope, prove: Prover) -> None:
        self._scope, self._prove = scope, prove

    def _fact(self, name: str) -> Fact | None:
        """None within the theory that proves it."""
        fact: Fact | None = prelude.in_extensions(self._scope, "fact", name)
        return fact

    def _at(self, name: str, **given: Term) -> Theorem | None:
        fact = self._fact(name)
        return at(fact.whole.deepest.theorem.get(), **given) if fact else None

    def _first(self, names: tuple[str, ...], term: Term) -> Theorem | None:
        rules = (fact.whole.deepest for fact in map(self._fact, names) if fact)
        return next(filter(None, (rewritten(rule, self._prove, term) for rule in rules)), None)

    def step(self, term: Term) -> Theorem | None:
        if _is_power(term):
            return self._by_exponent(*term.args[-2:]) or self._first(BY_SHAPE + BY_PROPERTY, term)
        if _is_row(term) and term.args[0].op is nat_add:
            first, *rest = term.args[0].args
            return self._at("kron_n_split", j=first, k=nat_add(*rest), A=term.args[-1])
        if _is_row(term) or term.op is op.trace:
            return self._first(BY_SHAPE, term)
        return unfolding(term) if _hides_power(term) else None

    def _by_exponent(self, a: Term, e: Term) -> Theorem | None:
        if _is_power(a):
            return self._at("Mpow_Mpow", A=a.args[-2], j=a.args[-1], k=e)
        if e.op is nat_add:
            return self._at("Mpow_plus", A=a, j=e.args[0], k=nat_add(*e.args[1:]))
        period = next((x for x in e.args if x.op is NUMERAL and x.data <= MAX_PERIOD), None)
        if e.op is nat_mul and period:
            return self._at("Mpow_mult", A=a, j=period, k=nat_mul(*(x for x in e.args if x is not period)))
        return None

    def from_last(self, term: Term) -> Theorem | None:
        if not (_is_row(term) and unfolding(term)):
            return None
        return self._at("kron_n_split", j=nat_sub(term.args[0], numeral(1)), k=numeral(1), A=term.args[-1])

    def commutations(self, p: Term) -> Iterator[Theorem | None]:
        """The powers that have no closed form commute with their base, and with each other."""
        powers = [part.args[-2:] for part in subterms(p) if _is_power(part) and part.free <= p.free]
        for a, k in powers:
            last = self._at("Mpow_last", A=a, k=k)
            yield last and chain(kernel.symmetry(last), unfolding(last.args[0]))
        for (a, j), (b, k) in combinations(powers, 2):
            if a is b:
                yield self._at("Mpow_comm", A=a, j=j, k=k)


def with_powers_reduced(scope: Scope, prove: Prover, goal: Goal) -> Outcome | None:
    """The goal with its powers in closed form, and with what is known of the rest. None if there is nothing to say."""
    laws = _Laws(scope, prove)
    outcome = converted(goal, step := everywhere(laws.step)(goal.target))
    facts = list(filter(None, laws.commutations(outcome.goals[0].target)))
    for fact in facts:
        (current,) = outcome.goals
        outcome = outcome.followed_by(knowing(current, current.fresh("commutes"), fact))
    return outcome if step or facts else None


def openings(scope: Scope, prove: Prover, p: Term) -> Iterator[Conversion]:
    """The ways to take a factor off `kron_n (n + 1) A`: as it is defined, and for a recursion at the other end."""
    yield lambda _: None
    if any(map(_is_row, subterms(p))):
        yield _Laws(scope, prove).from_last
