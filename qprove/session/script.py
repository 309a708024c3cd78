"""Writes a session's sentences as a file."""

from collections.abc import Sequence
from typing import NamedTuple

from qprove.document.pieces import UNFINISHED, Piece
from qprove.document.steps import Step
from qprove.state.sources import digest
from qprove.state.state import State
from qprove.syntax.sentences import ENDING_WORDS, comment_end


class Record(NamedTuple):
    """A sentence that stands in a session."""

    piece: Piece
    text: str  # as it stands in the script
    step: Step
    taken: tuple[Piece, ...]  # from the file: the sentence itself, or those that a typed one displaced
    summary: "Summary"


class Summary(NamedTuple):
    """Of a script up to some sentence, so that no question about it has to walk through it."""

    digest: str = ""
    has_typed: bool = False
    has_read: bool = False

    def after(self, piece: Piece, text: str, taken: Sequence[Piece]) -> "Summary":
        both = digest((self.digest + text).encode(errors="surrogatepass"))
        return Summary(both, self.has_typed or piece.origin is None, self.has_read or bool(taken))


def laid_out(piece: Piece, previous: Piece | None, in_proof: bool) -> str:
    """A file's sentence keeps its layout. A typed one gets its own line, and is indented inside a proof."""
    text, (word, _) = piece.sentence.text, piece.sentence.heading()
    if piece.origin and (previous is None or piece.lead or previous.sentence.is_bullet):
        return piece.lead + text
    comments = piece.lead.strip()
    if previous and previous.sentence.is_bullet and previous.sentence.text != "}" and not comments:
        return f" {text}"
    indent = "  " if in_proof and word not in (*ENDING_WORDS, "Proof") else ""
    gap = "" if previous is None else "\n\n" if previous.sentence.heading()[0] in ENDING_WORDS else "\n"
    return gap + (f"{indent}{comments}\n" if comments else "") + indent + text


def in_place_of(typed: Piece, displaced: Sequence[Piece]) -> Piece:
    """A typed sentence inherits the comments of those it displaces. Giving up a proof keeps its steps as a comment."""
    comments = [piece.lead.replace(UNFINISHED, "").strip() for piece in displaced]
    if typed.sentence.heading()[0] in ("Abort", "Admitted") and len(displaced) > 1:
        steps = "".join(piece.lead + piece.sentence.text for piece in displaced).strip()
        comments = [f"(* {steps} *)"] if comment_end(f"(* {steps} *)", 0) == len(steps) + 6 else comments
    return typed._replace(lead="\n".join(filter(None, [*comments, typed.lead.strip()])))


def completed(script: str, state: State, rest: Sequence[Piece]) -> str:
    """The script, and then the sentences of its file that have not run, or else what closes it."""
    parts, is_open = [script], state.attempt is not None
    for piece in rest:
        sentence = "Admitted." if is_open and piece.ends_a_saved_proof else piece.sentence.text
        parts.append((piece.lead or ("\n" if any(parts) else "")) + sentence)
        is_open &= piece.sentence.heading()[0] not in ENDING_WORDS
    return "".join([*parts, "" if rest else _closing(state)])


def _closing(state: State) -> str:
    """What ends the proof and the sections that are open. An admitted proof runs, but does not pass."""
    ends = [f"End {section.name}." for section in reversed(state.sections[1:])]
    return "".join(f"\n{line}" for line in [*([f"{UNFINISHED} Admitted."] if state.attempt else []), *ends])
