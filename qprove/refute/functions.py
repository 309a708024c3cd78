"""Explicit values that include `norm`, `√` and `exp` of a matrix, where the library's definitions fix them."""

from qprove.evaluator.matrices import Matrices, OutOfReach, Sparse, shape
from qprove.kernel import Scalar, Term, evaluate, op
from qprove.refute import spectra
from qprove.syntax import prelude


class Values(Matrices):
    def _opened(self, term: Term) -> Term | None:
        return None if term.op.name in (prelude.MATRIX_ROOT, prelude.MATRIX_EXP) else super()._opened(term)

    def _scalar(self, term: Term) -> Scalar:
        return spectra.norm(self.value(term.args[-1])) if term.op.name == prelude.NORM else super()._scalar(term)

    def _value(self, term: Term) -> Sparse:
        if term.op.name == prelude.MATRIX_ROOT:
            m = self.value(term.args[-1])
            if not spectra.is_hermitian(m) or spectra.negative_direction(m):
                raise OutOfReach
            return spectra.applied(Scalar.root, m, shape(term)[0])
        if term.op.name == prelude.MATRIX_EXP:
            m = spectra.combination((-evaluate(op.CI), self.value(term.args[-1])))
            if not spectra.is_hermitian(m):
                raise OutOfReach
            return spectra.applied(Scalar.phase, m, shape(term)[0])
        return super()._value(term)
