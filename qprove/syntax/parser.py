"""Parses a sentence or a term, and words what went wrong."""

from pathlib import Path

from qprove.syntax.errors import ProverError
from qprove.syntax.lexer import VALUED, tokens
from qprove.syntax.sentences import Sentence
from qprove.syntax.tables import Grammar, Unexpected
from qprove.syntax.tree import Node

_GRAMMAR = Grammar(Path(__file__).with_name("grammar.lark"), ("sentence", "term"), VALUED)
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_DESCRIPTIONS = {"NAME": "a name", "NUMBER": "a number", "STRING": "a string", "$END": "the end"}


def parse_sentence(sentence: Sentence) -> Node:
    source, start, end, fault = sentence
    if fault == "comment":
        raise ProverError("syntax", "This comment is never closed.", Node("", (), end - 2, end), "End it with *).")
    if fault:
        raise ProverError(
            "syntax", "This sentence has no full stop.", Node("", (), end - 1, end), "End it with a full stop."
        )
    return _parse("sentence", source, start, end)[0]


def parse_term(text: str) -> Node:
    return _parse("term", text, 0, len(text))


def _parse(goal: str, source: str, start: int, end: int) -> Node:
    try:
        return _GRAMMAR.parse(goal, tokens(source, start, end), end)
    except Unexpected as error:
        raise _unexpected(error.token, error.expected, source, start) from None


def _unexpected(token: Node, expected: dict[str, int], source: str, start: int) -> ProverError:
    open_brackets: list[Node] = []
    for earlier in tokens(source, start, token.start):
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
    hint = "A ket is written |0>, |+> or |0,1>, with no other letters inside." if token.text == "|" else ""
    return ProverError("syntax", f"{found}: {wanted} should come here." if wanted else f"{found}.", token, hint)
