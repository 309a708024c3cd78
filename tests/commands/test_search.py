"""`Search` finds an operator by its sign or its word, and a gate by its other names."""

import pytest
from support import library

from qprove.document.dispatch import execute
from qprove.syntax.sentences import split


def found(query):
    (sentence,) = split(f"Search {query}.")
    (answer,) = execute(library().start(), sentence).messages
    return {line.split()[0] for line in answer.splitlines()}


@pytest.mark.parametrize(
    ("query", "name"),
    [
        ("sqrt", "sqrt_sqrt"),
        ("√", "sqrt_pos"),
        ("root", "sqrt_neg"),
        ("⊗", "kron_assoc"),
        ("tensor", "kron_mixed_product"),
        ("dagger", "Mmult_adjoint"),
        ("†", "Mmult_adjoint"),
        ("mod", "mod_upper_bound"),
        ("(_ mod _)", "mod_upper_bound"),
        ("Cmod", "Cmod_ge_0"),
        ("σx", "X_unitary"),
    ],
)
def test_a_lemma_is_found(query, name):
    names = found(query)
    assert name in names
    assert "Mplus_comm" not in names


@pytest.mark.parametrize(
    ("query", "name"),
    [
        ("basis", "basis_orthonormal"),
        ("ptrace", "trace_ptrace"),
        ("unitary", "unitary_inverse"),
        ("hermitian", "hermitian_kron"),
        ("Mpow", "Mpow_plus"),
        ("δ", "sum_delta"),
        ("ket", "ket_complete"),
        ("swap", "swap_kron"),
        ("ptrace2", "ptrace2_kron"),
        ("vec", "vec_mult"),
        ("∑", "Msum_swap"),
        ("∏", "prod_split"),
        ("bigotimes", "Mkron_mixed_product"),
    ],
)
def test_the_library_has_laws_of(query, name):
    assert name in found(query)
