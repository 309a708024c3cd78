"""Markdown as HTML that runs nothing and fetches nothing."""

import os
import re
from base64 import b64encode
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt
from markdown_it.token import Token
from markupsafe import Markup, escape
from mdit_py_plugins.anchors import anchors_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.front_matter import front_matter_plugin

from qprove.document.markdown import OPTIONS
from qprove.pages.links import Linker
from qprove.pages.tex import TeX
from qprove.state.reports import Place, Problem
from qprove.state.sources import Sources, shown

_SCHEMES = ("http", "https", "mailto")
_IMAGES = {".png": "png", ".jpg": "jpeg", ".jpeg": "jpeg", ".gif": "gif", ".webp": "webp", ".svg": "svg+xml"}
_HTML_COMMENT = re.compile(r"<!--.*?-->", re.DOTALL)
_MATHS = ("math_inline", "math_inline_double", "math_block")
#: The rules beyond CommonMark that take whole lines.
BLOCK_EXTENSIONS = ("table", "math_block", "front_matter")


class Prose:
    """The prose of one page. Its relative links start at `folder`."""

    def __init__(self, linker: Linker, folder: Path) -> None:
        self._linker, self._folder, self._tex = linker, folder, TeX()
        self.parser = MarkdownIt("commonmark", OPTIONS).enable(["table", "strikethrough"]).use(front_matter_plugin)
        self.parser.use(dollarmath_plugin, allow_labels=False, allow_space=False, double_inline=True)
        self.parser.use(anchors_plugin, max_level=6)
        self.warnings: list[Problem] = []
        #: The line of the file that is in hand, for a warning.
        self.line = 1

    def html(self, text: str, line: int = 1) -> Markup:
        return self.rendered(self.parser.parse(text), line)

    def inline(self, text: str) -> Markup:
        """For text that is not Markdown, but for its `code` and its maths."""
        parser = MarkdownIt("zero").enable("backticks").use(dollarmath_plugin, allow_space=False, double_inline=True)
        return self.rendered(parser.parseInline(text), self.line)

    def rendered(self, tokens: Sequence[Token], line: int = 1) -> Markup:
        """`line` is the one on which their text began."""
        return Markup(self.parser.renderer.render(self._settled(tokens, line), self.parser.options, {}))

    def _warn(self, message: str, hint: str) -> None:
        self.warnings.append(Problem(Place(self.line, 1), None, message, hint))

    def _settled(self, tokens: Sequence[Token], line: int) -> list[Token]:
        """With finished HTML in the place of each token that must not be written in the usual way."""
        settled, is_link = [], True
        for token in tokens:
            self.line = line + token.map[0] if token.map else self.line + (token.type in ("softbreak", "hardbreak"))
            html = self._html(token)
            if token.type == "link_open":
                is_link = bool(address := self._address(str(token.attrs["href"])))
                token.attrs["href"] = address or ""
            if token.type in ("link_open", "link_close") and not is_link:
                html = ""
            elif token.type == "inline":
                token = token.copy(children=self._settled(token.children or [], line))
            elif style := token.attrs.pop("style", ""):  # The pages allow no style but their sheet.
                token.attrs["class"] = str(style).removeprefix("text-align:")
            settled.append(token if html is None else Token("html_inline", "", 0, content=str(html)))
        return settled

    def _html(self, token: Token) -> str | None:
        match token.type:
            case "html_inline":
                return escape(_HTML_COMMENT.sub("", token.content))
            case "html_block":
                text = _HTML_COMMENT.sub("", token.content).strip()
                return text and Markup('<p class="raw">{}</p>\n').format(text)
            case "fence" | "code_block":
                return Markup('<pre class="unchecked">{}</pre>\n').format(token.content)
            case "front_matter":
                return ""
            case "image":
                return self._image(token)
            case kind if kind in _MATHS:
                return self._maths(token)
        return None

    def _maths(self, token: Token) -> Markup:
        try:
            formula = self._tex.mathml(token.content, is_display=token.type != "math_inline")
        except ValueError as error:
            self._warn(str(error), "It is shown as it is written.")
            return Markup("<code>{0}{1}{0}</code>").format(token.markup, token.content)
        form = "inline" if token.type == "math_inline" else "display"
        return formula and Markup('<span class="maths {}">{}</span>').format(form, formula)

    def _address(self, link: str) -> str | None:
        if link.startswith("#") or link.partition(":")[0].lower() in _SCHEMES:
            return link
        path, _, anchor = link.partition("#")
        if (file := self._file(path)) and (page := self._linker.to_file(file)):
            return f"{page}#{anchor}" if anchor else page
        hint = "Publish that file too, or link to it by its whole address. It is shown as text."
        self._warn(f"The link to {shown(unquote(link))[:200]} leads to no page.", hint)
        return None

    def _file(self, link: str) -> Path | None:
        if re.match(r"[^/]*:|/", link) or "\0" in (path := unquote(urlsplit(link).path)):
            return None
        return Path(os.path.normpath(self._folder / path))

    def _image(self, token: Token) -> Markup:
        """One beside the notes becomes part of the page. One from the web becomes a link."""
        link, words = str(token.attrs["src"]), "".join(child.content for child in token.children or ())
        if link.partition(":")[0].lower() in _SCHEMES:
            return Markup('<a class="remote" href="{}">{}</a>').format(link, words or link)
        file = self._file(link)
        try:
            if file and (kind := _IMAGES.get(file.suffix.lower())):
                data = b64encode(Sources().read(file)).decode()
                return Markup('<img src="data:image/{};base64,{}" alt="{}">').format(kind, data, words)
            cause = f"It must be a relative path to a file that ends in one of {', '.join(_IMAGES)}."
        except OSError as error:
            cause = f"{error.strerror}."
        self._warn(f"The image {shown(unquote(link))[:200]} is left out.", cause)
        return escape(words)
