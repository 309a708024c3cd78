"""From an OpenQASM file and those that it includes to a record of what it does."""

import os
import re
from collections.abc import Callable, Container
from pathlib import Path

from qprove.kernel import Term, TooLarge
from qprove.syntax.errors import ProverError, unreadable
from qprove.syntax.qasm.angles import LATER_NAMES, Angles
from qprove.syntax.qasm.plain import Head, PlainProgram
from qprove.syntax.qasm.preamble import plain_statement
from qprove.syntax.qasm.record import Measurement, QasmError, Spot
from qprove.syntax.qasm.standard import STANDARD_FILES
from qprove.syntax.qasm.statements import statement
from qprove.syntax.qasm.tokens import tokens
from qprove.syntax.scope import Scope
from qprove.syntax.symbols import LOOKALIKES
from qprove.syntax.tree import Node

__all__ = ["Measurement", "QasmError", "QasmReader", "Spot"]

MAX_INCLUDES = 1000
_QUOTES = str.maketrans({"“": '"', "”": '"', "‘": "'"})


class _Names:
    """Those of a file's gates, registers and numbers. A ChainMap would take much of the time of each statement."""

    def __init__(self, gates: Container[str], registers: Container[str], numbers: Container[str]) -> None:
        self._gates, self._registers, self._numbers = gates, registers, numbers

    def __contains__(self, name: object) -> bool:
        return name in self._gates or name in self._registers or name in self._numbers


class QasmReader(PlainProgram):
    """`load` gives a file's text or raises OSError."""

    def __init__(
        self,
        scope: Scope,
        angles: Angles,
        load: Callable[[Path], str],
        parameter: Callable[[Node], Term],
        dynamic: bool = False,
    ) -> None:
        super().__init__(scope, angles, parameter, dynamic)
        self._load, self._includes = load, 0
        self._names = _Names(self._gates.own, self._registers.named.maps[0], self._numbers.types.maps[0])

    def read(self, path: Path) -> None:
        """Raises QasmError, or OSError if this very file cannot be read."""
        self.text = self._load(path)
        self._file(path, self.text)
        self._version.conclude()
        if not self.width:
            error = ProverError("definition", "This file declares no qubit.", hint="A register is declared: qreg q[2];")
            raise QasmError(error, Spot(path, self.text, 0, 0))

    def _file(self, path: Path, text: str) -> None:
        self._reading.append((path, text))
        text = text if text.isascii() else text.translate(LOOKALIKES | _QUOTES)
        position, node, version = 0, None, self._version
        try:
            while True:
                position, plain = self._plain_lines(text, position)
                if end := self._plain_definition(text, position, self._names):
                    position = end
                    continue
                short = plain_statement(text, position, version.number)
                if (node := short or statement(text, position, version.number, self._names)) is None:
                    break
                if not version.is_stated and node.kind != "version":
                    version.observe(node, tokens(text, position, version.number, self._names))
                self._outermost(node, plain)
                position = node.end
        except QasmError:
            raise
        except (ProverError, TooLarge) as error:
            worded = error if isinstance(error, ProverError) else ProverError("limit", f"This is too large: {error}.")
            raise QasmError(worded, self._spot(worded.at or node)) from None
        self._reading.pop()

    def _outermost(self, node: Node, plain: re.Match[str] | None) -> None:
        match node.kind:
            case "version":
                self._version_is(node)
            case "include":
                self._include(node)
            case "call":
                self._version.check_quotients(node, self._numbers)
                seen = self._call(node)
                if plain and plain.end() == node.end and plain.end(1) <= node[-1].start and node[-1].children:
                    self._heads[plain[1]] = Head(*seen)
            case _:
                measurements = len(self.measurements)
                self._run(node)
                if node.kind == "definition":
                    self._redefined(node[0].text)
                elif node.kind in ("constant", "input") and node.all("NAME")[-1].text in LATER_NAMES:
                    self._heads.clear()
                if node.kind in ("constant", "input") or len(self.measurements) > measurements:
                    self._lines.clear()

    def _version_is(self, node: Node) -> None:
        major, version = node[0].text.partition(".")[0], self._version
        if major not in ("2", "3"):
            raise ProverError("syntax", "qprove reads the versions 2 and 3 of OpenQASM.", node[0])
        if len(self._reading) == 1 and (version.number or self._registers.named):
            raise ProverError("syntax", "The version must come once, before all else.", node)
        version.number = version.number or int(major)
        version.is_stated |= len(self._reading) == 1
        version.shown.add(int(major))

    def _include(self, node: Node) -> None:
        including, source = self._reading[-1]
        name = source[node[0].start + 1 : node[0].end - 1]
        if name in STANDARD_FILES:
            self._standard.included.add(name)
            self._gates.forget_library()  # Its notes depend on what is included.
            return
        path, earlier = including.parent / name, len(self.placed)
        if (includes := self._includes + 1) > MAX_INCLUDES:
            raise ProverError("limit", f"A circuit may have at most {MAX_INCLUDES:,} includes.", node)
        try:
            if any(os.path.realpath(path) == os.path.realpath(file) for file, _ in self._reading):
                raise ProverError("file", f"{name} includes itself, in a cycle.", node[0])
            self._includes, text = includes, self._load(path)
        except (OSError, ValueError) as error:
            raise unreadable(path, error, node[0]) from None
        self._file(path, text)
        self.positions[earlier:] = [node.start] * (len(self.placed) - earlier)
