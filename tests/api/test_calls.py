"""The Python API, and the examples of its manual page."""

import doctest
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import sympy
from support import ROOT

import qprove


def test_the_manuals_examples():
    text = (ROOT / "docs" / "python.md").read_text(encoding="utf-8").replace("```", "")
    examples = doctest.DocTestParser().get_doctest(text, {}, "python.md", None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert (failed, attempted > 10) == (0, True)


@pytest.mark.parametrize(
    ("statement", "tactic"),
    [
        ("X = Z", "dirac"),
        ("X = Z", "idtac"),
        ("X = Z", "Admitted. Goal True. split"),
        ("X = Z", "Abort. Goal True. split"),
        ("X = Z", "Back. Goal True. split"),
        ("True. split. Qed. Goal False", "split"),
        ("X = (* Z", "dirac"),
        ("X", "dirac"),
    ],
)
def test_prove_returns_nothing_but_a_proof_of_the_statement(statement, tactic):
    with pytest.raises(qprove.ProofError):
        qprove.prove(statement, tactic)


def test_an_error_has_its_place_in_the_statement():
    with pytest.raises(qprove.ProofError) as raised:
        qprove.prove("X = Q")
    assert (raised.value.kind, raised.value.line, raised.value.column) == ("name", 1, 5)


def test_a_failed_run_changes_nothing():
    session = qprove.Session()
    session.run("Lemma l : X = X /\\ H = H.")
    with pytest.raises(qprove.ProofError):
        session.run("split. reflexivity. nonsense.")
    assert (len(session.goals), session.script.strip()) == (1, "Lemma l : X = X /\\ H = H.")


def test_a_report_is_false_unless_it_passes(tmp_path):
    (tmp_path / "Own.qv").write_text("Lemma gap : X = Z. Admitted.")
    assert not qprove.check_file(tmp_path / "Own.qv")
    assert qprove.check_string("Require Import Own.\r\nCheck gap.", include=[tmp_path])
    with pytest.raises(FileNotFoundError):
        qprove.check_file(tmp_path / "none.qv")


def test_two_circuits(tmp_path):
    for name, gate in (("a", "z"), ("b", "rz(pi)"), ("c", "reset")):
        (tmp_path / name).write_text(f'include "qelib1.inc"; qreg q[1]; {gate} q;')
    assert qprove.equiv(tmp_path / "a", tmp_path / "b")
    assert not qprove.equiv(tmp_path / "a", tmp_path / "b", exact_phase=True)
    with pytest.raises(qprove.ProofError, match="not unitary"):
        qprove.equiv(tmp_path / "a", tmp_path / "c")


def test_variables_become_symbols():
    session = qprove.Session()
    session.run("Variables (t : R) (v : Vector 2).")
    t, v = sympy.Symbol("t", real=True), sympy.symbols("v_0_0 v_1_0")
    assert session.term("Pg t * v").to_sympy() == sympy.Matrix([v[0], sympy.exp(sympy.I * t) * v[1]])
    with pytest.raises(ValueError, match="entries"):
        qprove.term("kron_n 30 H").to_sympy()


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("(X × Z)† ⊗ I_2", r"{\left(X \, Z\right)}^\dagger \otimes I_2"),
        ("Cexp (π / 4) * <+|", r"e^{i\,\frac{\pi }{4}} \, \langle {+}|"),
        ("[[0, 1], [1, 0]] ^ 12", r"{\begin{pmatrix} 0 & 1 \\ 1 & 0 \end{pmatrix}}^{12}"),
        ("forall θ, Rz θ ≈ Pg θ", r"\forall {\theta}\ : R,\ \mathrm{Rz}\ {\theta} \approx \mathrm{Pg}\ {\theta}"),
    ],
)
def test_latex(text, latex):
    assert qprove.term(text).latex().replace(" ", "") == latex.replace(" ", "")


def test_threads_take_turns_and_the_interpreter_is_left_as_it_was():
    limit = sys.getrecursionlimit()
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(qprove.prove, [f"T ^ {8 * k} = I" for k in range(8)]))
    assert sys.getrecursionlimit() == limit


def test_a_lemma_pickles():
    session = qprove.Session(timeout=None)
    session.run(
        "Definition G := H * X. Section S. Variable t : R. Lemma l : Rz t * G = Rz t * H * X. dirac. Qed. End S."
    )
    for lemma in (session.lemmas["l"], session.prove("G† * G = I")):
        again = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(lemma))))
        assert again and again == lemma and lemma == again and hash(again) == hash(lemma)
        assert again._repr_latex_() == lemma._repr_latex_()
        assert list(map(str, again.statement.sides)) == list(map(str, lemma.statement.sides))
    assert again != session.lemmas["l"]


def test_reports_and_errors_pickle():
    report = qprove.check_string("Lemma l : X = Z. Proof. dirac. Qed.")
    assert pickle.loads(pickle.dumps(report)).as_json() == report.as_json()
    with pytest.raises(qprove.ProofError) as raised:
        qprove.prove("X = Z")
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)


def test_a_theory_of_the_user_is_read_again_by_each_call(tmp_path):
    for gate, verdict in (("X", True), ("Z", False)):
        (tmp_path / "Mine.qv").write_text(f"Definition G := {gate}.")
        assert bool(qprove.check_string("Require Import Mine. Goal G = X. dirac. Qed.", include=tmp_path)) is verdict
