"""A method joins the normaliser by a row in its table."""

import pytest
from support import statuses

from qprove import kernel
from qprove.normalise import decide
from qprove.normalise.base import OutOfSteps
from qprove.normalise.methods import METHODS
from qprove.normalise.questions import Asked, Direct

#: True by its hypothesis, which no rewriter reads, since it has a quantifier.
LEMMA = """Lemma l : forall n (A : Square n), (forall B : Square n, B = B†) -> A = A†.
Proof. intros n A E. normalise. Qed."""


def is_equation(question):
    return question.asked is Asked.EQUAL


def by_instance(question):
    (fact,) = question.hypotheses
    return kernel.specialise(fact, question.terms[0])


def out_of_steps(question):
    raise OutOfSteps


@pytest.fixture
def status_with(monkeypatch):
    assert statuses(LEMMA)["l"] != "proved"

    def status(*methods, text=LEMMA):
        monkeypatch.setattr(decide, "METHODS", methods)
        return statuses(text)["l"]

    return status


def test_a_direct_method_has_its_turn_first_or_last(status_with):
    method = Direct(is_equation, by_instance)
    assert status_with(method, *METHODS) == status_with(*METHODS, method) == "proved"


def test_it_has_its_turn_after_a_complete_rewriter(status_with):
    text = LEMMA.replace("forall n", "forall").replace("Square n", "Square 2").replace("intros n", "intros")
    assert status_with(*METHODS, text=text) != "proved"
    assert status_with(*METHODS, Direct(is_equation, by_instance), text=text) == "proved"


def test_it_is_not_run_where_it_does_not_apply(status_with):
    assert status_with(Direct(lambda _: False, by_instance), *METHODS) != "proved"


@pytest.mark.parametrize("prove", [lambda _: None, out_of_steps])
def test_the_next_method_follows_one_that_fails(status_with, prove):
    assert status_with(Direct(is_equation, prove), Direct(is_equation, by_instance)) == "proved"
