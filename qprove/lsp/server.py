"""The handlers. Each runs on the event loop, and leaves to the worker all that needs a term."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams
from pygls.lsp.server import LanguageServer
from pygls.protocol import LanguageServerProtocol, lsp_method
from pygls.uris import to_fs_path

from qprove.commands.vocabulary import meaning
from qprove.document.steps import Note
from qprove.lsp import actions, completion
from qprove.lsp.checks import Check
from qprove.lsp.definitions import definition
from qprove.lsp.diagnostics import diagnostics
from qprove.lsp.documents import Document, Documents
from qprove.lsp.goals import goals_at
from qprove.lsp.hover import hover
from qprove.lsp.outline import flattened, outline
from qprove.lsp.text import Text
from qprove.state.settings import Settings
from qprove.state.state import State
from qprove.syntax.errors import ProverError

T = TypeVar("T")
#: In seconds: how long a request waits for one sentence, how often it looks, and how often the disk is looked at.
PATIENCE, GLANCE, TICK = 2.0, 0.005, 0.3
_HANDLERS: list[tuple[str, Any, Callable[..., Any]]] = []


class _Protocol(LanguageServerProtocol):
    @lsp_method(types.TEXT_DOCUMENT_DID_CHANGE)
    def lsp_text_document__did_change(self, params: types.DidChangeTextDocumentParams) -> Iterator[Any]:
        """`Text` applies the edit. pygls would end lines at a form feed too, and alter the edit's range to fit."""
        yield self.fm.features[types.TEXT_DOCUMENT_DID_CHANGE], (params,), None


class Server(LanguageServer):
    def __init__(self, settings: Settings, version: str) -> None:
        super().__init__("qprove", version, protocol_cls=_Protocol)
        self.documents = Documents(settings, lambda document: self._soon(partial(self.publish, document)))
        self.published: dict[str, list[types.Diagnostic]] = {}
        self.is_shut_down = False
        self.completed_in: State | None = None  # where the latest list of completions was made
        self._loop: asyncio.AbstractEventLoop | None = None
        for method, options, handler in _HANDLERS:
            self.feature(method, options)(handler)

    def _soon(self, work: Callable[[], None]) -> None:
        if self._loop and not self._loop.is_closed():
            self._loop.call_soon_threadsafe(work)

    def tick(self, slow: tuple[Check, ...] = ()) -> None:
        """Looks at the disk, and shows what has been found by each check that was running at the last tick too."""
        if not self.is_shut_down:
            self._loop, documents = asyncio.get_running_loop(), self.documents.all()
            self._loop.call_later(TICK, self.tick, tuple(d.check for d in documents if not d.check.is_finished))
            self.documents.look_at_disk()
            for document in documents:
                if document.check in slow and not document.check.is_finished:
                    self.publish(document, only_news=True)

    def publish(self, document: Document, only_news: bool = False) -> None:
        uri, check = document.uri, document.check
        if self.is_shut_down or self.documents.get(uri) is not document or not (check.is_finished or only_news):
            return
        found = diagnostics(check, document.findings)
        if not only_news or found != self.published.get(uri, []):
            self.published[uri] = found
            self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, found, check.version))

    async def reach(self, document: Document, position: types.Position | None) -> tuple[Check, int]:
        """Waits until the check has passed the position (or has ended), or is held up by one sentence."""
        while self.documents.get(document.uri) is document:
            check = document.check
            offset = check.text.offset(position) if position else len(check.text.source)
            if check.is_finished or (check.steps and check.index_at(offset) + 1 < len(check.steps)):
                return check, offset
            self.documents.hurry(document)
            if check.steps and self.documents.seconds_on_this_sentence > PATIENCE:
                return check, offset
            await asyncio.sleep(GLANCE)
        raise asyncio.CancelledError

    async def suggest(self, document: Document, note: Note) -> None:
        """Waits for the tactics that may mend a failure, unless the text changes or the check is held up."""
        check = document.check
        if document.suggested is None or document.suggested[0] is not note:
            document.wanted = note
            self.documents.scheduler.wake()
        while document.wanted is note and document.check is check and self.documents.get(document.uri) is document:
            if self.documents.seconds_on_this_sentence > PATIENCE:
                return
            await asyncio.sleep(GLANCE)

    async def answer(self, params: Any, question: Callable[[Document, Check, int], T]) -> T | None:
        """None for a document that is not open, and for an answer too large to work out."""
        if (document := self.documents.get(params.text_document.uri)) is None:
            return None
        check, offset = await self.reach(document, getattr(params, "position", None))
        if not check.steps:
            return None
        try:
            return await asyncio.wrap_future(self.documents.scheduler.ask(partial(question, document, check, offset)))
        except ProverError:
            return None


def _on(method: str, options: object = None) -> Callable[[Callable[..., T]], Callable[..., T]]:
    def register(handler: Callable[..., T]) -> Callable[..., T]:
        _HANDLERS.append((method, options, handler))
        return handler

    return register


@_on(types.INITIALIZE)
def _initialize(ls: Server, _: types.InitializeParams) -> None:
    ls.tick()


@_on(types.SHUTDOWN)
def _shutdown(ls: Server, _: None) -> None:
    ls.is_shut_down = True
    ls.documents.scheduler.stop()


