"""Cells as a user runs them, in a shell that keeps each output as a notebook would."""

import sys

import nbformat
import pytest
from IPython.core.interactiveshell import InteractiveShell
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from support import ROOT
from traitlets.config import Config

from qprove.notebook import cells, magics

USES_U = "Lemma l : U * U = I. Proof. dirac. Qed."


class Page:
    def __init__(self, shell, has_ids):
        self.shell, self.has_ids, self.outputs, self.current = shell, has_ids, {}, []
        self.displays = {}

    def display(self, data, raw, display_id=None, update=False):
        if update:
            self.displays[display_id].update(data)
        else:
            self.displays[display_id] = data
            self.current.append(data)

    def python(self, cell, source):
        self.current = self.outputs[cell] = []
        return self.shell.run_cell(source, cell_id=cell if self.has_ids else None)

    def run(self, cell, text, flags=""):
        return self.python(cell, f"%%qprove {flags}\n{text}").success

    def shown(self, cell, kind="text/plain"):
        return "\n".join(output[kind] for output in self.outputs[cell])

    @property
    def lemmas(self):
        return set(self.python("session", "%qprove session").result.lemmas)

    @property
    def passes(self):
        return self.python("check", "%qprove check").success


@pytest.fixture(params=[True, False], ids=["ids", "no ids"])
def page(request, monkeypatch, tmp_path):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
    shell = InteractiveShell(config=Config(HistoryManager={"enabled": False}))
    shell.kernel = None
    page = Page(shell, request.param)
    monkeypatch.setattr(magics, "display", page.display)
    shell.run_line_magic("load_ext", "qprove")
    return page


def test_an_edit_checks_later_cells_again(page):
    assert page.run("a", "Definition U := X.") and page.run("b", USES_U)
    assert "l is proved" in page.shown("b")
    assert page.run("a", "Definition U := 2 * X.")
    assert "proved" not in page.shown("b") and "no longer pass" in page.shown("a")
    assert not page.lemmas and not page.passes
    assert not page.run("a", "Definition U := nothing.")
    assert "proved" not in page.shown("b")
    assert page.run("a", "Definition U := H.")
    assert "l is proved" in page.shown("b") and page.passes


def test_an_error_is_placed_and_explained(page):
    assert not page.run("a", "Lemma l : forall t, Rz t = Pg t.\nProof. reflexivity. Qed.")
    assert "line 3, column 8" in page.shown("a") and "t = 1" in page.shown("a")


def test_a_proof_spans_cells(page):
    for is_again in (False, True):
        assert page.run("a", "Lemma l : forall t, Rz t * Rz (-t) = I. Proof.")
        assert r"\forall" in page.shown("a", "text/markdown")
        assert page.passes == (is_again and page.has_ids)  # With ids, the later steps are replayed.
        assert page.run("b", "intros t.") and page.run("c", "dirac. Qed.")
        assert page.lemmas == {"l"} and page.passes
    assert page.run("a", "Lemma l : forall t, Rz t = I. Proof.")
    assert "proved" not in page.shown("c") and not page.lemmas


def test_cells_run_out_of_order(page):
    assert not page.run("b", USES_U)
    assert page.run("a", "Definition U := X.") and page.run("b", USES_U)
    assert page.run("above", "Definition V := Z.") and page.run("a", "Definition U := V.")
    assert page.lemmas == {"l"} and page.passes


def test_a_changed_hypothesis_is_replaced(page):
    assert page.run("a", "Section S. Variable U : Square 2. Hypothesis E : U = X.") and page.run("b", USES_U)
    assert page.run("a", "Section S. Variable U : Square 2. Hypothesis E : U = 2 * X.")
    assert not page.lemmas


def test_an_interrupt_leaves_nothing_looking_proved(page, monkeypatch):
    assert page.run("a", "Definition U := X.") and page.run("b", USES_U)

    def interrupted(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(cells, "run", interrupted)
        assert not page.run("a", "Definition U := Z.")
    assert "Not checked" in page.shown("a") and "Not checked" in page.shown("b") and not page.passes
    assert page.run("a", "Definition U := Z.") and page.lemmas == {"l"}


def test_flags(page):
    assert not page.run("a", "Lemma l : X = Z. Admitted.")
    assert page.run("a", "Lemma l : X = Z. Admitted.", "--allow-assumed") and page.passes
    assert page.run("b", "Goal X = X. dirac. Qed.", "--scratch") and page.lemmas == {"l"}
    for name in "mn":
        assert page.run(name, f"Lemma {name} : H * H = I. dirac. Qed.", "--name one")
    assert page.lemmas == {"l", "n"}
    assert page.python("c", "%qprove drop l").success and page.lemmas == {"n"}
    assert page.python("c", "%qprove options --laws-only --timeout 30").success
    assert page.python("c", "%qprove session").result._session.state.settings.laws_only
    assert page.python("c", "%qprove reset").success and not page.lemmas
    assert not page.run("d", "Check X.", "--nothing") and not page.run("d", "Back.")


def test_text_stays_text(page):
    assert not page.run("a", "Check nothing. (* ``` <b>$x$</b> \x1b *)")
    before, inside, after = page.shown("a", "text/markdown").split("````")
    assert "<b>" in inside and "<b>" not in before + after and "\x1b" not in inside


@pytest.fixture
def execute(monkeypatch, tmp_path):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    return lambda notebook: NotebookClient(notebook, kernel_name="python3", timeout=300).execute()


def test_the_example_runs_and_shows_what_it_has_saved(execute):
    def outputs(notebook):
        return [output["data"].get("text/markdown") for cell in notebook.cells for output in cell.get("outputs", ())]

    example = nbformat.read(ROOT / "examples" / "bell.ipynb", 4)
    saved = outputs(example)
    assert outputs(execute(example)) == saved != []


def test_a_false_lemma_fails_a_notebook(execute):
    sources = ["%load_ext qprove", "%%qprove\nGoal X = Z. dirac. Qed."]
    with pytest.raises(CellExecutionError, match="tactic error"):
        execute(nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources))))
