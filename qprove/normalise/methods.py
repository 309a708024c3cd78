"""The methods of the normaliser, in the order in which they are tried. A new one is a file and a row here."""

from qprove.normalise import by_algebra, by_contraction, by_diagrams, by_paulis, by_units
from qprove.normalise.questions import ByRewriting, Direct, Method, Question


def _always(question: Question) -> bool:
    return True


def _is_wide_circuit(question: Question) -> bool:
    is_plain = not question.matrix_equations and by_contraction.has_indices(question) and question.is_fixed
    return is_plain and by_diagrams.suits_entries(question)


METHODS: list[Method] = [
    # Two long circuits whose rotations cancel.
    Direct(by_paulis.has_long_circuits, by_paulis.by_rotations),
    ByRewriting(by_diagrams.has_no_unknowns, by_diagrams.on_qubits, is_complete=True, is_cheapest=True),
    # Other fixed sizes, such as qutrits.
    ByRewriting(by_units.has_fixed_indices, by_units.in_units, is_complete=True, is_cheapest=True),
    # Sums and indexed kets, in any dimension.
    Direct(by_contraction.is_first_choice, by_contraction.by_entries, is_for_any_size=True),
    # The unknowns and the named gates are kept whole. Small unknowns in a wide circuit get only a few steps of this.
    ByRewriting(_always, by_algebra.whole),
    # A wide circuit with small unknowns is a diagram, though it be written with swaps and sums.
    ByRewriting(_is_wide_circuit, by_diagrams.in_entries, is_cheapest=True),
    Direct(by_contraction.is_second_choice, by_contraction.by_entries, is_for_any_size=True),
    # The hypotheses about matrices become further rules.
    ByRewriting(by_algebra.has_matrix_equations, by_algebra.whole_assuming),
    ByRewriting(by_algebra.has_matrix_equations, by_algebra.wires_assuming),
    # Unknowns of fixed shape are spelt out in their entries.
    ByRewriting(_always, by_diagrams.in_entries, is_complete=True),
    ByRewriting(by_diagrams.suits_entries, by_algebra.whole_at_length),
    # Other unknowns are spelt out in halves, on their leading qubits.
    ByRewriting(_always, by_algebra.in_halves),
    Direct(by_contraction.is_last_resort, by_contraction.by_entries, is_for_any_size=True),
]

#: For `Asked.COEFFICIENTS`, where every qubit has to be spelt out.
FOR_SOLVING = (by_diagrams.in_entries, by_algebra.wires)
