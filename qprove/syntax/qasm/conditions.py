"""From the test of an `if` to a condition on the outcomes of measurements.

A condition speaks of outcomes and not of bits, so it keeps its meaning when a bit is measured into again.
"""

from collections.abc import Sequence
from itertools import zip_longest

from qprove.kernel import TooLarge
from qprove.kernel.terms import poll
from qprove.syntax.errors import ProverError
from qprove.syntax.qasm.angles import names_in
from qprove.syntax.qasm.integers import COMPARISONS, bit_string
from qprove.syntax.qasm.numbers import Numbers
from qprove.syntax.qasm.record import ALWAYS, NEVER, Condition
from qprove.syntax.qasm.registers import Registers
from qprove.syntax.tree import Node

MAX_CASES = 1024
#: A number, as the condition under which each of its bits is 1. The lowest comes first.
Word = Sequence[Condition]


def _bounded(cases: Condition) -> Condition:
    if len(cases) > MAX_CASES:
        raise TooLarge(f"a condition may have at most {MAX_CASES:,} cases")
    return cases


def both(a: Condition, b: Condition) -> Condition:
    cases = []
    for first in a:
        poll()
        known = dict(first)
        cases += [tuple((known | dict(case)).items()) for case in b if all(known.get(k, v) == v for k, v in case)]
    return _bounded(tuple(cases))


def opposite(a: Condition) -> Condition:
    result = ALWAYS
    for case in a:  # A case fails at its first wrong outcome, which keeps the ways to fail apart.
        result = both(result, _bounded(tuple((*case[:i], (k, not v)) for i, (k, v) in enumerate(case))))
    return result


def chosen(test: Condition, then: Condition, otherwise: Condition) -> Condition:
    if test == ALWAYS or then == otherwise:
        return then
    return _bounded(both(test, then) + both(opposite(test), otherwise))


def _either(a: Condition, b: Condition) -> Condition:
    return chosen(a, ALWAYS, b)


def _differ(a: Condition, b: Condition) -> Condition:
    return chosen(a, opposite(b), b)


def _compared(kind: str, a: Word, b: Word) -> Condition:
    """The highest bit in which the two differ decides."""
    less, equal, greater = (ALWAYS if COMPARISONS[kind](sign, 0) else NEVER for sign in (-1, 0, 1))
    result = equal
    for x, y in zip_longest(a, b, fillvalue=NEVER):
        result = chosen(x, chosen(y, result, greater), chosen(y, less, result))
    return result


_BITWISE = {"bit_and": both, "bit_or": _either, "bit_xor": _differ}


class Bits:
    """What each bit holds. One that nothing was measured into holds 0."""

    def __init__(self, registers: Registers) -> None:
        self._registers = registers
        self._held: dict[int, Condition] = {}

    def store(self, bit: int, measurement: int, condition: Condition) -> None:
        self._held[bit] = chosen(condition, (((measurement, True),),), self._held.get(bit, NEVER))

    def occur_in(self, node: Node) -> bool:
        return any(name.text in self._registers.named for name in names_in(node))

    def test(self, node: Node, numbers: Numbers) -> Condition:
        node = node.bare()
        if not self.occur_in(node):
            return ALWAYS if numbers.angles.certain_sign(numbers.typed(node, "float", None), node) else NEVER
        if node.kind == "not":
            return opposite(self.test(node[0], numbers))
        if node.kind in ("and", "or"):
            return (both if node.kind == "and" else _either)(*(self.test(side, numbers) for side in node))
        if node.kind in COMPARISONS:
            return self._comparison(node, numbers)
        return _compared("ne", self._word(node, numbers), ())

    def _comparison(self, node: Node, numbers: Numbers) -> Condition:
        sides = [side.bare() for side in node]
        words = [self._word(side, numbers, is_compared=True) for side in sides]
        for side, word, other, other_word in zip(sides, words, sides[::-1], words[::-1], strict=True):
            if side.text == "true" and len(other_word) > 1:
                raise ProverError("sort", "This compares several bits with true.", node, "Write == 1, or != 0.")
            is_small = not self.occur_in(other) and len(other_word) < len(word)
            if _is_signed(side, word, numbers) and not (is_small and node.kind in ("eq", "ne")):
                raise _signed(side)
        return _compared(node.kind, *words)

    def _word(self, node: Node, numbers: Numbers, is_compared: bool = False) -> Word:
        node = node.bare()
        if not self.occur_in(node):
            value = bit_string(node) if node.kind == "STRING" else numbers.whole(node, "What bits are compared with")
            if value < 0:
                raise ProverError("sort", "Bits cannot be compared with a negative number.", node)
            return [ALWAYS if value >> i & 1 else NEVER for i in range(value.bit_length())]
        match node.kind:
            case "NAME" | "operand":
                operand = node if node.children else Node("operand", (node,), node.start, node.end)
                return [self._held.get(bit, NEVER) for bit in self._registers.places(operand, numbers, False).places]
            case "bit_not" if self.occur_in(node[0]) and node[0].bare().kind in ("NAME", "operand"):
                return [opposite(bit) for bit in self._word(node[0], numbers)]
            case "bit_and" | "bit_or" | "bit_xor":
                pairs = zip_longest(*(self._word(side, numbers) for side in node), fillvalue=NEVER)
                return [_BITWISE[node.kind](x, y) for x, y in pairs]
            case "function" if node[0].text == "bool":
                numbers.angles.check_names(node, {**self._registers.named, **numbers.types})
                return [self.test(node[-1], numbers)]
            case "function" if node[0].text in ("int", "uint"):
                numbers.angles.check_names(node, {**self._registers.named, **numbers.types})
                word, size = self._word(node[-1], numbers), numbers.size(node)
                if size is not None and size < len(word):
                    raise ProverError("sort", f"These {len(word)} bits do not fit the type.", node)
                if not is_compared and _is_signed(node, word, numbers):
                    raise _signed(node)
                return word
            case kind if kind in ("not", "and", "or", *COMPARISONS):
                return [self.test(node, numbers)]
        hint = "A condition may compare bits, and combine them with ! && || ~ & | and ^."
        raise ProverError("sort", "Arithmetic on measured bits is beyond what qprove reads.", node, hint)


def _is_signed(node: Node, word: Word, numbers: Numbers) -> bool:
    return node.kind == "function" and node[0].text == "int" and numbers.size(node) == len(word)


def _signed(cast: Node) -> ProverError:
    return ProverError("sort", "Tools differ on whether the top bit of this int is a sign.", cast, "Cast to uint.")
