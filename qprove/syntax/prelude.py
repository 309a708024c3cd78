"""The library's constants that qprove's code knows by name. No other file spells one out.

A constant's name begins with its theory's, and no user's file may take the name of one of these theories.
"""

from typing import Any

from qprove.kernel import Constant, Op, Term
from qprove.syntax.scope import Scope, Space, Symbol

KET_PLUS, KET_MINUS, I_2, CX = "Gates.ketp", "Gates.ketn", "Gates.I_2", "Gates.CX"
POWER, KRON_N, BASIS, CTRL = "Gates.Mpow", "Gates.kron_n", "Gates.basis", "Gates.ctrl"
DENSITY, SUPER, PTRACE = "Gates.density", "Gates.super", "Gates.ptrace"
OBS_EQUIV, APPEND = "Gates.obs_equiv", "Gates.app"
MIX_DEN, MEA_DEN, MEA_MIX = "MMix.MixDen", "MMix.MeaDen", "MMix.MeaMix"
MEASUREMENTS = ("MMix.Mea0", "MMix.Mea1", "MMix.Mea", MEA_DEN, MEA_MIX)
NEGCTRL = "Qasm.negctrl"

#: The theories that every file starts with beside the paper's. `Dirac` exports none of them, so their names hide
#: none of a user's, and a user's theory may be called as one of them is: their modules are `Qprove.Families` and so on.
EXTENSIONS = (
    "Families",
    "Digits",
    "Sums",
    "Kets",
    "BigOperators",
    "Phases",
    "Systems",
    "Operators",
    "Paulis",
    "Bits",
    "Walsh",
    "Wires",
    "Loops",
    "ProductStates",
    "Inequalities",
    "Order",
    "Spectral",
    "Exponential",
)


def module(extension: str) -> str:
    return f"Qprove.{extension}"


SUM, PRODUCT, MATRIX_SUM, MATRIX_PRODUCT, TENSOR, DELTA, ENTRY, SWAP = (
    f"{module('Families')}.{name}" for name in ("Csum", "Cprod", "Msum", "Mprod", "Mkron", "δ", "entry", "swap")
)
PSD, NORM = f"{module('Order')}.psd", f"{module('Spectral')}.norm"
XOR, DOT, BIT = (f"{module('Bits')}.{name}" for name in ("xor", "dot", "bit"))
MATRIX_ORDER, MATRIX_ROOT = f"{module('Order')}.loewner", f"{module('Spectral')}.Msqrt"
MATRIX_EXP = f"{module('Exponential')}.exp"
#: A gate on one, two or three of n wires, a gate on more, and `for`.
NARROW_GATES = tuple(f"{module('Wires')}.gate{count}" for count in (1, 2, 3))
WIDE_GATE, LOOP = f"{module('Wires')}.gate_on", f"{module('Wires')}.loop"
CIRCUIT_ENTRIES = (*NARROW_GATES, WIDE_GATE, LOOP)
BITWISE = (XOR, DOT, BIT)
#: The last two arguments of each are its bound and its family. With each, the lemma that goes under it.
BIG_OPERATORS = {
    SUM: "sum_ext",
    PRODUCT: "prod_ext",
    MATRIX_SUM: "Msum_ext",
    MATRIX_PRODUCT: "Mprod_ext",
    TENSOR: "Mkron_ext",
    LOOP: "loop_ext",
}


def in_extensions(scope: Scope, space: Space, name: str) -> Any:
    """What the short name means in those theories, or None, whatever a file has called by that name since."""
    entries = (scope.entry(space, f"{module(extension)}.{name}") for extension in EXTENSIONS)
    return next((entry.get() for entry in entries if entry), None)


def is_from_extensions(head: Op) -> bool:
    return head.name.startswith(module(""))


def in_gates(name: str) -> str:
    return f"Gates.{name}"


def in_qasm(name: str) -> str:
    return f"Qasm.{name}"


def is_from_gates(head: Op) -> bool:
    return head.name.startswith("Gates.")


def library_constant(scope: Scope, name: str) -> Constant | None:
    """The constant of Gates with this short name, whatever a file has called by that name since."""
    symbol = scope.get("term", in_gates(name))
    return symbol.constant if isinstance(symbol, Symbol) else None


def is_up_to_phase(p: Term) -> bool:
    return p.op.name == OBS_EQUIV
