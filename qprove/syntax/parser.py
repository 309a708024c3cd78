"""Runs the LALR tables over a sentence's tokens, and words what went wrong."""

from itertools import chain

from qprove.syntax.errors import ProverError
from qprove.syntax.lexer import VALUED, tokens
from qprove.syntax.sentences import Sentence
from qprove.syntax.tables import tables
from qprove.syntax.tree import Node

MAX_NESTING = 20_000
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_DESCRIPTIONS = {"NAME": "a name", "NUMBER": "a number", "STRING": "a string", "$END": "the end"}
_PUNCTUATION = "punctuation"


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
    actions, rules, starts = tables()
    first, last = starts[goal]
    states, values = [first], list[Node]()
    for token in chain(tokens(source, start, end), [Node("$END", (), end, end)]):
        symbol = token.kind
        if symbol == "NAME" and token.text in actions[states[-1]] and token.text not in VALUED:
            symbol = token.text
        while True:
            action = actions[states[-1]].get(symbol)
            if action is None and symbol != token.kind:
                symbol = token.kind  # After all, the word is no keyword here.
                continue
            if action is None:
                raise _unexpected(token, actions[states[-1]], source, start)
            if action >= 0:
                break
            origin, length, kind, transparent = rules[~action]
            if length == 1 and transparent:
                states[-1] = actions[states[-2]][origin]
            else:
                cut = len(values) - length
                node = _reduced(kind, values[cut:], token.start)
                del values[cut:], states[cut + 1 :]
                values.append(node)
                states.append(actions[states[-1]][origin])
            if symbol == "$END" and states[-1] == last:
                return values[0]
        if symbol not in VALUED:
            token.kind = _PUNCTUATION
        values.append(token)
        states.append(action)
        if len(states) > MAX_NESTING:
            raise ProverError("limit", f"This is nested more than {MAX_NESTING} deep.", token)
    raise ProverError("syntax", "The sentence ends too early.", Node("", (), end, end))


def _reduced(kind: str, parts: list[Node], position: int) -> Node:
    if not parts:
        return Node(kind, (), position, position)
    if kind[0] == "_":  # A repetition or an inlined rule: its parts go to the parent, flattened once.
        return Node(kind, tuple(parts), parts[0].start, parts[-1].end)
    children, pending = [], parts[::-1]
    while pending:
        part = pending.pop()
        if part.kind[0] == "_":
            pending += part.children[::-1]
        elif part.kind != _PUNCTUATION:
            children.append(part)
    return Node(kind, tuple(children), parts[0].start, parts[-1].end)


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
