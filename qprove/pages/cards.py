"""Groups a file's sentences into cards: a declaration, a lemma with its proof, or a run of other sentences."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from markupsafe import Markup

from qprove.commands.definitions import specification_name
from qprove.commands.draw import Drawing
from qprove.document.checker import Record
from qprove.document.fold import ENDS_A_PROOF
from qprove.document.steps import Step
from qprove.pages import circuits
from qprove.pages.circuits import Figure
from qprove.pages.formulas import Typesetter, parsed
from qprove.pages.goals import Goals, Part
from qprove.pages.links import Linker, anchor_of
from qprove.pages.listings import comments_in, dedented, gap, listing, local_names
from qprove.pages.verdicts import ABORTED, AXIOM, Verdict, verdict_on
from qprove.state.reports import FileReport, Problem
from qprove.state.sources import Lines
from qprove.state.state import Picture
from qprove.syntax.cutting import both_ends
from qprove.syntax.scope import Key
from qprove.syntax.sentences import LEMMA_WORDS, QUERY_WORDS, Sentence
from qprove.syntax.tree import Node

Comment = Callable[[str, int], Markup]  # from its source and its line
MAX_ANSWER = 50_000
_TYPESET = ("definition", "fixpoint", "axiom", "variables")


class Answer(NamedTuple):
    """`form` is `formula`, `picture`, `text` or `circuit`."""

    form: str
    content: str


class Line(NamedTuple):
    """A sentence, after the blanks and comments that `lead` to it."""

    lead: Markup
    code: Markup
    anchors: Sequence[str]
    goals: Sequence[Part]
    answers: Sequence[Answer]
    problems: Sequence[Problem]
    is_skipped: bool


@dataclass
class Card:
    """One with a `word` has a declaration at its head, whose source is the `heading`. The `lines` come after that."""

    indent: int
    word: str = ""
    name: str = ""
    heading: Line | None = None
    formula: Markup | None = None
    figures: Sequence[Figure] = ()
    verdict: Verdict | None = None
    lines: list[Line] = field(default_factory=list)
    tail: Markup = field(default_factory=Markup)
    continues: "Card | None" = None


def _owns(step: Step, key: Key) -> bool:
    return step.state.scope.holds(key[0], f"{step.state.module}.{key[1]}")


def _declared(before: Step, after: Step, name: str) -> list[Key]:
    keys: list[Key] = [("term", name), ("fact", name), ("fact", specification_name(name)), ("tactic", name)]
    return [key for key in keys if _owns(after, key) and not _owns(before, key)]


def _anchors(steps: Sequence[Step]) -> dict[int, dict[Key, str]]:
    """By where each sentence starts. The last to declare a name is what other files see, and has its plain anchor."""
    found: list[tuple[int, Key]] = []
    for before, after in pairwise(steps):
        for (name, *_), heading, _ in after.ended:
            found += [(heading.start, key) for key in _declared(before, after, name) if key == ("fact", name)]
        if after.sentence:
            word, name = after.sentence.heading()
            assumed = after.state.assumptions[len(before.state.assumptions) :]
            keys: list[Key] = [("fact" if new.is_hypothesis else "term", new.name) for new in assumed]
            if not keys and word not in (*LEMMA_WORDS, "End"):
                keys = _declared(before, after, name)
            found += [(after.sentence.start, key) for key in keys]
    anchors, later = defaultdict[int, dict[Key, str]](dict), Counter[Key]()
    for start, key in reversed(found):
        later[key] += 1
        anchors[start][key] = anchor_of(key) + f":{later[key]}" * (later[key] > 1)
    return anchors


class Cards:
    """Parts of the text must be asked for in order."""

    def __init__(self, record: Record, report: FileReport, linker: Linker, prose: Comment) -> None:
        self._linker, self._prose, self._goals = linker, prose, Goals(linker)
        self._steps = [(after.sentence, before, after) for before, after in pairwise(record.steps) if after.sentence]
        self._starts = [sentence.start for sentence, *_ in self._steps]
        self._anchors = _anchors(record.steps)
        self._endings = {ended.heading.start: (ended, step) for step in record.steps for ended in step.ended}
        self._open: Card | None = None
        #: Each lemma and axiom, in order.
        self.claims: list[Card] = []
        #: Those that are about no sentence.
        self.loose_problems: list[Problem] = []
        self._problems = defaultdict[int, list[Problem]](list)
        self._lines = Lines(record.text)
        places = [self._lines.position(start) for start in self._starts]
        for problem in (*report.errors, *report.warnings):
            index = bisect_right(places, problem.place[:2]) - 1
            is_placed = index >= 0 and problem.place[:2] <= self._lines.position(self._steps[index][0].end)
            (self._problems[self._starts[index]] if is_placed else self.loose_problems).append(problem)

    def between(self, code: str, start: int, end: int) -> list[Card | Markup]:
        parts: list[Card | Markup] = []
        card: Card | None = None
        for sentence, before, after in self._steps[bisect_left(self._starts, start) : bisect_left(self._starts, end)]:
            lead, node = code[start : sentence.start], parsed(sentence, before.state)
            previous, start, word = start, sentence.end, sentence.heading()[0]
            if before.lemma and word not in ENDS_A_PROOF:
                if card is None:
                    parts.append(card := Card(_indent(sentence), continues=self._open))
                card.lines.append(self._line(card, lead, sentence, node, before, after))
                continue
            comments = list(self._comments(lead, previous, card))
            parts += comments
            if word in LEMMA_WORDS or after.lemma or (node and node.kind in _TYPESET):
                parts.append(card := self._declaration(sentence, node, before, after))
                continue
            if comments or card is None or card.word or card.continues or card.tail:
                parts.append(card := Card(_indent(sentence)))
                lead = ""
            card.lines.append(self._line(card, lead, sentence, node, before, after))
        return [*parts, *self._comments(code[start:end], start, card)]

    def _comments(self, text: str, offset: int, card: Card | None) -> Iterator[Markup]:
        """One that starts on the line of a sentence stays with that."""
        for start, end in comments_in(text):
            if card and card.lines and "\n" not in text[:start]:
                card.tail = gap(text[:end])
            elif html := self._prose(text[start:end], self._lines.position(offset + start)[0]):
                yield html

    def _declaration(self, sentence: Sentence, node: Node | None, before: Step, after: Step) -> Card:
        word, name = sentence.heading()
        card = Card(_indent(sentence), word, "" if word == "Goal" or (node and node.kind == "variables") else name)
        card.heading = self._line(card, "", sentence, node, before, after)
        is_accepted = not any(note.start >= sentence.start for note in after.errors)
        if node and is_accepted:
            card.formula = Typesetter(self._linker, before.state).declaration(node, sentence.source)
        if after.lemma and after.lemma.heading.start == sentence.start:
            self._open, card.verdict = card, self._verdict(sentence)
            if after.state.attempt and is_accepted:
                card.figures = circuits.of_statement(after.state, after.state.attempt.statement)
        elif is_accepted and word == "Axiom":
            card.verdict = AXIOM
        elif is_accepted and card.name:
            card.figures = circuits.of_definition(after.state, name)
        self.claims += [card] * bool(card.verdict)
        return card

    def _verdict(self, heading: Sentence) -> Verdict:
        if heading.start not in self._endings:
            return ABORTED
        ended, step = self._endings[heading.start]
        return verdict_on(ended.outcome, step.state, self._linker, ended.outcome.name)

    def _line(self, card: Card, lead: str, sentence: Sentence, node: Node | None, before: Step, after: Step) -> Line:
        word, anchors = sentence.heading()[0], self._anchors[sentence.start]
        is_step = before.lemma is not None and word not in ENDS_A_PROOF
        blanks = dedented(gap(lead), card.indent)
        if not card.lines:
            blanks = dedented(gap(f"\n{lead}"), card.indent).lstrip("\n")
            blanks = blanks if "\n" in lead or card.continues else blanks.lstrip()
        elif card.lines[-1].answers or card.lines[-1].problems:  # Those have ended the line.
            blanks = Markup(blanks.lstrip(" ").removeprefix("\n"))
        code = dedented(listing(sentence, node, before, after, self._linker), card.indent)
        is_skipped = bool(is_step and before.lemma and before.lemma.has_failed and after.state is before.state)
        goals = self._goals.of(before, after) if is_step and word not in QUERY_WORDS else []
        answers = [answer for note in after.messages for answer in self._answers(node, note.message, after)]
        self._linker.own |= anchors
        return Line(blanks, code, list(anchors.values()), goals, answers, self._problems[sentence.start], is_skipped)

    def _answers(self, node: Node | None, message: str, step: Step) -> Iterator[Answer]:
        if isinstance(message, Drawing):
            yield from (Answer("circuit", Markup(svg)) for svg in message.svgs)
        elif node and node.kind in ("compute", "check", "print") and "\n" not in message and message[-1:] != ".":
            typesetter = Typesetter(self._linker, step.state, local_names(step.state, step.state.context()))
            yield Answer("formula", typesetter.message(message))
        else:
            yield Answer("picture" if isinstance(message, Picture) else "text", both_ends(message, MAX_ANSWER))


def _indent(sentence: Sentence) -> int:
    line = sentence.source[sentence.source.rfind("\n", 0, sentence.start) + 1 : sentence.start]
    return len(line) - len(line.lstrip())
