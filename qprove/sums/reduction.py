"""Reduces a number as far as the hypotheses go, and gives equal contractions one form, for arithmetic to compare."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping
from itertools import islice

from qprove import kernel
from qprove.arith.readback import quote
from qprove.arith.simplifier import Simplifier
from qprove.engine.derived import Conversion, chain, result, then
from qprove.kernel import NAT, NUMERAL, Term, Theorem, congruence, evaluate, matrix, op, subterms, symmetry
from qprove.kernel.to_scalar import MEANING
from qprove.sums.contractions import Contraction, Contractions
from qprove.sums.entries import Entries
from qprove.sums.hypotheses import Claim, Rule, Rules, defines
from qprove.sums.indicators import delta_sides
from qprove.sums.indices import NAT_0, NAT_1, Indices
from qprove.sums.isomorphism import Graph
from qprove.sums.monomials import REAL_0, Monomial, in_each, monomials, product
from qprove.sums.summation import Approach, removing

MAX_MATCHINGS, MAX_ORBIT, MAX_CASES = 24, 64, 16
Prover = Callable[[Term, Term], Theorem | None]


def numbers_in(term: Term, conversion: Conversion) -> Theorem | None:
    """Converts the operands of a piece of arithmetic."""
    if term.op not in MEANING and term.op is not op.power:
        return None
    steps = [conversion(arg) if arg.sort is not NAT else None for arg in term.args]
    return congruence(term.op, [s or arg for s, arg in zip(steps, term.args, strict=True)]) if any(steps) else None


class Reduction:
    """`equal` proves two numbers equal, for the bodies of two contractions that arithmetic alone cannot match."""

    def __init__(self, indices: Indices, approach: Approach, equations: Mapping[Term, Theorem], equal: Prover) -> None:
        self.indices, self._equal, self._spend = indices, equal, approach.spend
        self.entries = Entries(indices, approach, equations, self._on_atom)
        self.contractions = Contractions(indices)
        self.matcher = Rules(indices, self.contractions, approach.is_backward)
        self.rules: list[Rule] = []
        self.learnt: list[Rule] = []
        self._atom_rules: dict[kernel.Op, list[Rule]] = {}
        self._labels: dict[Hashable, int] = {}
        self._classes: dict[Hashable, list[Graph]] = {}
        self._chosen: dict[Term, Theorem | None] = {}
        self._done: dict[Term, Theorem | None] = {}

    # Learning

    def add(self, rule: Rule) -> None:
        self.learnt.append(rule)
        self._done.clear()
        if not rule.indices and len(rule.factors) == 1 and not rule.is_symmetry:
            self._atom_rules.setdefault(rule.factors[0].op, []).insert(0, rule)
            self.entries.forget()
            if rule.factors[0].op not in (*MEANING, op.power, op.real_of_nat):  # Those may show only in a monomial.
                return
        self.rules.append(rule)

    def learn(self, claim: Claim) -> Iterator[Theorem]:
        """Adds the rules in an equation. Yields what is better left to the arithmetic of numbers."""
        equation = claim.theorem
        if (defines(symmetry(equation)) and not defines(equation)) or _would_grow(claim):
            claim = claim._replace(theorem=(equation := symmetry(equation)))
        if equation.args[0].sort is NAT or (equation.args[0].sort.op is matrix and defines(equation)):
            if not claim.unknowns or any(side.args for side in equation.args):
                self.add(Rule(claim.scheme(), (), equation.args[:1]))
            return
        if equation.args[0].sort.op is matrix:
            i, j = (NAT_0 if size is NAT_1 else self.indices.new(size) for size in equation.args[0].sort.args)
            claim = claim._replace(theorem=self.indices.lemmas.on_entries(equation, i, j))
            claim = claim.over(*(x for x in (i, j) if x is not NAT_0), within=self.indices)
        theorems = [claim.theorem, congruence(op.conj, [claim.theorem])]
        if any(side.op in (op.modulus, op.sqrt) for side in equation.args):
            theorems.insert(0, congruence(op.mul, [equation, equation]))
        for theorem in theorems:
            yield from self._learn_numbers(
                claim._replace(theorem=theorem), theorem is claim.theorem and defines(theorem)
            )

    def _learn_numbers(self, claim: Claim, is_definition: bool) -> Iterator[Theorem]:
        left, right = map(self.reduced, claim.theorem.args)
        equation = chain(left and symmetry(left), claim.theorem, right)
        if evaluate(equation.args[0]) == evaluate(equation.args[1]):
            return
        claim = claim._replace(theorem=equation)
        if cases := self._cases(claim):
            for case in cases:
                yield from self._learn_numbers(case, is_definition)
            return
        if equation.conclusion.free.isdisjoint(claim.unknowns):
            yield equation
        has_sum = any(part.op is self.indices.lemmas.sum for part in subterms(equation.conclusion))
        nonzero = Simplifier(lambda: self.indices.everything(equation.conclusion)).nonzero
        if (has_sum or claim.unknowns) and (rule := self.matcher.oriented(claim, is_definition, nonzero)):
            self.add(rule)

    def _cases(self, claim: Claim) -> list[Claim]:
        """The claim for the digits of an index that it divides, or for each value of a small one that it tests."""
        indices, p = self.indices, claim.theorem.conclusion
        for x in (x for x in claim.unknowns if x in indices.bounds):
            if digits := indices.split_of(x, p):
                high, low = map(indices.new, digits)
                return [claim.at(x, kernel.nat_add(kernel.nat_mul(high, digits[1]), low), indices)]
            n = indices.bounds[x]
            is_tested = any(
                x in (sides := delta_sides(part)) and any(not s.free for s in sides) for part in subterms(p)
            )
            if n.op is NUMERAL and n.data <= MAX_CASES and is_tested:
                return [claim.at(x, kernel.numeral(value), indices) for value in range(n.data)]
        return []

    def _on_atom(self, term: Term) -> Theorem | None:
        return next(
            filter(None, (self.matcher.on_atom(rule, term) for rule in self._atom_rules.get(term.op, ()))), None
        )

    # Reducing

    def reduced(self, term: Term) -> Theorem | None:
        step = self.entries.expanded(term)
        step = then(step, self._sums(result(step, term)))
        more = in_each(result(step, term), self._in_monomial) if self.rules else None
        return then(step, more and then(more, self.reduced(more.args[1])))

    def _sums(self, term: Term) -> Theorem | None:
        if term not in self._done:
            self._spend()
            self._done[term] = self._sum(term) if term.op is self.indices.lemmas.sum else numbers_in(term, self._sums)
        return self._done[term]

    def _sum(self, term: Term) -> Theorem | None:
        uses = (step for rule in self.rules if not rule.is_symmetry for step in self.matcher.uses(rule, term))
        if step := self._hidden(self.contractions.read(term)) or next(uses, None):
            return then(step, self.reduced(step.args[1]))
        return self._least(term)

    def _hidden(self, contraction: Contraction) -> Theorem | None:
        """A step that the nesting of the sums kept from the normal form."""
        indices, body = contraction.indices, contraction.body
        for x in indices[:-1]:
            factors = contraction.monomial.factors
            if removing(x, factors) or self.entries.summation.orthogonal(x, [f for f in factors if x in f.free]):
                return self.contractions.reordered(contraction, [*(y for y in indices if y is not x), x]).proof
        if len(indices) > 1 and (step := in_each(body, self.entries.indicators.absorbed)):
            return then(contraction.proof, self.indices.under(indices, step))
        return None

    def _in_monomial(self, monomial: Monomial) -> Theorem | None:
        """For a rule whose factors need not lie in one sum."""
        whole = product(monomial.factors)
        for rule in self.rules:
            if rule.scheme.conclusion.args[0].op is self.indices.lemmas.sum and _is_connected(rule):
                continue
            for step in self.matcher.uses(rule, whole) if monomial.factors else ():
                if not rule.is_symmetry or _age(step.args[1]) < _age(whole):
                    return monomial.replacing(step, *monomial.factors)
        return None

    def _least(self, term: Term) -> Theorem | None:
        """The oldest form that the symmetries among the hypotheses lead to, or 0 if they lead to a multiple of one."""
        first = self._representative(term)
        symmetries = [rule for rule in self.rules if rule.is_symmetry]
        if not symmetries:
            return first
        orbit = {result(first, term): first or kernel.reflexivity(term)}  # `term = c * form`, for each form
        for form in (pending := list(orbit)):
            for step in (step for rule in symmetries for step in self.matcher.uses(rule, form)):
                step = chain(step, self.entries.expanded(step.args[1]))
                step = chain(step, self._in_sums(step.args[1], self._representative))
                image = [factor for part in monomials(step.args[1]) for factor in part.factors]
                if len(image) != 1 or image[0].op is not term.op or len(orbit) > MAX_ORBIT:
                    continue
                reached = chain(orbit[form], self._in_sums(orbit[form].args[1], {form: step}.get))
                if image[0] not in orbit:
                    orbit[image[0]] = reached
                    pending.append(image[0])
                elif vanishing := _vanishing(reached, orbit[image[0]]):
                    return vanishing
        least = orbit[min(orbit, key=lambda form: form.serial)]
        return None if least.args[1] is term else least

    def _in_sums(self, term: Term, conversion: Conversion) -> Theorem | None:
        if term.op is self.indices.lemmas.sum:
            return conversion(term)
        return numbers_in(term, lambda part: self._in_sums(part, conversion))

    def _representative(self, term: Term) -> Theorem | None:
        """The first sum that was seen of those that differ from this only in their arrangement."""
        if term not in self._chosen:
            graph = Graph(self.contractions.read(term), self.indices.bounds, self._labels)
            peers = self._classes.setdefault(graph.invariant, [])
            self._chosen[term] = next(filter(None, (self._same(graph, other) for other in list(peers))), None)
            if self._chosen[term] is None:
                peers.append(graph)
        return self._chosen[term]

    def _same(self, graph: Graph, other: Graph) -> Theorem | None:
        mine, theirs = graph.contraction, other.contraction
        for order in islice(other.matchings(graph, other.colours, graph.colours), MAX_MATCHINGS):
            body = kernel.substitute(mine.body, dict(zip(order, theirs.indices, strict=True)))
            if step := self._equal(body, theirs.body):
                arranged = self.contractions.reordered(mine, order).proof
                return chain(
                    arranged, self.indices.under(theirs.indices, step), theirs.proof and symmetry(theirs.proof)
                )
        return None


def _would_grow(claim: Claim) -> bool:
    """Whether it is like `f x = f (x ⊕ s)`, whose left side would match its own result for ever."""
    left, right = claim.theorem.args
    if left.op is not kernel.app or right.op is not kernel.app or left.args[0] is not right.args[0]:
        return False
    x, shifted = left.args[1], right.args[1]
    return x in claim.unknowns and x in shifted.free and x is not shifted


def _is_connected(rule: Rule) -> bool:
    """Whether one sum in normal form holds all of its factors."""
    reached, rest = {rule.indices[0]}, list(rule.factors)
    while joined := [factor for factor in rest if not factor.free.isdisjoint(reached)]:
        rest = [factor for factor in rest if factor not in joined]
        reached |= {x for x in rule.indices for factor in joined if x in factor.free}
    return not rest


def _age(term: Term) -> list[int]:
    return sorted(atom.term.serial for powers, _ in evaluate(term).terms for atom, _ in powers if atom.term)


def _vanishing(one: Theorem, other: Theorem) -> Theorem | None:
    """`t = 0`, from `t = a * s` and `t = b * s` for two different constants."""
    (a,), (b,) = (monomials(step.args[1]) for step in (one, other))
    if a.coefficient is b.coefficient:
        return None
    gap = quote(evaluate(op.sub(a.coefficient, b.coefficient)).inverse())
    parts = [congruence(op.mul, [a.coefficient, other]), congruence(op.mul, [b.coefficient, one])]
    whole = congruence(op.mul, [gap, congruence(op.sub, parts)])
    return chain(kernel.arithmetic(one.args[0], whole.args[0]), whole, kernel.arithmetic(whole.args[1], REAL_0))
