"""Looks for counterexamples, and checks proved statements again on explicit matrices. It proves nothing."""

from qprove.runtime.loading import on_first_use

__getattr__ = on_first_use(__name__, "crosscheck search")
