"""A comment as prose. `(** … *)` is Markdown. `(* … *)` is plain text, in which `*` and `_` are only themselves."""

import re
import textwrap

from markupsafe import Markup

from qprove.pages.prose import Prose

#: `---- Title`, and coqdoc's `* Title` in a comment of one line.
_RULED = re.compile(r"[-=─]{3,} *(.*?)[-=─ ]*")
_STARRED = re.compile(r"(\*{1,4}) +(.+)")
_LAID_OUT = re.compile(r"^ |\S {3,}\S|[─│┌└]", re.MULTILINE)


def comment(prose: Prose, source: str, line: int) -> Markup:
    is_markdown = source.startswith("(**") and source[3:4].isspace()
    first, _, rest = source[2 + is_markdown :].removesuffix("*)").expandtabs().partition("\n")
    # Later lines may be flush with the first word, or to the left of it.
    margin = min((len(line) - len(line.lstrip()) for line in rest.split("\n") if line.strip()), default=0)
    text = f"{first.strip()}\n{textwrap.dedent(rest)}".strip()
    if first.strip() and not rest.partition("\n")[0].strip() and margin >= 7 and not is_markdown:
        text = f"{first.strip()}\n{textwrap.indent(textwrap.dedent(rest), '    ')}".strip()
    if not text.strip("*"):
        return Markup()
    if is_markdown:
        starred = _STARRED.fullmatch(text)
        return prose.html(f"#{'#' * len(starred[1])} {starred[2]}" if starred else text, line)
    prose.line = line
    return Markup().join(_paragraph(prose, paragraph) for paragraph in re.split(r"\n(?: *\n)+", text))


def _paragraph(prose: Prose, text: str) -> Markup:
    if ruled := _RULED.fullmatch(text):
        title, _, more = ruled[1].partition(". ")
        heading = Markup("<h2>{}</h2>\n").format(prose.inline(title)) if title else Markup("<hr>\n")
        return heading + (_paragraph(prose, more) if more else "")
    if _LAID_OUT.search(text):
        return Markup("<pre>{}</pre>\n").format(textwrap.dedent(text))
    if (ruled := _RULED.match(text)) and "\n" in text:
        return _paragraph(prose, " ".join(text.split("\n")))
    return Markup("<p>{}</p>\n").format(prose.inline(text))
