"""Proves that an operator is positive. Untrusted: a search only suggests a term, which the laws then check.

Read it in this order:

    floats        exact numbers as floats, and floats as the exact numbers that they seem to be
    factorisation a Hermitian matrix as a weighted sum of outer products
    fixed         that sum for a matrix of fixed size, or a vector on which it is negative
    polynomials   polynomials in operators, reduced by the relations between them
    semidefinite  positive matrices whose entries solve linear equations
    squares       a polynomial as a sum of Hermitian squares, after Helton and McCullough
    differences   `f B - f A` as `f (B - A)`
    structure     what is positive by its shape, with those two searches for the rest
    expectations  an inequality between expectations or traces, as one between operators
    decide        which of these a statement calls for
"""

from qprove.runtime.loading import on_first_use

__getattr__ = on_first_use(__name__, "decide fixed squares structure")
