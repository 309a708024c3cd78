import pytest
from generators import seeded

from qprove.syntax.sentences import blocks, split


@pytest.mark.parametrize(
    ("source", "texts"),
    [
        (" \n(* only. a comment. *) ", []),
        ("Check H. Check X.", ["Check H.", "Check X."]),
        ("Check H.\r\nCheck\tX.\n", ["Check H.", "Check\tX."]),
        ("Check 0.5 .* H .+ X .= Gates.Z.", ["Check 0.5 .* H .+ X .= Gates.Z."]),
        ("(* a (* b. *) c. *) Check (* d. *) H.", ["Check (* d. *) H."]),
        ('idtac "a. (* b". auto.', ['idtac "a. (* b".', "auto."]),
        ("- split. ++ auto. * { auto. }", ["-", "split.", "++", "auto.", "*", "{", "auto.", "}"]),
        ("2: { auto. } 2: auto.", ["2: {", "auto.", "}", "2: auto."]),
        ("Time Lemma a : True.", ["Time Lemma a : True."]),
    ],
)
def test_split(source, texts):
    assert [(s.text, s.fault) for s in split(source)] == [(text, "") for text in texts]


@pytest.mark.parametrize(
    ("source", "sentences"),
    [
        ("Check H", [("Check H", "end")]),
        ("auto\nQed.", [("auto", "stop"), ("Qed.", "")]),
        ("auto. (* open. Qed.", [("auto.", ""), ("(*", "comment")]),
    ],
)
def test_a_sentence_that_does_not_end_says_why(source, sentences):
    assert [(s.text, s.fault) for s in split(source)] == sentences


@pytest.mark.parametrize(
    ("source", "heading"),
    [("Time Lemma (* c *) ψ' : P.", ("Lemma", "ψ'")), ("Fail Lemma a : P.", ("Fail", "")), ("Qed.", ("Qed", ""))],
)
def test_heading(source, heading):
    assert next(split(source)).heading() == heading


@seeded(200)
def test_any_text_splits_into_ordered_pieces(chance):
    pieces = ["(*", "*)", ".", ". ", " ", "\n", '"', "Qed", "Lemma ", "x", "-", "{", "}", "2:", ".."]
    source, position = "".join(chance.choices(pieces, k=15)), 0
    for sentence in split(source):
        assert position <= sentence.start < sentence.end <= len(source)
        position = sentence.end
    assert "(*" in source or not source[position:].strip()


def test_a_block_is_given_as_soon_as_it_is_whole():
    wanted = ["Check H. Check\n X .+\n Z. (* a.\n(* b. *)\n*) Check H.\n", "-\n", '(* c *)\n\nidtac "(*".\n', "Check"]
    assert list(blocks("".join(wanted).splitlines(keepends=True))) == wanted


@seeded(500)
def test_blocks_hold_the_sentences_of_the_whole_text(chance):
    pieces = ["(*", "*)", ".", ". ", " ", "\n", ".\n", '"', "Qed", "x", "-", "{", "}", "2:", "..", ".+"]
    source = "".join(chance.choices(pieces, k=20))
    found = list(blocks(source.splitlines(keepends=True)))
    assert "".join(found) == source
    assert [s.text for block in found for s in split(block)] == [s.text for s in split(source)]


def test_each_line_of_a_long_sentence_is_split_once(monkeypatch):
    lines, read = ["Definition c := circuit 1 [\n", *["H on 0; (* a. *)\n"] * 1000, "X on 0].\n"], []
    monkeypatch.setattr("qprove.syntax.sentences.split", lambda text: read.append(text) or split(text))
    assert next(blocks(lines)) == "".join(lines)
    assert 0 < sum(map(len, read)) < 2 * sum(map(len, lines))
