"""Looks for counterexamples, and checks proved statements again on explicit matrices. It proves nothing.

the ways in        search, crosscheck
the statement      claims, bounds
values to try      assignments, candidates, patterns, tables, boundary_values, solutions
whether it holds   ground, functions, spectra, wording
the same in SymPy  sympy_model, sympy_spectra, zero_test, enclosures
"""

from qprove.runtime.loading import on_first_use

__getattr__ = on_first_use(__name__, "crosscheck search")
