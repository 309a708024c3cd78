"""Among many hypotheses, a tactic reads the near ones first, and loses no proof."""

import pytest
from support import statuses

from qprove import kernel
from qprove.kernel import REAL, op
from qprove.tactics.relevance import with_nearest

XS = [kernel.variable(f"x{k}", REAL) for k in range(400)]
CHAIN = [kernel.assume(op.less(XS[k], XS[k + 1])) for k in range(399)]


def test_a_near_proof_reads_few_facts():
    sizes = []

    def prove(some):
        sizes.append(len(some))
        return CHAIN[201] if CHAIN[201] in some else None

    assert with_nearest(op.less(XS[200], XS[203]), CHAIN, prove) is CHAIN[201]
    assert sum(sizes) <= 16


def test_a_failure_ends_with_all_facts_and_costs_at_most_twice_that():
    sizes = []
    assert with_nearest(op.less(XS[0], XS[1]), CHAIN, lambda some: sizes.append(len(some))) is None
    assert sizes[-1] == len(CHAIN)
    assert sum(sizes) <= 2 * len(CHAIN)


@pytest.mark.parametrize(
    ("statement", "tactic"),
    [
        ("x0 < x20", "lra"),
        ("x3 < x6", "dirac"),
        ("U7† × U7 × U9† × U9 = I n", "dirac"),
        ("U7† × U7 = I n", "operate_reduce"),
        ("x20 < x0 -> X = Z", "dirac"),
        ("forall y z : R, y < y -> z = 1", "lra"),
    ],
)
def test_no_proof_is_lost(statement, tactic):
    section = "".join(
        f"Variable x{k + 1} : R. Hypothesis h{k} : x{k} < x{k + 1}.\n"
        f"Variable U{k} : Square n. Hypothesis u{k} : unitary U{k}.\n"
        for k in range(20)
    )
    lemma = f"Lemma l : {statement}. Proof. {tactic}. Qed."
    assert statuses(f"Section S. Variable n : nat. Variable x0 : R.\n{section}{lemma} End S.") == {"l": "proved"}
