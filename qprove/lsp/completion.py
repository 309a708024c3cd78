"""The symbols and names that fit at the cursor. The editor filters them further as one types."""

import re

from lsprotocol import types

from qprove.commands.vocabulary import ESCAPE, SYMBOLS, WORD, Role, names_after, replaced_by
from qprove.lsp.checks import Check
from qprove.state.sources import LIBRARY_FOLDERS
from qprove.state.state import State
from qprove.syntax.sentences import without_comments

Kind = types.CompletionItemKind
_KINDS: dict[Role, Kind] = {
    "word": Kind.Keyword,
    "tactic": Kind.Function,
    "hints": Kind.Enum,
    "local": Kind.Variable,
    "fact": Kind.Method,
    "term": Kind.Constant,
}
_REPL_WORDS = {"Undo", "Back", "Next", "Restart", "Reset", "Save", "Load", "Recover", "Quit"}
_AT_A_THEORY = re.compile(r"\bRequire\s+(?:Import|Export)\s[\w\s]*$")
_MOST_BEFORE = 200


def symbols(check: Check, offset: int) -> list[types.CompletionItem] | None:
    """None unless the cursor follows a backslash and any letters."""
    if not check.is_code(offset):
        return []
    before = check.code[max(offset - _MOST_BEFORE, 0) : offset]
    if (typed := ESCAPE.search(before)) is None or typed.end() < len(before):
        return None
    if before.endswith("/\\"):  # This is a conjunction, and Enter after it should start a line.
        return []
    items = []
    for name in (name for name in SYMBOLS if name.startswith(typed[1])):
        old = replaced_by(name, typed)
        edit = types.TextEdit(check.text.range(offset - len(old), offset), SYMBOLS[name])
        spelt = old.removesuffix(typed[1]) + name
        items.append(
            types.CompletionItem(name, kind=Kind.Operator, detail=SYMBOLS[name], filter_text=spelt, text_edit=edit)
        )
    return items


def names(check: Check, offset: int) -> list[types.CompletionItem]:
    step = check.steps[check.index_at(offset)]
    since = check.code[step.sentence.end if step.sentence else 0 : offset]
    if since.count("(*") > since.count("*)"):
        return []
    before = without_comments(since)[-_MOST_BEFORE:].replace("\n", " ")
    prefix = word[0] if (word := WORD.search(before)) else ""
    if _AT_A_THEORY.search(before):
        found = dict.fromkeys(_theories(step.state), Kind.Module)
    else:
        roles = names_after(step.state, before.removesuffix(prefix))
        found = {name: _KINDS[role] for name, role in roles.items() if role != "word" or name not in _REPL_WORDS}
    return [
        types.CompletionItem(name, kind=kind, sort_text=f"{place:05}")
        for place, (name, kind) in enumerate(found.items())
        if prefix[:1].lower() in name.lower()
    ]


def _theories(state: State) -> list[str]:
    folders = (*([state.path.parent] if state.path else []), *state.settings.include, *LIBRARY_FOLDERS)
    return [path.stem for folder in folders for path in sorted(folder.glob("*.qv")) if path != state.path]
