"""The library's constants that qprove's code knows by name. No other file spells one out.

A constant's name begins with its theory's, and no user's file may take the name of one of these theories.
"""

from qprove.kernel import Constant, Op, Term
from qprove.syntax.scope import Scope, Symbol

KET_PLUS, KET_MINUS, I_2, CX = "Gates.ketp", "Gates.ketn", "Gates.I_2", "Gates.CX"
POWER, KRON_N, BASIS, CTRL = "Gates.Mpow", "Gates.kron_n", "Gates.basis", "Gates.ctrl"
DENSITY, SUPER, PTRACE = "Gates.density", "Gates.super", "Gates.ptrace"
OBS_EQUIV, APPEND = "Gates.obs_equiv", "Gates.app"
MIX_DEN, MEA_DEN, MEA_MIX = "MMix.MixDen", "MMix.MeaDen", "MMix.MeaMix"
MEASUREMENTS = ("MMix.Mea0", "MMix.Mea1", "MMix.Mea", MEA_DEN, MEA_MIX)
NEGCTRL = "Qasm.negctrl"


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
