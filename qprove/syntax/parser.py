"""Parses a sentence or a term, and words what went wrong."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import product, takewhile
from pathlib import Path

from qprove.syntax import prelude, slips
from qprove.syntax.errors import ProverError
from qprove.syntax.lexer import VALUED, tokens
from qprove.syntax.marks import with_marks_read
from qprove.syntax.sentences import Sentence
from qprove.syntax.tables import Grammar, Unexpected
from qprove.syntax.tree import Node

GRAMMAR = Grammar(Path(__file__).with_name("grammar.lark"), ("sentence", "term"), VALUED)
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_MOD = frozenset({"mod"})
_MOD_WORD = re.compile(r"mod\b(?<![A-Za-z_]mod)")  # With the letters first, the search skips ahead to them.
#: The operators that stand for a function of two numbers.
_INFIXES = {"modulo": "Nat.modulo", "xor": prelude.XOR}
_XOR_SIGN = re.compile(r"[⊕⨁]|\\oplus")
_OPENING_WORD = re.compile(r"(?<![A-Za-z_])(?:if|for|some)\b")
_DESCRIPTIONS = {"NAME": "a name", "NUMBER": "a number", "STRING": "a string", "$END": "the end"}


def parse_sentence(
    sentence: Sentence, is_taken: Callable[[str], bool] = lambda _: False, names: frozenset[str] = frozenset()
) -> Node:
    """`is_taken` says whether a word names something already. Then it is no operator. The `names` are no keywords."""
    source, start, end, fault = sentence
    if fault == "comment":
        raise ProverError("syntax", "This comment is never closed.", Node("", (), end - 2, end), "End it with *).")
    if fault:
        raise ProverError(
            "syntax", "This sentence has no full stop.", Node("", (), end - 1, end), "End it with a full stop."
        )
    return _parse("sentence", source, start, end, is_taken, names)[0]


def parse_term(text: str, is_taken: Callable[[str], bool] = lambda _: False) -> Node:
    return _parse("term", text, 0, len(text), is_taken, frozenset())


def _parse(
    goal: str, source: str, start: int, end: int, is_taken: Callable[[str], bool], names: frozenset[str]
) -> Node:
    tree = _with_infixes(goal, source, start, end, is_taken, names)
    return with_marks_read(tree) if source.find("%", start, end) >= 0 else tree


def _with_infixes(
    goal: str, source: str, start: int, end: int, is_taken: Callable[[str], bool], names: frozenset[str]
) -> Node:
    """`mod` is an operator, unless it is a name here or the sentence makes it one."""
    if _MOD_WORD.search(source, start, end) and not is_taken("mod"):
        with suppress(ProverError):
            tree = _read(goal, source, start, end, names)
            if not any(node.text in ("mod", "?mod") for node in tree.walk()):
                return _with_calls(tree)
    tree = _read(goal, source, start, end, names | _MOD)
    return _with_calls(tree) if _XOR_SIGN.search(source, start, end) else tree


def _with_calls(tree: Node) -> Node:
    for node in tree.walk():
        if node.kind in _INFIXES:
            node.make_call(_INFIXES[node.kind])
    return tree


def _read(goal: str, source: str, start: int, end: int, names: frozenset[str]) -> Node:
    """In ASCII, the signs of `|u>` and `<u|` are punctuation if the sentence can be read that way.

    `if`, `for` and `some` are names where the sentence cannot be read otherwise.
    """
    errors = []
    for words, bold in _readings(source, start, end, names):
        try:
            return GRAMMAR.parse(goal, tokens(source, start, end, bold), end, words)
        except Unexpected as error:
            errors.append((error.token.start, _unexpected(error.token, error.expected, source, start, end, bold)))
        except ProverError as error:
            errors.append((error.at.start if error.at else end, error))
    at, furthest = max(errors, key=lambda found: found[0])
    furthest.hint = slips.for_notation(source, start, end, at) or furthest.hint
    raise furthest


def _readings(source: str, start: int, end: int, names: frozenset[str]) -> Iterator[tuple[frozenset[str], bool]]:
    yield names, False
    yield names, True
    choices = [names]
    for word in sorted(set(_OPENING_WORD.findall(source, start, end))):
        choices += [choice | {word} for choice in choices]
    yield from product(choices[1:], (False, True))


def _unexpected(token: Node, expected: dict[str, int], source: str, start: int, end: int, bold: bool) -> ProverError:
    open_brackets: list[Node] = []
    for earlier in takewhile(lambda other: other.start < token.start, tokens(source, start, end, bold)):
        if earlier.kind in _CLOSERS:
            open_brackets.append(earlier)
        elif earlier.kind in _CLOSERS.values() and open_brackets:
            open_brackets.pop()
    ends = token.kind in (".", "$END") and not source[token.end : token.end + 1].strip()
    if open_brackets and (ends or token.kind in _CLOSERS.values()):
        bracket = open_brackets[-1]
        if token.kind != (closer := _CLOSERS[bracket.kind]):
            return ProverError("syntax", f"This {bracket.kind} is never closed.", bracket, f"Add the missing {closer}.")
    if token.kind in _CLOSERS.values() and not open_brackets:
        return ProverError("syntax", f"This {token.kind} closes nothing.", token)
    if "<prefixed>" in expected or "<atom>" in expected:
        wanted = "a tactic" if "<control>" in expected else "a term"
    elif "<control>" in expected:
        wanted = "a command or a tactic" if "<command>" in expected else "a tactic"
    else:
        options = sorted(
            _DESCRIPTIONS.get(s, s) for s in expected if not ((s[0] == "<" and s[1:2].isalpha()) or "_" in s)
        )
        wanted = " or ".join(options) if 0 < len(options) <= 5 else ""
    found = "The sentence ends too early" if ends else f"Unexpected {token.text}"
    hint = "A ket is written |0>, |v> or |0,v>, with no space next to | or >." if token.text == "|" else ""
    return ProverError("syntax", f"{found}: {wanted} should come here." if wanted else f"{found}.", token, hint)
