"""`Registers (a b : d) (q : 2).` They last to the end of their section, or of their file."""

from qprove.kernel import NAT
from qprove.state.state import Reply, State
from qprove.syntax import prelude
from qprove.syntax.elaborator import Elaborator
from qprove.syntax.errors import ProverError
from qprove.syntax.registers import REGISTERS, Register, Swaps, declared
from qprove.syntax.scope import Lazy
from qprove.syntax.tree import Node

_EXAMPLE = "Write it as in Registers (a b : d) (q : 2)."


def declare(state: State, node: Node) -> Reply:
    registers, e = dict(declared(state.scope)), Elaborator(state.scope)
    swaps = Swaps(e.library(prelude.SWAP, node).constant, e.library(prelude.in_gates("SWAP"), node).constant())
    binders = node[0]
    for group in (group for group in binders if group.kind != "annotation"):
        annotation = (group if group.children else binders).find("annotation")
        if annotation is None or group.kind == "implicit_group":
            raise ProverError("syntax", "A register needs its dimension, in round brackets.", group, _EXAMPLE)
        if e.is_sort(annotation[0]):
            raise ProverError("sort", "A register has a dimension, and this is a sort.", annotation[0], _EXAMPLE)
        size = e.term(annotation[0], NAT)
        for name in group.all("NAME", "hole") or [group]:
            if name.kind == "hole" or "." in name.text:
                raise ProverError("name", "A register needs a plain name.", name, _EXAMPLE)
            if name.text in registers:
                raise ProverError("name", f"There is a register {name.text} already.", name, "Choose another name.")
            registers[name.text] = Register(name.text, size, len(registers), swaps)
    return Reply(state._replace(scope=state.scope.extended({REGISTERS: Lazy.of(registers)})))
