"""Pointed hints for the slips that newcomers make."""

import re
from collections.abc import Iterable, Sequence

from qprove.kernel import NUMERAL, Term, numeral, op
from qprove.syntax import prelude
from qprove.syntax.errors import ProverError, figure, plural
from qprove.syntax.tree import Node

#: Names from paper and from other tools, and what to write here.
UNKNOWN_NAMES = {
    "i": "The imaginary unit is Ci.",
    "j": "The imaginary unit is Ci.",
    "e": "e^(it) is written Cexp t.",
    "exp": "e^(it) is written Cexp t.",
    "pi": "π is written π, \\pi or PI.",
    "tr": "The trace is written trace A.",
    "Tr": "The trace is written trace A.",
    "abs": "The modulus is written Cmod z.",
    "Hadamard": "The Hadamard gate is H.",
    "Toffoli": "The Toffoli gate is TOF.",
    "CCX": "The Toffoli gate is TOF.",
    "qasm": 'A circuit is read with the file name in quotes: qasm "adder.qasm".',
    "dagger": "The adjoint is written A† or A^\\dagger.",
    "conj": "The conjugate is written z^*.",
    "tan": "Write sin t / cos t.",
    **dict.fromkeys(("det", "rank"), "The library has no determinant and no rank."),
    **dict.fromkeys(("log", "log2", "ln"), "The library has no logarithm, and so no entropy."),
}
_PRODUCT = "A product is written with × or *."
_SUM = "A sum is written ∑ i < n, t or \\sum i < n, t, where i runs from 0 to n - 1."
_WORDS = {"and": "Write /\\ for and.", "or": "Write \\/ for or.", "implies": "Write -> for implies."}
#: Notation from paper, from TeX and from other languages. The first to cover the place of a syntax error is the hint.
_NOTATIONS = {
    r"==": "Equality is written with one =.",
    r"!=": "Write <> or ≠.",
    r"‖|\|\|[^|]+\|\|": "The norm is written norm A.",
    r"[|∣][+-]i[>⟩]": "The eigenvectors of Y are S * |+> and S * |->.",
    r"\|[\w ]+\|(?!>)": "The modulus is written Cmod z.",
    r"\^\s*[{(]?\s*(?:⊗|\\otimes)\s*\w": "n copies of A side by side are written kron_n n A.",
    r"[\^_]\{": "Braces do not group. Write A ^ (n + 1), or A^\\dagger.",
    r"\{[^{},]+,": "An anticommutator is written out: A * B + B * A.",
    r"\\[dt]?frac": "A fraction is written a / b.",
    r"\\(?:ket|bra)": "A ket is written |v>, a bra <u|, and their product <u|v>.",
    r"[·⋅∙]|\\cdot": _PRODUCT,
    r"[²³¹]": "A power is written with ^, as in x ^ 2.",
    r"(?:∑|Σ|\\sum)\s*(?:_[^,]*|\w+\s*(?:=|∈|in\b|,))|(?:\bsum|Σ)\s+\w+\s*<[^,]*,": _SUM,
    r"\bfor\s+(?:all|every)\b[^,]*,": "Write forall as one word.",
    r"\bon(?:\s+\w+)+\s*,": "Wires stand side by side, and ; separates the gates: [H on 0; CX on 0 1].",
    r"\A(?:lemma|theorem|definition|variables?|compute|check|proof|qed)\b.*": "A command starts with a capital letter.",
    r"\A(?:Lemma|Theorem|Example|Corollary)\b[^:]*\Z": "A lemma is written Lemma name : statement.",
    r"\ADefinition\b(?:(?!:=).)*\Z": "A definition is written Definition name := term.",
}
_NEAR = 200  # characters on either side of an error
EXP_OF_NUMBER = "exp takes a matrix. For a number, e^(it) is written Cexp t."
IMAGINARY_ANGLE = "Cexp t is e^(it), with the i built in: write Cexp t, not Cexp (Ci * t)."


