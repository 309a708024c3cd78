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


def angles(count: int) -> str:
    """A layered ansatz with each angle under `forall`, and the same with each `Rx` written another way."""
    names = [f"t{k}" for k in range(count)]

    def side(rotation: str) -> str:
        gates = (f"{rotation.format(t=t, w=k % 4)}; CX on {k % 4} {(k + 1) % 4}" for k, t in enumerate(names))
        return f"circuit 4 [{'; '.join(gates)}]"

    first, second = side("Rx {t} on {w}"), side("H on {w}; Rz {t} on {w}; H on {w}")
    return f"Lemma l : forall {' '.join(names)} : R, {first} = {second}.\nProof. dirac. Qed.\n"


def binders(count: int) -> str:
    """Each one occurs in the statement."""
    names = [f"x{k}" for k in range(count)]
    total = " + ".join(names)
    return f"Lemma l : forall {' '.join(names)} : R, {total} = {total}.\nProof. intros. reflexivity. Qed.\n"


def hypotheses(count: int) -> str:
    """The one lemma is discharged of them all when the section ends."""
    assumed = "".join(f"Variable x{k} : R. Hypothesis h{k} : x{k} = {k}.\n" for k in range(count))
    return f"Section S.\n{assumed}Lemma l : x0 = 0. Proof. exact h0. Qed.\nEnd S.\n"


def sentences(count: int) -> str:
    return "".join(f"Definition d{k} : R := {k}.\n" for k in range(count))


def lines_of_a_sentence(count: int) -> str:
    gates = ";\n".join(f"H on {k % 4}" for k in range(count))
    return f"Definition c := circuit 4 [\n{gates}].\n"
