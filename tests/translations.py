"""Holds a translated circuit against a library's own matrix, with its phase."""

import numpy as np

import qprove
from qprove.api.translation.matrices import from_matrix
from qprove.api.translation.programs import Program, text_of
from qprove.api.translation.spelling import Spelling


def text_for(matrix):
    """The first wire is the most significant bit."""
    width = len(matrix).bit_length() - 1
    return text_of(Program(width, [from_matrix("it", matrix, range(width), Spelling(True))], {}, ()), ())


def assert_has_matrix(circuit, matrix):
    assert qprove.equiv(text_for(matrix), circuit, exact_phase=True, tolerance=1e-9)


def random_unitary(width, seed=0):
    parts = np.random.default_rng(seed).normal(size=(2, 1 << width, 1 << width))
    return np.linalg.qr(parts[0] + 1j * parts[1])[0]
