"""`Help`: the commands in one table, and the tactics from their own documentation."""

import textwrap

from qprove.commands import queries
from qprove.state.state import Picture, Reply, State
from qprove.syntax.errors import ProverError, suggestion
from qprove.syntax.tree import Node
from qprove.tactics import reference

#: Each command's first word, how it is written, and what it does.
COMMANDS: dict[str, tuple[str, str]] = {
    "Definition": ("Definition name (x : sort) := term.", "Names a term."),
    "Fixpoint": ("Fixpoint name (n : nat) : sort := match n with O => … | S k => … end.", "Defines by recursion."),
    "Lemma": ("Lemma name : statement.", "Starts a proof."),
    "Theorem": ("Theorem name : statement.", "Starts a proof."),
    "Example": ("Example name : statement.", "Starts a proof."),
    "Corollary": ("Corollary name : statement.", "Starts a proof."),
    "Goal": ("Goal statement.", "Starts a proof that needs no name."),
    "Proof": ("Proof.", "Marks the start of a proof. It may be left out."),
    "Qed": ("Qed.", "Has the kernel check the finished proof."),
    "Admitted": ("Admitted.", "Ends the proof, and assumes the lemma."),
    "Abort": ("Abort.", "Drops the proof and its lemma."),
    "Axiom": ("Axiom name : statement.", "Assumes a statement."),
    "Section": ("Section name.", "Opens a scope for variables and hypotheses."),
    "End": ("End name.", "Ends a section."),
    "Variable": ("Variable x : sort.", "Declares a variable of the section."),
    "Variables": ("Variables (a b : C).", "Declares variables of the section."),
    "Hypothesis": ("Hypothesis name : statement.", "Declares a hypothesis of the section."),
    "Registers": ("Registers (a b : d) (q : 2).", "Declares named systems of the section, for (t on a q)."),
    "Require": ("Require Import Theory.", "Loads a theory."),
    "Ltac": ("Ltac name arguments := tactic.", "Defines a tactic."),
    "Hint": ("Hint Rewrite lemmas : set.", "Adds to a hint set. There are also Hint Unfold and Hint Resolve."),
    "Time": ("Time sentence.", "Says how long the sentence took."),
    "Timeout": ("Timeout seconds sentence.", "Gives the sentence a time limit."),
    "Fail": ("Fail sentence.", "Succeeds only if the sentence fails."),
    "Check": ("Check term.", "Shows a term's sort, or a lemma's statement."),
    "Print": ("Print name.", "Shows a definition or a tactic. Print Assumptions shows what a lemma rests on."),
    "About": ("About name.", "Says what a name is, and where it comes from."),
    "Search": ('Search (_ ⊗ _) × _.  Search "kron".', "Finds lemmas by a pattern, or by a part of the name."),
    "Compute": ("Compute term.", "Gives the short Dirac form."),
    "Probabilities": ("Probabilities state.", "Draws the outcomes of measuring every wire."),
    "Draw": ("Draw circuit.", "Draws a circuit, or the goal's, as wires and boxes."),
    "Explain": ("Explain circuit × state.", "Shows the state after each layer, with the laws used."),
    "Suggest": ("Suggest.", "Lists the tactics that close or change the goal."),
    "Refute": ("Refute.", "Looks for a counterexample to the goal."),
    "Show": ("Show.  Show 2.  Show Script.", "Shows a goal, or the sentences that stand."),
    "Set": ("Set Printing Parentheses.  Set Printing Dimensions.", "Shows what printing hides."),
    "Unset": ("Unset Printing Parentheses.", "Hides it again."),
    "Undo": ("Undo.  Undo 3.", "Takes back the last steps of the proof."),
    "Back": ("Back.  Back 3.", "Takes back the last sentences, whatever they were."),
    "Next": ("Next.  Next 3.", "Runs the next sentences of the open file."),
    "Restart": ("Restart.", "Goes back to the start of the proof."),
    "Reset": ("Reset name.  Reset Initial.", "Goes back to before a name was defined, or to the very start."),
    "Save": ('Save "name.qv".', "Writes the sentences that stand. Add Overwrite to replace another file."),
    "Load": ('Load "name.qv".', "Runs a file."),
    "Recover": ("Recover.", "Runs the latest work that was never saved."),
    "Help": ("Help.  Help rewrite.  Help tactics.", "Explains a tactic or a command."),
    "Quit": ("Quit.", "Leaves. So does Ctrl-D."),
}

_OVERVIEW = """\
A sentence runs at its full stop. Try:

  Compute H * |0>.
  Lemma twice : H * H = I_2.  operate_reduce.  Qed.

Look     Compute  Probabilities  Draw  Explain  Check  Print  Search  Show
Prove    Lemma  Qed  Admitted  Abort  Suggest  Refute  Undo  Restart
Keep     Save  Load  Show Script  Recover  Back  Reset  Quit

Help takes any of these, or a tactic. Help tactics lists the tactics.
Tab completes a name, and turns \\otimes, \\dagger or \\psi into its symbol."""

TACTICALS = {
    "try": "try t runs t, and does nothing if t fails.",
    "repeat": "repeat t runs t on the goal and on what it leaves, until it fails or changes nothing.",
    "do": "do n t runs t n times.",
    "first": "first [t | u] runs the first tactic that does not fail.",
    "solve": "solve [t | u] runs the first tactic that closes the goal.",
    "progress": "progress t runs t, and fails if that changes nothing.",
    "idtac": 'idtac does nothing. idtac "text" x shows a message.',
    "fail": "fail fails. fail n also passes through n tacticals that would catch it.",
    "match": "match goal with H : pattern |- pattern => t end runs the first case that fits and does not fail.",
}


def help_(state: State, node: Node) -> Reply:
    name = (
        "_".join(word.text for word in node)
        if node.children and node[0].text == "pose"
        else node[0].text
        if node.children
        else ""
    )
    if not name:
        text: str = Picture(_OVERVIEW)
    elif name in COMMANDS:
        text = "\n".join(COMMANDS[name])
    elif name == "tactics":
        text = ", ".join([*(entry.names[0] for entry in reference.entries(state.scope)), *TACTICALS])
    elif entry := reference.entry(state.scope, name):
        example = f"Example:\n{textwrap.indent(entry.example, '  ')}" if entry.example else ""
        prose = [" ".join(part.split()) for part in (entry.usage, entry.description, entry.failure)]
        text = "\n\n".join(filter(None, [*prose, example])).replace("`", "")
    elif name in TACTICALS:
        text = TACTICALS[name]
    elif any(state.scope.entry(space, name) for space in ("term", "fact", "tactic")):
        return queries.about(state, node)
    else:
        raise ProverError(
            "name", f"There is no help on {name}.", node[0], suggestion(name, [*COMMANDS, *state.scope.names("tactic")])
        )
    return Reply(state, (text,))
