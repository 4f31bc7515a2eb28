"""An editor with a small workspace, on pytest-lsp's client."""

import asyncio
import os
from collections.abc import AsyncIterator
from pathlib import Path

import pytest
import pytest_lsp
from lsprotocol import types as lsp
from pytest_lsp import ClientServerConfig, LanguageClient

MAIN = """\
const N = 2;
agent R[i in 1..N] { beliefs working; goals [charged]; }
service Desk { }
include "parts/rules.vgoal";
properties {
  ctl few: AG count{a in R. a.docked} <= 1;
  ctl idle: AG !R1.docked;
}
"""
RULES = """\
actions { working implies work; granted implies dock; docked implies undock; }
events {
  sent:(Desk) grant implies insert granted;
  low implies delete low and send!(Desk) request;
  forall r. sent:(r) release implies delete holder(r);
  forall r. waiting(r) and count{h. holder(h)} < 1
    implies delete waiting(r) and insert holder(r) and send:(r) grant;
  forall r. sent!(r) request implies insert waiting(r);
  docked implies send:(Desk) release;
}
effects {
  work: work implies low and not working;
  dock: dock implies docked and not granted;
  undock: undock implies charged and not docked;
}
"""


class Editor:
    def __init__(self, client: LanguageClient, folder: Path) -> None:
        self.client, self.folder = client, folder
        self.texts = {"main.vgoal": MAIN, "parts/rules.vgoal": RULES}
        self.version = 0
        for name, text in self.texts.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(text)

    async def start(self, encodings: list[str] | None = None) -> lsp.InitializeResult:
        capabilities = pytest_lsp.client_capabilities("visual-studio-code")
        capabilities.general.position_encodings = encodings
        capabilities.workspace.did_change_watched_files = None
        capabilities.workspace.code_lens = None
        params = lsp.InitializeParams(capabilities=capabilities, root_uri=self.folder.as_uri())
        return await self.client.initialize_session(params)

    def uri(self, name: str) -> str:
        return (self.folder / name).as_uri()

    def document(self, name: str) -> lsp.TextDocumentIdentifier:
        return lsp.TextDocumentIdentifier(self.uri(name))

    def open(self, name: str, text: str | None = None) -> None:
        self.texts[name] = self.texts[name] if text is None else text
        item = lsp.TextDocumentItem(self.uri(name), "vgoal", self.version, self.texts[name])
        self.client.text_document_did_open(lsp.DidOpenTextDocumentParams(item))

    def position(self, name: str, words: str) -> lsp.Position:
        """Where `|` stands in some words of a file."""
        text = self.texts[name]
        before = text[: text.index(words.replace("|", "")) + words.index("|")].split("\n")
        return lsp.Position(len(before) - 1, len(before[-1].encode("utf-16-le")) // 2)

    def at(self, name: str, words: str) -> dict:
        return {"text_document": self.document(name), "position": self.position(name, words)}

    def apply(self, name: str, edits: list[lsp.TextEdit]) -> None:
        for edit in sorted(edits, key=lambda edit: edit.range.start, reverse=True):
            lines = self.texts[name].split("\n")
            start, end = (
                sum(len(line) + 1 for line in lines[: place.line]) + place.character
                for place in (edit.range.start, edit.range.end)
            )
            self.texts[name] = self.texts[name][:start] + edit.new_text + self.texts[name][end:]
            self.version += 1
            change = lsp.TextDocumentContentChangePartial(edit.range, edit.new_text)
            document = lsp.VersionedTextDocumentIdentifier(self.version, self.uri(name))
            params = lsp.DidChangeTextDocumentParams(document, [change])
            self.client.text_document_did_change(params)

    def replace(self, name: str, old: str, new: str) -> None:
        place = lsp.Range(self.position(name, f"|{old}"), self.position(name, f"{old}|"))
        self.apply(name, [lsp.TextEdit(place, new)])

    async def problems(self, name: str, count: int) -> list[lsp.Diagnostic]:
        """Waits until the server reports so many for a file."""
        for _ in range(1000):
            found = self.client.diagnostics.get(self.uri(name))
            if found is not None and len(found) == count:
                return list(found)
            await asyncio.sleep(0.01)
        raise AssertionError(self.client.diagnostics)

    def lines(self, locations: list[lsp.Location]) -> list[str]:
        return [f"{place.uri.split('/')[-1]}:{place.range.start.line + 1}" for place in locations]


@pytest_lsp.fixture(config=ClientServerConfig(server_command=[os.environ["VGOAL"], "lsp"]))
async def client(lsp_client: LanguageClient) -> AsyncIterator[None]:
    yield
    await lsp_client.shutdown_session()


@pytest.fixture
def unstarted(client: LanguageClient, tmp_path: Path) -> Editor:
    folder = tmp_path / "my fleet"
    folder.mkdir()
    return Editor(client, folder)


@pytest.fixture
async def editor(unstarted: Editor) -> Editor:
    await unstarted.start()
    return unstarted
