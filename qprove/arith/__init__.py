"""Decision procedures for numbers, with proofs. Untrusted.

linear       `linear` is the way in. It rests on bounds, atoms, connectives, elimination and coefficients.
equations    `simplifier` is the way in. It rests on groebner and radicals.
nonlinear    `nonlinear` is the way in. It rests on polynomials, squares, certificates, cones and spans.
for all      readback, sampling
"""

from qprove.runtime.loading import on_first_use

__getattr__ = on_first_use(__name__, "bounds certificates linear nonlinear squares")
