"""The TeX of prose, in MathML. latex2mathml passes text and attributes through, so its tree is written out here."""

import re
from html import escape, unescape
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markupsafe import Markup

_TAGS = {"math", "mi", "mn", "mo", "ms", "mtext", "mspace", "mrow", "mfrac", "msqrt", "mroot", "mstyle", "mpadded"}
_TAGS |= {"mphantom", "msub", "msup", "msubsup", "munder", "mover", "munderover", "mtable", "mtr", "mtd"}
_ATTRIBUTES = {"display", "displaystyle", "scriptlevel", "mathvariant", "columnalign", "linethickness", "width"}
_ATTRIBUTES |= {"stretchy", "fence", "form", "accent", "largeop", "movablelimits", "lspace", "rspace"}
_ATTRIBUTES |= {"minsize", "maxsize"}
_ALIGNED = re.compile(r"(\\(?:begin|end))\{(?:aligned|align|eqnarray\*?)\}")
_EQUATION = re.compile(r"\\(?:begin|end)\{equation\*?\}|\\label\{[^}]*\}|\\nonumber\b")
_MACROS = re.compile(r"\s*\\(?:newcommand|def|DeclareMathOperator)\b")
#: TeX gives these no space around them, and stretches a bracket only after \left or \right.
_TIGHT = {"|", "∣", "‖", "/"}


class TeX:
    """A formula that begins by defining a macro defines it for the rest of the page."""

    def __init__(self) -> None:
        self._macros = ""

    def mathml(self, tex: str, is_display: bool) -> Markup:
        """A ValueError says why it cannot be typeset."""
        source = _ALIGNED.sub(r"\1{align*}", _EQUATION.sub("", tex))
        if (bare := re.sub(r"\\.", "", source)).count("{") != bare.count("}"):
            raise ValueError("This formula cannot be typeset, since its braces do not match.")
        try:
            # With the empty group, a formula that only defines macros is not an empty one.
            tree = convert_to_element(f"{self._macros}{source} {{}}", display="block" if is_display else "inline")
        except Exception as error:  # Its errors have no common class.
            raise ValueError("This formula cannot be typeset.") from error
        if unknown := next((node.text for node in tree.iter("mi") if re.match(r"\\[a-zA-Z]", node.text or "")), None):
            raise ValueError(f"This formula cannot be typeset, since {unknown} is not known.")
        if _MACROS.match(tex) and not "".join(tree.itertext()):
            self._macros += source
            return Markup()
        return Markup(_written(tree))


def _written(node: Element) -> str:
    tag, text = node.tag if node.tag in _TAGS else "mrow", unescape(node.text or "")
    attributes = {name: value for name, value in node.attrib.items() if name in _ATTRIBUTES}
    if tag == "mo" and text in _TIGHT and "fence" not in attributes:
        text, attributes = text.replace("∣", "|"), {"stretchy": "false", **attributes, "lspace": "0", "rspace": "0"}
    if tag == "mi" and len(text) == 1 and "Α" <= text <= "Ω":  # TeX sets these upright.
        attributes.setdefault("mathvariant", "normal")
    pairs = "".join(f' {name}="{escape(value)}"' for name, value in attributes.items())
    return f"<{tag}{pairs}>{escape(text)}{''.join([_written(child) for child in node])}</{tag}>"
