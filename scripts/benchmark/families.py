"""The generated inputs."""

import math
import random
from collections.abc import Iterable


def program(width: int, lines: Iterable[str]) -> str:
    return "\n".join(['OPENQASM 2.0;\ninclude "qelib1.inc";', f"qreg q[{width}];", *lines, ""])


def _ladder_lemma(width: int, circuit: str) -> str:
    zeros, ones = (f"∣{bit * width}⟩" for bit in "01")
    return f"Lemma ladder : {circuit} × {zeros} = /√2 .* {zeros} .+ /√2 .* {ones}.\n"


def ladder_of_tensors(width: int) -> str:
    """The paper's Toffoli ladder, with every idle wire written out."""
    rungs = [(0, "H", 1), (0, "CX", 2), *((top, "TOF", 3) for top in range(width - 2))]
    layers = [" ⊗ ".join(["I_2"] * top + [gate] + ["I_2"] * (width - top - size)) for top, gate, size in rungs]
    return _ladder_lemma(width, " × ".join(f"({layer})" for layer in reversed(layers))) + "Proof. operate_reduce. Qed."


def ladder_as_circuit(width: int) -> str:
    gates = ["H on 0", "CX on 0 1", *(f"TOF on {i} {i + 1} {i + 2}" for i in range(width - 2))]
    return _ladder_lemma(width, f"circuit {width} [{'; '.join(gates)}]") + "Proof. dirac. Qed."


def ladder_in_qasm(width: int) -> str:
    return program(
        width, ["h q[0];", "cx q[0],q[1];", *(f"ccx q[{i}],q[{i + 1}],q[{i + 2}];" for i in range(width - 2))]
    )


def _half_turn_over(k: int) -> str:
    """π/2^k as Qiskit writes it. Not every reader takes a denominator of 64 bits."""
    return f"pi/{1 << k}" if k < 5 else repr(math.pi / (1 << k))


def fourier(width: int, decomposed: bool) -> str:
    def turn(i: int, j: int) -> str:
        half, cx = _half_turn_over(j - i + 1), f"cx q[{j}],q[{i}];"
        parts = [f"rz({half}) q[{j}];", cx, f"rz(-{half}) q[{i}];", cx, f"rz({half}) q[{i}];"]
        return "\n".join(parts) if decomposed else f"cp({_half_turn_over(j - i)}) q[{j}],q[{i}];"

    return program(
        width, (line for i in range(width) for line in [f"h q[{i}];", *(turn(i, j) for j in range(i + 1, width))])
    )


def lemmas(count: int) -> str:
    """No two are the same."""
    return "".join(f"Lemma l{k} : H × Rz {k} × H = Rx {k}. Proof. operate_reduce. Qed.\n" for k in range(count))


def random_pair(count: int, width: int = 20) -> tuple[str, str]:
    """A circuit of Clifford and T gates, and the same with each gate written another way."""
    forms = [("h a;", "s a; sx a; s a;"), ("t a;", "s a; tdg a;"), ("cx a,b;", "h b; cz a,b; h b;")]
    chance = random.Random(0)
    gates = [(chance.choice(forms), *chance.sample(range(width), 2)) for _ in range(count)]
    first, second = (
        program(width, (form[side].replace("a", f"q[{a}]").replace("b", f"q[{b}]") for form, a, b in gates))
        for side in (0, 1)
    )
    return first, second