def for_notation(source: str, start: int, end: int, at: int) -> str:
    """For a syntax error at that place, in the sentence from start to end."""
    first = max(start, at - _NEAR)
    text = "…" * (first > start) + source[first : min(end, at + _NEAR)] + "…" * (at + _NEAR < end)
    place = at - first + (first > start)
    for pattern, hint in _NOTATIONS.items():
        if any(found.start() <= place < found.end() for found in re.finditer(pattern, text, re.DOTALL)):
            return hint
    return ""


def for_connective(nodes: Iterable[Node]) -> str:
    """For one that is spelt as a word."""
    return next((_WORDS[node.text] for node in nodes if node.text in _WORDS), "")


def for_juxtaposition(args: Sequence[Node]) -> str:
    """For arguments after a term that takes none."""
    return for_connective(args) or _PRODUCT


def for_product(a: Term, b: Term) -> str:
    (m, n), (o, p) = a.sort.args, b.sort.args
    if a.op is op.kron or (m is n and o is p and n.op is o.op is NUMERAL and n.data > o.data):
        return "×, ⊗ and .* share one level and group to the left. Bracket each tensor, as in (A ⊗ B) × (C ⊗ D)."
    if n is numeral(1):
        return "For two states side by side, use ⊗." if p is n else "An operator stands to the left of its ket."
    if m is n and n.op is o.op is NUMERAL and n.data and o.data > n.data and o.data % n.data == 0:
        return f"Give the gate its idle wires, as in G ⊗ I {figure(o.data // n.data)}."
    if p is numeral(1) and m is n and n.op is o.op is NUMERAL and n.data.bit_count() == o.data.bit_count() == 1:
        gate, state = (plural(size.data.bit_length() - 1, "qubit") for size in (n, o))
        return f"The gate acts on {gate}, and the state has {state}."
    return "The left factor needs as many columns as the right one has rows."


def for_daggered_argument(head: str, sign: str) -> str:
    return f"{sign} binds tighter than an application, so here it takes the angle alone. Write ({head} t){sign}."


def for_state_size(name: str, numbers: Sequence[Term], size: Term) -> str:
    """For a state that does not fit the wires that were named."""
    if size.op is not NUMERAL or size.data.bit_count() != 1 or size.data < 2:
        return ""
    qubits = size.data.bit_length() - 1
    if name in (prelude.MEA_DEN, prelude.MEA_MIX):
        short, wire = name.partition(".")[2], min(numbers[1].data if numbers[1].op is NUMERAL else 0, qubits - 1)
        rule = f"{short} n k measures wire k of the wires 0 to n, so n is one less than the count of qubits."
        return f"{rule} For {plural(qubits, 'qubit')}, write {short} {qubits - 1} {wire}."
    return (
        f"ptrace n k takes the count of wires, here {qubits}, and then one of them." if name == prelude.PTRACE else ""
    )


def check_indices(name: str, args: Sequence[Term], at: Node) -> None:
    """Refuses a wire or a basis state that does not exist. The definitions are total, and would mean something else."""
    if len(args) < 2 or args[0].op is not NUMERAL or args[1].op is not NUMERAL:
        return
    n, k = args[0].data, args[1].data
    if name == prelude.BASIS and k.bit_length() > n:
        hint = "To wrap round, write Nat.modulo k (2 ^ n)."
        raise ProverError(
            "dimension", f"The basis of {plural(n, 'qubit')} has no state {figure(k)}: they count from 0.", at, hint
        )
    if (name == prelude.PTRACE and k >= n) or (name in prelude.MEASUREMENTS and k > n):
        wires = n if name == prelude.PTRACE else n + 1
        raise ProverError(
            "dimension",
            f"There is no wire {figure(k)} among {plural(wires, 'wire')}.",
            at,
            "Wires are numbered from 0.",
        )
