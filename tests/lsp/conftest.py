"""A real server in its own process, and an editor's ways of talking to it."""

import asyncio
import sys

import pytest_asyncio
from lsprotocol import types
from pytest_lsp import ClientServerConfig

WAIT = 60  # seconds before a server counts as hung


class Editor:
    def __init__(self, client, folder):
        self.client, self.folder, self._versions = client, folder, {}

    def uri(self, name):
        return (self.folder / name).as_uri()

    def document(self, name="Main.qv"):
        return types.TextDocumentIdentifier(self.uri(name))

    def write(self, text, name="Main.qv", span=None):
        """Opens the document, or replaces its text, or the span (line, character, line, character) of it."""
        uri, version = self.uri(name), self._versions.get(name, 0) + 1
        self._versions[name] = version
        self.client.diagnostics.pop(uri, None)
        if version == 1:
            item = types.TextDocumentItem(uri, "qprove", version, text)
            return self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        change = (
            types.TextDocumentContentChangePartial(self.range(*span), text)
            if span
            else types.TextDocumentContentChangeWholeDocument(text)
        )
        changed = types.VersionedTextDocumentIdentifier(version, uri)
        return self.client.text_document_did_change(types.DidChangeTextDocumentParams(changed, [change]))

    @staticmethod
    def range(*span):
        return types.Range(types.Position(*span[:2]), types.Position(*span[2:]))

    async def diagnostics(self, condition, name="Main.qv"):
        """Waits for diagnostics that meet the condition."""
        async with asyncio.timeout(WAIT):
            while (found := self.client.diagnostics.get(self.uri(name))) is None or not condition(list(found)):
                await asyncio.sleep(0.01)
        return list(found)

    async def ask(self, method, line, character, name="Main.qv"):
        kind = types.METHOD_TO_TYPES[method][2] if method in types.METHOD_TO_TYPES else types.TextDocumentPositionParams
        params = kind(self.document(name), types.Position(line, character))
        return await asyncio.wait_for(self.client.protocol.send_request_async(method, params), WAIT)


@pytest_asyncio.fixture
async def start(tmp_path):
    """Starts a server with the given flags. Each must shut down in order at the end, whatever it is doing."""
    clients = []

    async def started(*flags, encodings=None):
        client = await ClientServerConfig([sys.executable, "-m", "qprove", "lsp", *flags]).start()
        clients.append(client)
        general = types.GeneralClientCapabilities(position_encodings=encodings)
        hover = types.HoverClientCapabilities(content_format=[types.MarkupKind.Markdown])
        outline = types.DocumentSymbolClientCapabilities(hierarchical_document_symbol_support=True)
        text = types.TextDocumentClientCapabilities(hover=hover, document_symbol=outline)
        await client.initialize_session(
            types.InitializeParams(types.ClientCapabilities(general=general, text_document=text))
        )
        return Editor(client, tmp_path)

    yield started
    for client in clients:
        await asyncio.wait_for(client.shutdown_session(), WAIT)
        await client.stop()
        assert client._server.returncode == 0


@pytest_asyncio.fixture
async def editor(start):
    return await start("--stdio", "--timeout", "600")
