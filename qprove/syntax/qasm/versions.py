"""Where the versions 2 and 3 of OpenQASM read one text in two ways, and which of them a file is that does not say."""

from collections.abc import Callable, Iterable

from qprove.syntax.errors import ProverError
from qprove.syntax.qasm.numbers import Numbers
from qprove.syntax.qasm.record import QasmError, Spot
from qprove.syntax.qasm.refusals import not_a_power
from qprove.syntax.qasm.standard import STANDARD_FILES
from qprove.syntax.tree import Node

_TOKENS_OF_3 = {"qubit", "bit", "input", "const", "@", "=", ":", "PHYSICAL", "TIME"}
_PARTS_OF_3 = {"loop", "box", "set", "constant"}


class Version:
    def __init__(self, spot: Callable[[Node | None], Spot]) -> None:
        self._spot = spot
        self.number: int | None = None
        #: Whether the file itself has a version line, and not only one that it includes.
        self.is_stated = False
        # Without that line: the versions that the text shows, and the first thing that version 3 would refuse.
        self.shown: set[int] = set()
        self._refusal: QasmError | None = None

    def observe(self, statement: Node, tokens: Iterable[Node]) -> None:
        for token in tokens:
            if token.kind in _TOKENS_OF_3 or token.text == "gphase":
                self.shown.add(3)
            elif token.kind == "STRING" and token.text[1:-1] in STANDARD_FILES:
                self.shown.add(STANDARD_FILES[token.text[1:-1]])
            elif token.text == "^" and token.kind == "**":
                self._refuse_in_3(not_a_power(token))
        if any(part.kind in _PARTS_OF_3 for part in statement.walk()):
            self.shown.add(3)

    def check_quotients(self, node: Node, numbers: Numbers) -> None:
        """OpenQASM 3 takes 1/2 for 0 and OpenQASM 2 for a half, and tools differ on which they follow."""
        if self.is_stated and self.number == 2:
            return
        try:
            for part in node.walk():
                if part.kind == "div" and numbers.is_integer(part):
                    numbers.whole(part, "This quotient of two integers")
        except ProverError as error:
            error.hint = "OpenQASM 3 would round it down. For a fraction, write 1.0 / 2."
            self._refuse_in_3(error)

    def _refuse_in_3(self, refusal: ProverError) -> None:
        """What shows the version may come last, so a refusal waits for the end of the file."""
        if self.number == 3:
            raise refusal
        self._refusal = self._refusal or QasmError(refusal, self._spot(refusal.at))

    def conclude(self) -> None:
        if (refusal := self._refusal) is None or self.shown == {2}:
            return
        if 3 in self.shown:
            hint = f"{refusal.hint} The file has no version line, and uses what only version 3 has."
            raise QasmError(ProverError(refusal.kind, str(refusal), None, hint), refusal.spot)
        message = "The versions 2 and 3 of OpenQASM read this differently, and the file does not say which it is."
        hint = "Begin the file with OPENQASM 2.0; or with OPENQASM 3.0;"
        raise QasmError(ProverError("syntax", message, None, hint), refusal.spot)
