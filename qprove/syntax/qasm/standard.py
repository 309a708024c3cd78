"""Which gates of the theory Qasm a file may call without defining them, and by what names."""

from collections.abc import Iterable

from qprove.kernel import Constant
from qprove.syntax import prelude
from qprove.syntax.errors import ProverError, suggestion
from qprove.syntax.qasm.refusals import BEYOND_GATES, beyond_gates, not_unitary
from qprove.syntax.scope import Scope, Symbol
from qprove.syntax.tree import Node

#: Each with the version of OpenQASM that it belongs to.
STANDARD_FILES = {"qelib1.inc": 2, "hqslib1.inc": 2, "hqslib1_dev.inc": 2, "stdgates.inc": 3}
BUILT_IN = {"U": "U", "CX": "cx", "gphase": "gphase"}
#: Qiskit's standard gates that no standard file declares.
UNDECLARED = (
    *("r", "ryy", "rzx", "cs", "csdg", "dcx", "ecr", "iswap", "xx_plus_yy", "xx_minus_yy"),
    *("ccz", "c3sx", "rcccx"),
)
#: What hqslib1.inc adds.
TRAPPED_ION = {"U1q": "r", "Rz": "rz", "RZZ": "rzz", "ZZ": "ZZ", "Rxxyyzz": "Rxxyyzz"}
#: What only modifiers lead to.
NOT_GATES = ("negctrl", "x_phase", "y_phase", "h_phase", "swap_phase")
#: The text of hqslib1.inc gives these other matrices than tket, which writes such files, takes them for.
_DISPUTED = ("cu3", "c3sqrtx")


class Standard:
    def __init__(self, scope: Scope, notes: list[str]) -> None:
        self._scope, self._notes = scope, notes
        self.included: set[str] = set()

    def note(self, text: str) -> None:
        if text not in self._notes:
            self._notes.append(text)

    def constant(self, name: str) -> Constant:
        symbol = self._scope.get("term", name)
        assert isinstance(symbol, Symbol)
        return symbol.constant

    def may_have(self, name: str) -> bool:
        return name in BUILT_IN or (name not in NOT_GATES and bool(self._scope.entry("term", prelude.in_qasm(name))))

    def name_in_theory(self, word: Node, own: Iterable[str]) -> str:
        name, is_trapped_ion = word.text, any(file.startswith("hqslib1") for file in self.included)
        if name in BUILT_IN:
            return BUILT_IN[name]
        if name in TRAPPED_ION and is_trapped_ion:
            return TRAPPED_ION[name]
        if name in BEYOND_GATES:
            raise beyond_gates(word)
        if name == "Rxxyyzz_zphase" and is_trapped_ion:
            raise not_unitary(Node("NAME", (), word.start, word.end, "opaque"))
        if name in NOT_GATES or name in TRAPPED_ION or self._scope.get("term", prelude.in_qasm(name)) is None:
            known = [n for n in self._scope.get("module", "Qasm").names("term") if n not in (*NOT_GATES, *TRAPPED_ION)]
            hint = 'It is a gate of "hqslib1.inc".' if name in TRAPPED_ION else suggestion(name, [*own, *known])
            raise ProverError("name", f"The gate {name} is not defined.", word, hint)
        if not self.included:
            hint = 'Add the line: include "qelib1.inc"; or in OpenQASM 3: include "stdgates.inc";'
            raise ProverError("name", f"The gate {name} is not defined, since its file is not included.", word, hint)
        if is_trapped_ion and name in _DISPUTED:
            self.note(f"Read {name} as Qiskit and tket do. The text of hqslib1.inc gives it another matrix.")
        if name in UNDECLARED and not (is_trapped_ion and name in ("cs", "csdg")):
            self.note(f"The gate {name} is not declared, and was read as Qiskit's gate of that name.")
        return name
