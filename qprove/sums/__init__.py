"""Decides equations with sums and indexed kets, in every dimension. Untrusted: each step is a lemma of the library.

The method follows DiracDec (Xu, Barthe and Zhou, 2025) and D-Hammer. Read it in this order:

    indices       what is known of an index: its bound, and its digits
    monomials     a number as a sum of products of factors
    bits          `⊕` as a group, `dot` as a symmetric form, and the signs `(-1) ^ dot x y`
    indicators    `if` and `δ`, as polynomials in the truth of plain conditions
    powers        powers and phases with an unknown exponent
    summation     one sum over a polynomial: constants move out, and a δ removes its index
    entries       the normal form of a number, with each entry pushed down to an unknown matrix
    contractions  nested sums over one product, and their rearrangements
    isomorphism   whether two contractions differ only in the order of their indices
    hypotheses    equations as contractions that may be replaced
    hints         what the hint set `dirac_db` adds to them
    reduction     a number reduced by those, with one form for equal contractions
    shifts        a sum in another order: by `x ⊕ s`, or by `(x + a) mod d`
    pointwise     sums that differ, term by term
    decide        an equation, entry by entry, and the cases that are left
    relations     `≈`, `<>` and order
"""

from qprove.runtime.loading import on_first_use

__getattr__ = on_first_use(__name__, "decide hints relations")
