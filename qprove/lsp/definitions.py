"""Where a name is declared: in the proof, in this file, in a required theory, or in the library."""

import inspect
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from lsprotocol import types

from qprove.document.library import is_shipped
from qprove.document.names import has
from qprove.engine import identities
from qprove.engine.calls import Primitive
from qprove.kernel import laws
from qprove.lsp.checks import Check
from qprove.lsp.documents import Document
from qprove.lsp.meanings import Meaning, meaning_of
from qprove.lsp.outline import span_of
from qprove.lsp.text import Text
from qprove.state.sources import LIBRARY_FOLDERS, Reads, Sources
from qprove.syntax.errors import ProverError
from qprove.syntax.sentences import LEMMA_WORDS, Sentence, split

_WORDS = {"term": {"Definition", "Fixpoint"}, "fact": {*LEMMA_WORDS, "Axiom", "Definition"}, "tactic": {"Ltac"}}
_STRING = re.compile(r'"([^"\n]+)"')
_TOP = types.Range(types.Position(0, 0), types.Position(0, 0))


def definition(sources: Sources, document: Document, check: Check, offset: int) -> types.Location | None:
    if not check.is_code(offset):
        return None
    read = [Path(file) for file, digest in document.reads.digests.items() if digest]
    if (string := check.text.match_at(offset, _STRING)) and check.path:
        circuit = check.path.parent / string[1]
        return types.Location(circuit.as_uri(), _TOP) if sources.is_file(circuit) else None
    if (word := check.text.match_at(offset)) is None:
        return None
    index = check.index_at(word.start())
    if any(
        step.sentence and step.sentence.heading()[0] in ("Require", "From") for step in check.steps[index + 1 :][:1]
    ):
        return next((types.Location(path.as_uri(), _TOP) for path in _files(word[0], read, sources)), None)
    if (meaning := meaning_of(check, word)) is None:
        return None
    if sentence := _own(check, index, meaning):
        return types.Location(document.uri, check.text.range(*span_of(meaning.name.rpartition(".")[2], sentence)))
    return next(_elsewhere(meaning, read, sources, check.text.encoding), None)


def _own(check: Check, index: int, meaning: Meaning) -> Sentence | None:
    name, where, state = meaning
    if where == "local":
        for before, step in zip(check.steps[index::-1], check.steps[index + 1 :: -1], strict=False):
            if has(step.state, where, name) and not has(before.state, where, name):
                return step.sentence
        return None
    short = name.rpartition(".")[2]
    if state.scope.entry(where, name) is not state.scope.entry(where, f"{state.module}.{short}"):
        return None
    return _declaration((step.sentence for step in check.steps[:] if step.sentence), meaning)


def _declaration(sentences: Iterable[Sentence], meaning: Meaning) -> Sentence | None:
    """A definition by `some` declares its `_spec` lemma too."""
    short = meaning.name.rpartition(".")[2]
    for sentence in sentences:
        word, name = sentence.heading()
        is_specified = (word, meaning.where) == ("Definition", "fact")
        if word in _WORDS[meaning.where] and short == (f"{name}_spec" if is_specified else name):
            return sentence
    return None


def _files(module: str, read: list[Path], sources: Sources) -> Iterator[Path]:
    name = f"{module.rpartition('.')[2]}.qv"
    yield from (path for path in read if path.name == name)
    yield from (folder / name for folder in LIBRARY_FOLDERS if sources.is_file(folder / name))


def _elsewhere(meaning: Meaning, read: list[Path], sources: Sources, encoding: str) -> Iterator[types.Location]:
    name, where, state = meaning
    if where == "local":
        return
    scope, short, entry = state.scope, name.rpartition(".")[2], state.scope.entry(where, name)
    if where == "tactic" and isinstance(tactic := scope.get(where, name), Primitive):
        code = inspect.unwrap(tactic.run).__code__
        line = types.Position(code.co_firstlineno - 1, 0)
        yield types.Location(Path(code.co_filename).as_uri(), types.Range(line, line))
    modules = [module for space, module in scope.entries() if space == "module"]
    homes = [module for module in modules if scope.entry(where, f"{module}.{short}") is entry]
    for path in (path for home in homes for path in _files(home, read, sources)):
        with suppress(OSError, ProverError):
            text = Text(Reads().text(Sources() if is_shipped(path) else sources, path), encoding)
            if sentence := _declaration(split(text.source), meaning):
                yield types.Location(path.as_uri(), text.range(*span_of(short, sentence)))
    for path in (Path(inspect.getfile(module)) for module in (laws, identities) if "Laws" in homes):
        text = Text(path.read_text(encoding="utf-8"), encoding)
        if found := re.search(rf"(?<!\w){re.escape(short)}(?!\w)", text.source):
            yield types.Location(path.as_uri(), text.range(*found.span()))
