"""The primitive tactics. Untrusted: a mistake here can fail a proof, but not pass one.

`PRIMITIVES` says which file has which, and `dirac/` holds all that only `dirac` does. The other files serve them:

    introduction, intro_patterns  binders and premises, into the context
    places, as_shown              where a tactic acts, and on which reading of the goal
    up_to_phase, termwise         reasoning with `≈`, and with sums term by term
    relevance                     which hypotheses to try first
    reference                     the manual, read from the tactics themselves
"""

from importlib import import_module

from qprove.engine.calls import Primitive
from qprove.runtime.loading import on_first_use

#: The names of the primitives in each file, in the order of the reference manual. A file is loaded when one is used.
PRIMITIVES = {
    "intros": "intros intro revert generalize clear subst",
    "induction": "induction destruct case",
    "choices": "cases",
    "apply": "apply eapply exact assumption eassumption",
    "connectives": "split left right constructor exists exfalso",
    "forward": "pose_proof specialize assert admit",
    "equality": "reflexivity symmetry transitivity f_equal extensionality",
    "rewrite": "rewrite replace autorewrite",
    "unfold": "unfold autounfold unfold_head simpl cbn fold change",
    "naming": "set",
    "decide": "normalise normalise_scalars lca ring field lia lra nia omega tauto contradiction discriminate",
    "inequalities": "nra",
    "auto": "auto eauto trivial",
    "dirac.plan": "evaluate is_positivity",
    "paper": "collect on_inner_layer",
}

__getattr__ = on_first_use(__name__, "connectives inequalities reference rewrite unfold")


def primitives_in(file: str) -> dict[str, Primitive]:
    found = vars(import_module(f"{__name__}.{file}")).values()
    return {name: value for value in found if isinstance(value, Primitive) for name in value.names}
