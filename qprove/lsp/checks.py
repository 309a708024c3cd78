"""What is known so far of one version of a document."""

import sys
from bisect import bisect_right
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from qprove.document.markdown import Markdown, is_markdown, read_markdown
from qprove.document.steps import Step
from qprove.lsp.text import Text
from qprove.state.state import State


@dataclass(eq=False)
class Check:
    """The worker appends to `steps`, which begin with the one before the first sentence. Others only read."""

    text: Text
    path: Path | None
    version: int
    steps: list[Step] = field(default_factory=list)
    is_finished: bool = False

    @cached_property
    def markdown(self) -> Markdown | None:
        return read_markdown(self.text.source) if is_markdown(self.path) else None

    @property
    def code(self) -> str:
        """The text, with spaces for any prose."""
        return self.markdown.code if self.markdown else self.text.source

    def is_code(self, offset: int) -> bool:
        return self.markdown is None or any(block.start <= offset <= block.end for block in self.markdown.blocks)

    def index_at(self, offset: int) -> int:
        """Of the last step whose sentence ends at the offset or before it. A sentence being typed has not ended."""
        return bisect_right(self.steps, offset, lo=1, key=_end) - 1

    def state_at(self, offset: int) -> State:
        return self.steps[self.index_at(offset)].state

    def states_around(self, offset: int) -> list[State]:
        """Before the sentence at the offset, and after it: a name there may be one that the sentence brings in."""
        index = self.index_at(offset)
        return [step.state for step in self.steps[index : index + 2]]


def _end(step: Step) -> int:
    sentence = step.sentence
    return sys.maxsize if sentence is None else sentence.end + (sentence.fault in ("end", "stop"))
