"""Finds where an equation applies, and says why when it applies nowhere."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, lru_cache, reduce
from typing import NamedTuple

from qprove import kernel
from qprove.engine.derived import Conversion, chain, join, memoised, result, sub_conv, then, unfolding
from qprove.engine.digits import read_as_written
from qprove.engine.facts import Fact, OpenedFact
from qprove.engine.goals import Goal
from qprove.engine.identities import laws
from qprove.engine.laws import ASSOCIATIVITY
from qprove.engine.matching import ASSOCIATIVE, Match, Unfold, factors, is_alias, spine, unaliased
from qprove.kernel import NAT, Op, Term, Theorem, alike, op, subterms
from qprove.syntax.errors import ProverError
from qprove.syntax.prelude import is_up_to_phase
from qprove.syntax.printer import Printer
from qprove.syntax.scope import Scope

LONG_CHAIN = 24  # In a longer one, an unknown at the edge of a pattern takes a single operand.


def _flat(term: Term, again: Conversion) -> Theorem | None:
    step = unfolding(term) if is_alias(term) else None
    if term.op in ASSOCIATIVE and term.args[0].op is term.op:
        step = laws.named(ASSOCIATIVITY[term.op])(term)
    return then(step, again(step.args[1])) if step else sub_conv(term, again)


def regrouping(a: Term, b: Term) -> Theorem | None:
    """`a = b`, if they differ only in brackets and aliases."""
    flat = memoised(_flat)
    left, right = flat(a), flat(b)
    return join(left, right, a) if alike(result(left, a), result(right, b)) else None


@lru_cache(maxsize=256)
def _may_regroup(left: Term, right: Term, up_to_phase: bool) -> bool:
    """Whether a rule is to match modulo associativity, which one that only moves brackets is not."""
    has_chain = any(part.op in ASSOCIATIVE for part in subterms(left))
    return has_chain and (up_to_phase or regrouping(left, right) is None)


def complete(match: Match, schema: OpenedFact, hypotheses: Iterable[Term]) -> Match | None:
    """Looks among the hypotheses for the unknowns that only the premises mention, or else reads them off."""
    return _from_hypotheses(match, schema, hypotheses) or next(
        filter(None, (_from_hypotheses(guess, schema, hypotheses) for guess in read_as_written(match))), None
    )


def _from_hypotheses(match: Match, schema: OpenedFact, hypotheses: Iterable[Term]) -> Match | None:
    missing = set(schema.missing(match.solution()))
    if not missing:
        return match
    for premise in (p for p in schema.premises if not p.free.isdisjoint(missing)):
        for hypothesis in reversed(list(hypotheses)):
            attempt = match.copy()
            helps = attempt.add(premise, hypothesis) and set(schema.missing(attempt.solution())) < missing
            if helps and (found := _from_hypotheses(attempt, schema, hypotheses)):
                return found
    return None


class Redex(NamedTuple):
    """A subterm, regrouped as `before · left · after`, with the instance of the equation for `left`."""

    subterm: Term
    before: Term | None
    after: Term | None
    left: Term
    right: Term
    values: dict[Term, Term]

    def around(self, middle: Term) -> Term:
        return reduce(self.subterm.op, filter(None, (self.before, middle, self.after)))

    def regrouped(self) -> Theorem | None:
        return None if self.subterm is self.around(self.left) else regrouping(self.subterm, self.around(self.left))

    def rewritten(self, equation: Theorem) -> Theorem:
        equation = kernel.congruence(self.subterm.op, [self.before, equation]) if self.before else equation
        equation = kernel.congruence(self.subterm.op, [equation, self.after]) if self.after else equation
        return chain(self.regrouped(), equation)


class Equation:
    """A fact read as a rule, from left to right or `backward`. Its relation is `=`, `<->` or `≈`."""

    def __init__(self, fact: Fact, backward: bool = False) -> None:
        schema = fact.whole.deepest
        while schema.conclusion.op is not op.equal and not is_up_to_phase(schema.conclusion):
            if schema.unfolded is None:
                raise ProverError(
                    "tactic", f"{fact.name} is not an equation, so it cannot rewrite.", hint="Use it with apply."
                )
            schema = schema.unfolded.deepest
        self.name, self.schema, self.backward = fact.name, schema, backward
        self.up_to_phase = is_up_to_phase(schema.conclusion)
        self.left, self.right = schema.conclusion.args[-2:][:: -1 if backward else 1]
        self.undetermined: list[Term] = []

    @cached_property
    def operators(self) -> set[Op]:
        """A term that lacks one of these has no redex."""
        parts = (unaliased(part) for part in subterms(self.left) if part.sort is not NAT)
        return {part.op for part in parts} - {kernel.VARIABLE, kernel.lam, kernel.app, op.real_of_nat}

    def matches(self, candidates: Sequence[Term]) -> Iterator[tuple[Match, Term, Term | None, Term | None]]:
        """As written first; then through aliases; then modulo associativity."""
        pattern, unknowns = self.left, self.schema.unknowns
        anywhere = spine(pattern)[0] in unknowns or pattern.sort is NAT
        head = unaliased(pattern).op
        heads = [t for t in candidates if anywhere or unaliased(t).op is head]
        for unfold in (Unfold.NOTHING, Unfold.ALIASES):
            for term in heads:
                if (match := Match(unknowns, unfold)).add(pattern, term):
                    yield match, term, None, None
        if not heads or not _may_regroup(self.left, self.right, self.up_to_phase):
            return
        if pattern.op not in ASSOCIATIVE:
            yield from (
                (m, term, None, None)
                for term in heads
                for m in Match(unknowns, Unfold.ALIASES).regrouped(pattern, term)
            )
            return
        inner, parts = {arg for term in heads for arg in term.args}, factors(pattern, pattern.op)
        for term in (term for term in heads if term not in inner):
            links = factors(term, term.op)
            stretches = any(part in unknowns for part in parts) and len(links) <= LONG_CHAIN
            for length in range(len(parts), len(links) + 1 if stretches else len(parts) + 1):
                for start in range(len(links) - length + 1):
                    for match in Match(unknowns, Unfold.ALIASES).along(term.op, parts, links[start : start + length]):
                        before, after = (
                            reduce(term.op, side) if side else None for side in (links[:start], links[start + length :])
                        )
                        yield match, term, before, after

    def redexes(self, candidates: Sequence[Term], goal: Goal) -> Iterator[Redex]:
        """Those that change something."""
        for match, term, before, after in self.matches(candidates):
            completed = complete(match, self.schema, goal.hypotheses.values())
            if completed is None:
                self.undetermined = self.schema.missing(match.solution())
                continue
            values = completed.solution()
            left, right = (kernel.substitute(side, values) for side in (self.left, self.right))
            redex = Redex(term, before, after, left, right, values)
            if not alike(left, right) and not alike(redex.around(right), term):
                yield redex

    def failure(self, candidates: Sequence[Term], goal: Goal, scope: Scope, where: str) -> str:
        """The pattern, the subterm that is nearest to it, and what differs."""
        unknowns = self.schema.unknowns
        printer = Printer(scope, {**goal.variables, **{f"?{x.data}": x for x in self.schema.order}}).expect(
            [self.left, *candidates[:1]]
        )
        pattern = printer.show(self.left)
        if self.undetermined:
            x = self.undetermined[-1].data
            mend = f"Give it, as in ({self.name} ({x} := …))."
            return f"The pattern\n  {pattern}\nis found, but it does not determine ?{x}. {mend}"
        lines = [f"Nothing in {where} matches the pattern of {self.name}:", f"  {pattern}"]
        nearest = max(
            (t for t in candidates if t.sort.op is self.left.sort.op),
            key=lambda t: _likeness(self.left, t, unknowns),
            default=None,
        )
        if nearest is None:
            return "\n".join(lines)
        match = Match(unknowns, Unfold.ALIASES)
        if match.add(self.left, nearest) or match.clash is None:
            if self.up_to_phase:
                return f"The pattern of {self.name},\n  {pattern}\noccurs in {where}, but a phase matters there."
            return (
                f"Rewriting with {self.name} would change nothing in {where}: its pattern\n  {pattern}\nstays as it is."
            )
        lines += ["The nearest subterm is", f"  {printer.show(nearest)}"]
        return "\n".join([*lines, explain_clash(match, printer)])


def explain_clash(match: Match, printer: Printer) -> str:
    wanted, found = match.clash or (op.TRUE, op.TRUE)
    name, actual = printer.brief(wanted), printer.brief(found)
    if wanted in match.unknowns and not found.free.isdisjoint(match.bound):
        return f"There {name} would be {actual}, which mentions a bound variable."
    if wanted.sort is NAT:
        expected = printer.brief(match.dimensions.resolved(wanted))
        return f"It has the dimension or number {actual} where the pattern has {expected}."
    if wanted in match.values:
        return f"There {name} would be both {printer.brief(match.values[wanted])} and {actual}."
    sort = match.dimensions.resolved(wanted.sort)
    if wanted in match.unknowns:
        return f"There {name} must be {printer.describe(sort)}, but {actual} is {printer.describe(found.sort)}."
    shapes = (
        f" ({printer.describe(found.sort)}, not {printer.describe(sort)})"
        if sort is not found.sort and not match.dimensions.is_open(sort)
        else ""
    )
    return f"It has {actual} where the pattern has {name}{shapes}."


def _likeness(pattern: Term, term: Term, unknowns: frozenset[Term]) -> float:
    if spine(pattern)[0] in unknowns or pattern.sort is NAT:
        return 0.25
    pattern, term = unaliased(pattern), unaliased(term)
    if pattern.op is not term.op or (not pattern.args and pattern is not term):
        return 0.1 * (pattern.sort is term.sort)
    return (
        1
        + 0.1 * (pattern.sort is term.sort)
        + sum(_likeness(p, t, unknowns) for p, t in zip(pattern.args, term.args, strict=False))
    )
