"""What checking a file found, as plain data."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from qprove.state.sources import Lines, Reads
from qprove.syntax.errors import Kind, ProverError

Status = Literal["proved", "failed", "assumed"]


class Place(NamedTuple):
    """A span of `width` characters on one line of the source."""

    line: int
    column: int
    width: int = 1
    source: str = ""

    @staticmethod
    def of(lines: Lines, start: int, end: int) -> "Place":
        line, column = lines.position(start)
        text = lines.text(line)
        return Place(line, column, max(min(end - start, len(text) - column + 1), 1), text)


class Problem(NamedTuple):
    """An error, a warning, or (with no kind) the answer to a query."""

    place: Place
    kind: Kind | None
    message: str
    hint: str = ""
    lemma: str | None = None
    counterexample: dict[str, Any] | None = None

    @staticmethod
    def of(place: Place, error: ProverError, lemma: str | None) -> "Problem":
        return Problem(place, error.kind, str(error), error.hint, lemma)

    def explained(self, text: str, counterexample: dict[str, Any] | None) -> "Problem":
        """A false statement needs no hint on how to prove it."""
        return self._replace(
            message=f"{self.message}\n{text}", hint="" if counterexample else self.hint, counterexample=counterexample
        )

    @property
    def line(self) -> int:
        return self.place.line

    @property
    def title(self) -> str:
        return (f"{self.kind} error" if self.kind else "warning") + (f" in {self.lemma}" if self.lemma else "")

    @property
    def text(self) -> str:
        return f"{self.message}\n{self.hint}".strip()

    def as_json(self) -> dict[str, Any]:
        return {
            "line": self.place.line,
            "column": self.place.column,
            "kind": self.kind,
            "lemma": self.lemma,
            "message": self.text,
            "counterexample": self.counterexample,
        }


class LemmaReport(NamedTuple):
    name: str
    line: int
    status: Status
    seconds: float
    rests_on: tuple[str, ...] = ()
    cached: bool = False
    crosschecked: int | None = None  # at how many values, under --crosscheck

    def __bool__(self) -> bool:
        return self.status == "proved"

    @property
    def why_assumed(self) -> str:
        others = [name for name in self.rests_on if name != self.name]
        return f"it rests on {', '.join(others)}" if others else "it is admitted"

    def as_json(self) -> dict[str, Any]:
        fields = self._asdict() | {"rests_on": list(self.rests_on)}
        return {key: value for key, value in fields.items() if value is not None}


@dataclass
class FileReport:
    """It is true as a condition only if the file passes."""

    path: str
    lemmas: list[LemmaReport] = field(default_factory=list)
    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    messages: list[Problem] = field(default_factory=list)
    reads: Reads = field(default_factory=Reads, repr=False, compare=False)

    def __bool__(self) -> bool:
        return self.passes()

    def passes(self, allow_assumed: bool = False) -> bool:
        accepted = ("proved", "assumed") if allow_assumed else ("proved",)
        return not self.errors and all(lemma.status in accepted for lemma in self.lemmas)

    def as_json(self) -> dict[str, Any]:
        return {
            "path": self.path,
            "lemmas": [lemma.as_json() for lemma in self.lemmas],
            "errors": [error.as_json() for error in self.errors],
            "warnings": [warning.as_json() for warning in self.warnings],
        }
