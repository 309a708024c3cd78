"""Exact evaluation without proof steps. Trusted only by the proofs whose theorems carry its mark.

powers        a matrix power, by squaring
folds         the big operators and the swap of two systems
wires         a gate on some of n wires, and a loop, at numerals
circuits      what `circuit n […]` means
matrices      any term of fixed shape, as a sparse matrix
angles        exact angles
gates         a term as a list of three kinds of gate
frames        Pauli rotations before one Clifford frame
cliffords     amplitudes of a Clifford circuit, with their phases
paths         sums over paths
simulation    a basis state through a circuit, exactly or with a rigorous error bound
dense         every column of a narrow circuit at once, exactly
contraction   a sum over paths with a rigorous error bound
differences   from columns of a circuit to an entry that is not the identity's
miters        whether a circuit is the identity, by all those
distributions whether two circuits give the same measured outcomes
decisions     the theorems that the kernel takes on trust
"""

from qprove.runtime.loading import on_first_use

__getattr__ = on_first_use(__name__, "angles decisions")
