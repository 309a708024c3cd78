"""`Draw` as SVG."""

from xml.etree.ElementTree import fromstring

from support import check

from qprove.commands.circuit_layout import Diagram, Shape
from qprove.commands.circuit_svg import svg


def drawn(text):
    return [fromstring(picture) for picture in check(text).messages[-1].message.svgs]


def test_the_title_tells_the_circuit_in_the_order_of_time():
    (picture,) = drawn("Draw CX × (H ⊗ I 2) × (∣0⟩ ⊗ ∣1⟩).")
    assert picture.find("{*}title").text == (
        "A circuit of 2 gates on 2 wires, from ∣0⟩, ∣1⟩. First H on wire 0. Then control on wire 0, NOT on wire 1."
    )
    box, control, target = picture.find("{*}rect"), *picture.findall("{*}g")
    (x, upper), (same_x, lower) = (map(float, g.get("transform")[10:-1].split()) for g in (control, target))
    assert float(box.get("x")) + float(box.get("width")) < x == same_x and upper < lower


def test_an_equation_gives_both_sides_in_the_colour_of_the_text():
    pictures = drawn("Draw SWAP = CX × XC × CX.")
    assert [len(picture.findall("{*}g")) for picture in pictures] == [2, 6]
    colours = {part.get(key) for picture in pictures for part in picture.iter() for key in ("fill", "stroke")}
    assert colours == {None, "none", "currentColor"}


def test_a_label_stays_text():
    picture = fromstring(svg(Diagram(["<a>"], [[Shape({0: "</text>&"})]])))
    assert [text.text for text in picture.findall("{*}text")] == ["<a>", "</text>&"]
