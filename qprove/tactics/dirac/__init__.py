"""What `dirac` does with one goal. Untrusted.

Read it in this order:

    plan          the primitive `evaluate`, which tries the others in turn
    search        takes the connectives apart, and decides what is between them
    witnesses     likely values for an `exists`
    bounded       cases on a number with a small fixed bound
    rules         equations whose premises have to be proved first
    powers        `A ^ k` and `kron_n n A` for unknown exponents
    roots         `√A` and `norm A`
    generators    the argument of an `exp`, as a sum of multiples of matrices
    exponentials  `exp`, in closed form where there is one
    wires         gates on unknown wires
    recursion     induction
"""

from qprove.runtime.loading import on_first_use

__getattr__ = on_first_use(__name__, "powers recursion roots wires witnesses")
