"""LaTeX and MathML say what the text says."""

import re
from xml.etree.ElementTree import fromstring

import pytest
from support import ROOT

from qprove.syntax.latex import latex
from qprove.syntax.mathml import mathml
from qprove.syntax.parser import parse_sentence
from qprove.syntax.sentences import LEMMA_WORDS, split


def tree(text, **options):
    return fromstring(f"<p>{mathml(text, **options).replace('<wbr>', '')}</p>")


def outline(element):
    inside = [outline(child) for child in element]
    is_layout = element.tag in ("msup", "msub", "mfrac", "msqrt", "munder", "mtr")
    return f"{element.tag}[{' '.join(inside)}]" if is_layout else (element.text or "") + "".join(inside)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("/√2 .* (∣0⟩ .+ |1>)", "mfrac[1 msqrt[2]]⋅(|0⟩+|1⟩)"),
        ("(A × B)† ⊑ √(A + B)", "(A×Bmsup[) †]⊑msqrt[A+B]"),
        ("∑ i < n, ⟨i∣A∣i⟩", "munder[∑ i<n]⟨i|A|i⟩"),
        ("norm (A - B) ^ 2 >= 0", "‖A−Bmsup[‖ 2]≥0"),
        ("exp A ^ 2", "(msup[e A]msup[) 2]"),
        ("Cexp (a + b)", "msup[e i(a+b)]"),
        ("(x ⊕ y) mod 2", "(x⊕y)mod2"),
        ("(CX on q r)", "(CXonqr)"),
        ("[[1, 0], [0, -1]]", "(mtr[1 0]mtr[0 −1])"),
        ("forall x (* <b> *), ~ x <> 1%R", "∀x,¬x≠1"),
    ],
)
def test_mathml(text, expected):
    assert outline(tree(text)) == expected


def test_a_name_has_its_link_and_text_stays_text():
    page = tree('H = qasm "<b>&.qasm"', link={"H": '"><b>'}.get)
    assert [(a.text, a.get("href")) for a in page.iter("a")] == [("H", '"><b>')]
    assert '"<b>&.qasm"' in "".join(page.itertext())


def test_a_line_may_break_after_an_operator():
    assert len(tree("A × (B + C) = D")) == 4


def test_a_power_of_a_call_is_not_a_power_of_its_argument():
    assert latex("f x ^ 2") == r"{\left(f\ x\right)}^{2}"


@pytest.mark.parametrize("path", sorted((ROOT / "theories").rglob("*.qv")), ids=lambda path: path.stem)
def test_every_statement_of_the_library_is_typeset(path):
    for sentence in split(path.read_text(encoding="utf-8")):
        if sentence.heading()[0] in LEMMA_WORDS:
            statement = parse_sentence(sentence)[-1]
            text = sentence.source[statement.start : statement.end]
            numbers = {node.text for node in statement.walk() if node.kind == "NUMBER"}
            assert numbers <= {number.text for number in tree(text).iter("mn")}
            bare = re.sub(r"\\(mathrm|text|operatorname|begin|end)\{[^}]*\}|\\[a-zA-Z]+", "", latex(text))
            assert not re.search(r"[^ -~]|[a-z]{2}|%", bare), text
