"""Edits that the editor offers: the mend that an error's hint names, and the tactics that `Suggest` finds."""

import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from lsprotocol import types

from qprove.document.steps import Note
from qprove.lsp.checks import Check
from qprove.lsp.diagnostics import Severity, diagnostic, finding_for
from qprove.lsp.documents import Document
from qprove.syntax.sentences import ENDING_WORDS, Sentence


class Mend(NamedTuple):
    title: str
    start: int
    end: int
    text: str


class Slip(NamedTuple):
    """`sentence` is that of the error, or the last of a proof that is never ended."""

    note: Note
    sentence: Sentence
    hint: re.Match[str]


def _replace(slip: Slip) -> Iterator[Mend]:
    start, end = slip.note[:2]
    if re.fullmatch(r"[\w'.\\]*[\w']", slip.sentence.source[start:end]):
        yield from (Mend(f"Change to {name}", start, end, name) for name in slip.hint[1].split(" or "))


def _append(slip: Slip) -> Iterator[Mend]:
    yield Mend("Add the full stop", slip.sentence.end, slip.sentence.end, ".")


def _close_bracket(slip: Slip) -> Iterator[Mend]:
    yield Mend(f"Add the missing {slip.hint[1]} at the end", slip.sentence.end - 1, slip.sentence.end - 1, slip.hint[1])


def _close_comment(slip: Slip) -> Iterator[Mend]:
    end = slip.sentence.source.find("\n", slip.note.end)
    end = len(slip.sentence.source) if end < 0 else end
    yield Mend("Close the comment at the end of its line", end, end, " *)")


def _end_proof(slip: Slip) -> Iterator[Mend]:
    for word in ("Qed", "Admitted", "Abort"):
        yield Mend(f"End the proof with {word}", slip.sentence.end, slip.sentence.end, f"\n{word}.")


def _use_apply(slip: Slip) -> Iterator[Mend]:
    if slip.sentence.text.startswith("rewrite"):
        yield Mend("Change to apply", slip.sentence.start, slip.sentence.start + len("rewrite"), "apply")


_MENDS: dict[str, Callable[[Slip], Iterator[Mend]]] = {
    r"Did you mean (.+?)\?": _replace,
    r"Write (\(\S+ : .+\) or \(.+\))\.": _replace,
    r"The (?:imaginary unit|\w+ gate) is (\w+)\.": _replace,
    r"The (?:trace|modulus) is written (\w+) ": _replace,
    r"π is written (π)": _replace,
    r"End it with a full stop": _append,
    r"Add the missing (\S)\.": _close_bracket,
    r"End it with \*\)": _close_comment,
    r"End it with Qed": _end_proof,
    r"Use it with apply": _use_apply,
}
_SUGGESTED = re.compile(r"^  (\S.*?\.)(?:  \(\*.*)?$|^These (close|change)", re.MULTILINE)


def _touches(sentence: Sentence | Note, start: int, end: int) -> bool:
    return sentence.start <= end and start <= sentence.end


def _errors(check: Check, start: int, end: int) -> Iterator[tuple[Note, Sentence]]:
    """Those whose sentence the span touches."""
    for previous, step in pairwise(check.steps[:]):
        for note in step.errors:
            own = step.sentence if step.sentence and step.sentence.start <= note.start else None
            if (sentence := own or previous.sentence) and _touches(own or note, start, end):
                yield note, sentence


def stuck(check: Check, start: int, end: int) -> Note | None:
    """The failure of a tactic, or of a `Qed` that came too early, with a goal that another tactic might take."""
    failures = (note for note, _ in _errors(check, start, end) if note.kind == "tactic")
    return next((note for note in failures if note.failed_in and note.failed_in.goals), None)


def _tactics(answer: str) -> Iterator[tuple[str, str]]:
    """From the words of `Suggest`: each tactic, and a title for it."""
    effect = ""
    for tactic, heading in _SUGGESTED.findall(answer):
        effect = heading or effect
        if tactic:
            yield f"Use {tactic[:-1]}, which {effect}s the goal", tactic


def _instead(answer: str, note: Note, sentence: Sentence) -> Iterator[Mend]:
    for title, tactic in _tactics(answer):
        if note.start < sentence.start or note.message.endswith("is never ended."):
            yield Mend(title, sentence.end, sentence.end, f" {tactic}")
        elif sentence.heading()[0] in ENDING_WORDS or sentence.is_bullet:
            yield Mend(title, sentence.start, sentence.start, f"{tactic} ")
        else:
            yield Mend(title, sentence.start, sentence.end, tactic)


def actions(document: Document, check: Check, start: int, end: int) -> list[types.CodeAction]:
    def action(mend: Mend, about: list[types.Diagnostic] | None) -> types.CodeAction:
        edit = types.WorkspaceEdit({document.uri: [types.TextEdit(check.text.range(mend.start, mend.end), mend.text)]})
        return types.CodeAction(mend.title, types.CodeActionKind.QuickFix, about, edit=edit)

    found, suggested = [], document.suggested
    for note, sentence in _errors(check, start, end):
        hints = ((re.match(pattern, note.hint), mends) for pattern, mends in _MENDS.items())
        offered = [mend for hint, mends in hints if hint for mend in mends(Slip(note, sentence, hint))]
        finding = finding_for(note, document.findings)
        if suggested and suggested[0] is note and not (finding and finding[1]):  # No tactic proves what is false.
            offered += _instead(suggested[1], note, sentence)
        found += [action(mend, [diagnostic(check, note, Severity.Error, document.findings)]) for mend in offered]
    for step in check.steps[:]:
        if step.messages and (own := step.sentence) and _touches(own, start, end) and own.heading()[0] == "Suggest":
            found += [action(mend, None) for mend in _instead(step.messages[0].message, step.messages[0], own)]
    return found