@_on(types.TEXT_DOCUMENT_DID_OPEN)
def _open(ls: Server, params: types.DidOpenTextDocumentParams) -> None:
    item = params.text_document
    path = to_fs_path(item.uri) if item.uri.startswith("file:") else None
    text = Text(item.text, types.PositionEncodingKind(ls.workspace.position_encoding).value)
    ls.documents.put(item.uri, Path(path) if path else None, text, item.version)


@_on(types.TEXT_DOCUMENT_DID_CHANGE)
def _change(ls: Server, params: types.DidChangeTextDocumentParams) -> None:
    if document := ls.documents.get(params.text_document.uri):
        text = document.check.text
        for change in params.content_changes:
            text = text.edited(change)
        ls.documents.put(document.uri, document.check.path, text, params.text_document.version)


@_on(types.TEXT_DOCUMENT_DID_CLOSE)
def _close(ls: Server, params: types.DidCloseTextDocumentParams) -> None:
    ls.documents.close(params.text_document.uri)
    ls.published.pop(params.text_document.uri, None)
    ls.text_document_publish_diagnostics(types.PublishDiagnosticsParams(params.text_document.uri, []))


@_on(types.TEXT_DOCUMENT_DID_SAVE)
def _save(ls: Server, _: types.DidSaveTextDocumentParams) -> None:
    ls.documents.recheck_users()


@_on(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)
def _files_changed(ls: Server, _: types.DidChangeWatchedFilesParams) -> None:
    ls.documents.recheck_users()


@_on("qprove/goals")
async def _goals(ls: Server, params: Any) -> dict[str, Any]:
    def question(document: Document, check: Check, offset: int) -> dict[str, Any]:
        running = document.draft.in_hand if document.draft and not check.is_finished else None
        is_held_up = running and running.end <= offset and check.index_at(offset) + 1 == len(check.steps)
        return goals_at(check, offset, document.findings, running.start if running and is_held_up else None)

    try:
        uri, position = params.textDocument.uri, types.Position(params.position.line, params.position.character)
    except (AttributeError, TypeError, ValueError):
        raise JsonRpcInvalidParams("qprove/goals takes a textDocument with a uri, and a position.") from None
    place = types.TextDocumentPositionParams(types.TextDocumentIdentifier(uri), position)
    why = "The goals are too large to show." if ls.documents.get(uri) else "This document is not open."
    return await ls.answer(place, question) or {"goals": [], "messages": [why]}


@_on(types.TEXT_DOCUMENT_HOVER)
async def _hover(ls: Server, params: types.HoverParams) -> types.Hover | None:
    return await ls.answer(params, lambda _, check, offset: hover(check, offset))


@_on(types.TEXT_DOCUMENT_DEFINITION)
async def _definition(ls: Server, params: types.DefinitionParams) -> types.Location | None:
    return await ls.answer(params, partial(definition, ls.documents.library.sources))


@_on(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=["\\"], resolve_provider=True))
async def _completion(ls: Server, params: types.CompletionParams) -> types.CompletionList | None:
    def question(_: Document, check: Check, offset: int) -> types.CompletionList:
        ls.completed_in = check.state_at(offset)
        return types.CompletionList(is_incomplete=False, items=completion.names(check, offset))

    # Symbols need no state, so they do not wait for the check.
    check = (document := ls.documents.get(params.text_document.uri)) and document.check
    if check and (found := completion.symbols(check, check.text.offset(params.position))) is not None:
        return types.CompletionList(is_incomplete=False, items=found)
    return await ls.answer(params, question)


@_on(types.COMPLETION_ITEM_RESOLVE)
async def _resolve(ls: Server, item: types.CompletionItem) -> types.CompletionItem:
    if item.detail is None and ls.completed_in:
        with suppress(ProverError):
            answer = ls.documents.scheduler.ask(partial(meaning, ls.completed_in, item.label))
            item.detail = await asyncio.wrap_future(answer)
    return item


@_on(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
def _outline(
    ls: Server, params: types.DocumentSymbolParams
) -> list[types.DocumentSymbol] | list[types.SymbolInformation] | None:
    if (document := ls.documents.get(params.text_document.uri)) is None:
        return None
    symbols, able = outline(document.check), ls.client_capabilities.text_document
    takes_a_tree = able and able.document_symbol and able.document_symbol.hierarchical_document_symbol_support
    return symbols if takes_a_tree else flattened(symbols, document.uri)


@_on(types.TEXT_DOCUMENT_CODE_ACTION, types.CodeActionOptions(code_action_kinds=[types.CodeActionKind.QuickFix]))
async def _actions(ls: Server, params: types.CodeActionParams) -> list[types.CodeAction] | None:
    if (document := ls.documents.get(params.text_document.uri)) is None:
        return None
    check, end = await ls.reach(document, params.range.end)
    span = check.text.offset(params.range.start), end
    # An editor asks at each move of the cursor. The search for tactics takes seconds, so it waits for a person to ask.
    if params.context.trigger_kind != types.CodeActionTriggerKind.Automatic and (note := actions.stuck(check, *span)):
        await ls.suggest(document, note)
    return actions.actions(document, check, *span) if document.check is check else None


def serve(settings: Settings, version: str, requests: BinaryIO, replies: BinaryIO) -> int:
    """Until the editor says to exit, or goes away. The exit code is the protocol's: 0 only after a shutdown."""
    server = Server(settings, version)
    try:
        server.start_io(requests, replies)
    finally:
        server.documents.scheduler.stop()
    return 0 if server.is_shut_down else 1
