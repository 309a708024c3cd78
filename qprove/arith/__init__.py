"""Decision procedures for numbers, with proofs. Untrusted."""

from qprove.runtime.loading import on_first_use

__getattr__ = on_first_use(__name__, "certificates linear nonlinear squares")
