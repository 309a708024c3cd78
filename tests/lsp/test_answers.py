"""Hover, definitions, completion, the outline and code actions, through the protocol."""

from pathlib import Path

import pytest
from lsprotocol import types
from pygls.uris import to_fs_path

pytestmark = pytest.mark.asyncio
TEXT = """Require Import Base.
Section s.
Definition G := H × B.
Lemma twice (A : Square 2) : A = G -> A ⊗ X = G ⊗ X.
Proof. intros E. rewrite E. reflexivity. Qed.
End s.
Goal I 2 × X = X. rewrite Mmult_1_l. operate_reduce. Qed.
Check twice. (* G *)
Goal X = X. do 10000 (do 10000 (do 10000 symmetry)). Qed.
Check G.
"""


def at(piece, text=TEXT):
    before = text[: text.index(piece)]
    return before.count("\n"), len(before.rpartition("\n")[2])


async def test_names_are_explained_found_and_completed_while_a_tactic_runs_away(editor, tmp_path):
    (tmp_path / "Base.qv").write_text("(* 𝜓 *) Definition B := H.", encoding="utf-8")
    editor.write(TEXT)
    for piece, expected in {
        "G ->": "G : Square 2 := H × B",
        "A ⊗": "A : Square 2",
        "E. refl": "E : A = G",
        "twice (": "rests on the laws alone",
        "rewrite E": "Example:",
        "Mmult_1_l": "Mmult_1_l : forall",
        "⊗": "\\otimes",
        "Section": "Opens a scope",
    }.items():
        assert expected in (await editor.ask(types.TEXT_DOCUMENT_HOVER, *at(piece))).contents.value
    assert "Square 2" in (await editor.ask(types.TEXT_DOCUMENT_HOVER, 9, 6)).contents.value
    assert await editor.ask(types.TEXT_DOCUMENT_HOVER, *at("G *)")) is None

    for piece, (file, span) in {
        "G ->": ("Main.qv", (2, 11, 2, 12)),
        "twice.": ("Main.qv", (3, 6, 3, 11)),
        "E. refl": ("Main.qv", (4, 14, 4, 15)),
        "B.": ("Base.qv", (0, 20, 0, 21)),
        "Base": ("Base.qv", (0, 0, 0, 0)),
    }.items():
        found = await editor.ask(types.TEXT_DOCUMENT_DEFINITION, *at(piece))
        assert found == types.Location(editor.uri(file), editor.range(*span))
    for name in ("H", "operate_reduce", "Mmult_1_l", "reflexivity"):
        found = await editor.ask(types.TEXT_DOCUMENT_DEFINITION, *at(name))
        assert name in Path(to_fs_path(found.uri)).read_text(encoding="utf-8").split("\n")[found.range.start.line]

    items = (await editor.ask(types.TEXT_DOCUMENT_COMPLETION, *at("E. refl"))).items
    assert items[0].label == "E"
    assert (await editor.client.completion_item_resolve_async(items[0])).detail == "A = G"
    assert "dirac" in [item.label for item in (await editor.ask(types.TEXT_DOCUMENT_COMPLETION, 4, 7)).items]
    assert "Base" in [item.label for item in (await editor.ask(types.TEXT_DOCUMENT_COMPLETION, 0, 16)).items]

    section, *others = await editor.client.text_document_document_symbol_async(
        types.DocumentSymbolParams(editor.document())
    )
    assert [(s.name, s.range.end.line) for s in (section, *section.children)] == [("s", 5), ("G", 2), ("twice", 4)]
    assert [symbol.name for symbol in others] == ["Goal", "Goal"]


async def test_an_escape_completes_to_its_symbol(editor):
    editor.write("(* 𝜓 *) Check X \\oti\nCheck X^\\dag")
    for position, edit in {(0, 21): ((0, 17, 0, 21), "⊗"), (1, 12): ((1, 7, 1, 12), "†")}.items():
        (item,) = (await editor.ask(types.TEXT_DOCUMENT_COMPLETION, *position)).items
        assert item.text_edit == types.TextEdit(editor.range(*edit[0]), edit[1])


async def test_the_first_action_mends_the_error(editor):
    for text, piece in [
        ("Goal X = X. reflexivty. Qed.", "reflexivty"),
        ("Goal Hadamard = H. reflexivity. Qed.", "Hadamard"),
        ("Definition G := X Definition F := G.", "X"),
        ("Definition G := (X × X.", "("),
        ("Goal X = X. reflexivity.", "Goal"),
        ("Goal H × H = I 2. reflexivity. Qed.", "reflexivity"),
        ("Goal X = X. Qed.", "Qed"),
        ("Goal X = X. Suggest. Qed.", "Suggest"),
    ]:
        editor.write(text)
        await editor.diagnostics(bool)
        params = types.CodeActionParams(
            editor.document(), editor.range(*at(piece, text) * 2), types.CodeActionContext([])
        )
        first, *_ = await editor.client.text_document_code_action_async(params)
        (edit,) = first.edit.changes[editor.uri("Main.qv")]
        editor.write(edit.new_text, span=(0, edit.range.start.character, 0, edit.range.end.character))
        assert await editor.diagnostics(lambda _: True) == [], (text, first.title)
