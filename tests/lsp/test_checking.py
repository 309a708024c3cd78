"""Diagnostics and goals, through the protocol."""

import pytest
from lsprotocol import types

pytestmark = pytest.mark.asyncio
GOALS = "qprove/goals"
RUNAWAY = "do 10000 (do 10000 (do 10000 symmetry))."


def clean(found):
    return not found


async def test_errors_come_and_go_and_a_counterexample_follows(editor):
    editor.write("Lemma l : X = Z.\nProof. dirac. Qed.\nCompute X × X.")
    error, answer = await editor.diagnostics(lambda found: found and "is false" in found[0].message)
    assert (error.range.start, error.severity) == (types.Position(1, 7), types.DiagnosticSeverity.Error)
    assert answer.severity == types.DiagnosticSeverity.Information
    editor.write("X", span=(0, 14, 0, 15))
    assert [found.message for found in await editor.diagnostics(lambda found: len(found) == 1)] == [answer.message]
    editor.write("Lemma a : X = X. Admitted. Lemma b : X = X. apply a. Qed.")
    assumed = await editor.diagnostics(lambda found: len(found) == 2)
    assert assumed[1].message == "b is assumed: it rests on a."


async def test_goals_are_those_at_the_position(editor):
    editor.write("Lemma l (A : Square 2) : A = X -> A = X /\\ H = H.\nProof. intros E. split.\nexact E. dirac. Qed.")
    assert (await editor.ask(GOALS, 0, 0)).goals == []
    first, second = (await editor.ask(GOALS, 1, 23)).goals
    assert (first.variables, first.hypotheses, first.target) == (["A : Square 2"], ["E : A = X"], "A = X")
    assert second.target == "H = H"
    assert len((await editor.ask(GOALS, 1, 20)).goals) == 1
    assert (await editor.ask(GOALS, 99, 0)).messages == ["l is proved."]
    assert (await editor.ask(GOALS, 0, 0, "Other.qv")).messages == ["This document is not open."]


@pytest.mark.parametrize(("encoding", "width"), [("utf-16", 2), ("utf-8", 4), ("utf-32", 1)])
async def test_positions_count_code_units_and_only_line_ends_end_lines(start, encoding, width):
    editor = await start(encodings=[encoding])
    editor.write("(* \u2028\f *)\r\n(* 𝜓 *) Goal X = nope.\r\nreflexivity. Qed.\r\n")
    (error,) = await editor.diagnostics(bool)
    span = (1, 16 + width, 1, 20 + width)
    assert error.range == editor.range(*span)
    editor.write("X", span=span)
    await editor.diagnostics(clean)


async def test_a_change_to_a_theory_or_a_circuit_rechecks_its_users(editor, tmp_path):
    circuit = 'include "qelib1.inc"; qreg q[1]; {} q[0];'
    (tmp_path / "Base.qv").write_text("Definition G := X.")
    (tmp_path / "Middle.qv").write_text("Require Export Base.")
    (tmp_path / "c.qasm").write_text(circuit.format("x"))
    editor.write('Require Import Middle. Goal G = qasm "c.qasm". dirac. Qed.')
    await editor.diagnostics(clean)
    editor.write("Definition G := Z.", "Base.qv")
    await editor.diagnostics(bool)
    (tmp_path / "c.qasm").write_text(circuit.format("z"))
    await editor.diagnostics(clean)
    editor.client.text_document_did_close(types.DidCloseTextDocumentParams(editor.document("Base.qv")))
    await editor.diagnostics(bool)
    editor.write(circuit.format("x"), "c.qasm")
    await editor.diagnostics(clean)
    assert not editor.client.diagnostics.get(editor.uri("c.qasm"))


async def test_a_runaway_tactic_freezes_nothing(editor):
    editor.write(f"Check nope.\nGoal X = X.\n{RUNAWAY}\nQed.")
    await editor.diagnostics(bool)
    after = await editor.ask(GOALS, 3, 0)
    assert ([goal.target for goal in after.goals], after.messages[-1][:15]) == (["X = X"], "Line 3 is still")
    editor.write("Goal H = H. reflexivity. Qed.", "Other.qv")
    await editor.diagnostics(clean, "Other.qv")
    editor.write("Goal X = X.\nreflexivity.\nQed.")
    await editor.diagnostics(clean)
    editor.write(f"Goal X = X.\n{RUNAWAY}\nQed.")  # The server must shut down in the middle of it.
    assert len((await editor.ask(GOALS, 1, 0)).goals) == 1


async def test_flags(start, tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "Base.qv").write_text("Definition G := X.")
    editor = await start("--laws-only", "-I", str(tmp_path / "lib"), "--timeout", "3")
    editor.write(f"Require Import Base. Goal G = G. {RUNAWAY} Qed.")
    (error,) = await editor.diagnostics(bool)
    assert error.message == "This took more than 3 seconds."


async def test_only_the_blocks_of_notes_are_checked(editor):
    editor.write("# Notes\n\nSome prose.\n\n```coq\nGoal X = X.\nnope.\nQed.\n```\n", "notes.md")
    (error,) = await editor.diagnostics(bool, "notes.md")
    assert error.range == editor.range(6, 0, 6, 4)
    assert (await editor.ask(GOALS, 6, 0, "notes.md")).goals[0].target == "X = X"
