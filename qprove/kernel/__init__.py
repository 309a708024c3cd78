"""The trusted kernel, in the LCF style: a `Theorem` is a value that only these rules can make.

Read it in this order:

    terms         interned terms, and the sorts nat, R, C, Prop, Matrix m n, Pure n, Mix n and nat -> s
    naturals      the normal form of natural numbers
    operators     the primitive operators and their sorts
    substitution  capture-free substitution, and equality up to bound names
    families      `fun i => t`, its application, and `if`
    definitions   constants, by structural recursion on nat and Mix or by a property
    numbers       exact constants: roots of unity and square roots
    intervals     rigorous bounds, for the sign of a constant
    scalars       the normal form of scalars
    to_scalar     from a term to that form
    rules         theorems and inference
    laws          the axioms

It uses the standard library only, and no floating point.
"""

from qprove.kernel import operators as op
from qprove.kernel.definitions import Constant, define
from qprove.kernel.families import app, choice, lam
from qprove.kernel.laws import LAWS
from qprove.kernel.naturals import nat_add, nat_div, nat_mod, nat_mul, nat_pow, nat_sub
from qprove.kernel.rules import (
    Mark,
    Theorem,
    abstract,
    arithmetic,
    assume,
    choose,
    congruence,
    discharge,
    generalise,
    induction,
    instantiate,
    modus_ponens,
    nonzero,
    positive,
    reflexivity,
    schema,
    specialise,
    specification,
    symmetry,
    transitivity,
    transport,
    trust,
    unfold,
    witness,
)
from qprove.kernel.scalars import Scalar
from qprove.kernel.substitution import alike, instance, renamed, substitute
from qprove.kernel.terms import (
    COMPLEX,
    LITERAL,
    NAT,
    NUMERAL,
    PROP,
    REAL,
    VARIABLE,
    KernelError,
    Op,
    Term,
    TooLarge,
    family,
    fits,
    literal,
    matrix,
    mix,
    numeral,
    pure,
    subterms,
    variable,
)
from qprove.kernel.to_scalar import evaluate

__all__ = [  # noqa: RUF022 (grouped by subject)
    # Sorts
    "NAT", "REAL", "COMPLEX", "PROP", "matrix", "pure", "mix", "family", "fits",
    # Terms
    "Term", "Op", "op", "VARIABLE", "NUMERAL", "LITERAL", "variable", "numeral", "literal", "subterms",
    "nat_add", "nat_mul", "nat_pow", "nat_sub", "nat_div", "nat_mod", "substitute", "renamed", "instance", "alike",
    "lam", "app", "choice",
    # Definitions and scalars
    "Constant", "define", "Scalar", "evaluate",
    # Rules of logic
    "Theorem", "assume", "discharge", "modus_ponens", "generalise", "specialise", "witness", "choose",
    "instantiate", "schema", "induction",
    # Rules of equality and arithmetic
    "reflexivity", "symmetry", "transitivity", "congruence", "abstract", "transport", "unfold", "specification",
    "arithmetic", "nonzero", "positive",
    # Axioms, and the one door for what is not proved
    "LAWS", "trust", "Mark",
    # Refusals
    "KernelError", "TooLarge",
]  # fmt: skip
