"""What the fold takes: sentences, each with the comments and blanks before it."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from qprove.syntax.sentences import Sentence, split

UNFINISHED = "(* This proof is not finished. *)"


class Piece(NamedTuple):
    """`origin` is the file from which a session took the sentence, or None if it was typed."""

    sentence: Sentence
    lead: str
    origin: Path | None = None

    @property
    def ends_a_saved_proof(self) -> bool:
        """Whether `Save` wrote it, to end a proof that was open. Version 0.1.0 wrote `Abort` there."""
        return self.lead.rstrip().endswith(UNFINISHED) and self.sentence.text in ("Admitted.", "Abort.")


def pieces(text: str, origin: Path | None = None, position: int = 0) -> Iterator[Piece]:
    for sentence in split(text, position):
        yield Piece(sentence, text[position : sentence.start], origin)
        position = sentence.end
