"""What the pages hold."""

import os
from pathlib import Path
from urllib.parse import unquote, unquote_to_bytes

import pytest
from bs4 import BeautifulSoup
from sites import GADGETS, LECTURE, MARKUP, TAG, publish
from support import ROOT

from qprove.document.checker import check_file
from qprove.document.library import Library
from qprove.pages.output import Folder
from qprove.pages.site import Site
from qprove.state.settings import Settings

TRUE = "Lemma a : H = H. Proof. reflexivity. Qed.\n"


def read(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


def words(element):
    return " ".join(element.get_text().split())


def card(page, name):
    return next(found for found in page.select(".card") if (own := found.select_one(".name")) and own.text == name)


def statuses(page):
    return [
        (words(header.code), words(status))
        for header in page.select("header")
        if (status := header.select_one(".status"))
    ]


def links(element):
    return {link.text: unquote(link["href"]) for link in element.select("a")}


def assert_no_dead_link(site):
    pages = {path: read(path) for path in site.rglob("*.html") if path.is_file()}
    anchors = {path: [found["id"] for found in page.select("[id]")] for path, page in pages.items()}
    for path, page in pages.items():
        assert len(set(anchors[path])) == len(anchors[path])
        for link in {found["href"] for found in page.select("a, link[rel=stylesheet]")}:
            file, _, anchor = link.partition("#")
            if not link.startswith("https:"):
                target = Path(os.path.normpath(path.parent / os.fsdecode(unquote_to_bytes(file)))) if file else path
                assert target.is_file() and site in target.parents, (path, link)
                assert not anchor or unquote(anchor) in anchors[target], (path, link)


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    publish(folder, {"lecture.md": LECTURE, "Gadgets.qv": GADGETS})
    return folder / "site"


@pytest.fixture
def lecture(course):
    return read(course / "lecture.html")


@pytest.fixture
def page_of(tmp_path):
    def page(text, name="a.qv", **options):
        page.report = publish(tmp_path, {name: text}, **options)[0]
        assert_no_dead_link(tmp_path / "site")
        return read((tmp_path / "site" / name).with_suffix(".html"))

    return page


def test_the_index_counts_each_page(course):
    assert [words(row) for row in read(course / "index.html").select(".contents li")] == [
        "The Bell basis lecture.md 1 proved 2 assumed 1 failed 1 error",
        "Gadgets Gadgets.qv 1 proved",
    ]


def test_the_summary_names_every_lemma_that_is_not_proved(page_of):
    page = page_of(TRUE + "Lemma dropped : False. Abort. Lemma refused : Foo. Qed. Lemma gap : False. Admitted.")
    assert "Not proved: dropped, refused, gap." in words(page.select_one(".summary"))


def test_a_lemma_has_its_status_and_its_grounds(lecture):
    assert statuses(lecture) == [
        ("undone", "proved"),
        ("bad_sign", "failed"),
        ("exercise", "admitted"),
        ("both", "assumed"),
    ]
    assert words(card(lecture, "undone").select_one(".reason")) == "It rests on the laws alone."
    reason = card(lecture, "both").select_one(".reason")
    assert (words(reason), links(reason)) == (
        "It rests on exercise, which is admitted.",
        {"exercise": "#lemma:exercise"},
    )
    failed = card(lecture, "bad_sign")
    assert "is -/√2 on the left and /√2 on the right" in words(failed.select_one(".problem"))
    assert [words(step) for step in failed.select(".skipped > .sentence")] == ["reflexivity."]


def test_a_step_has_its_goals_across_blocks(lecture):
    steps = {words(step.select_one(".sentence")): step.select_one(".goals") for step in lecture.select(".step")[:4]}
    assert {
        step: [words(line) for line in goals.select(".title, .given, .target")] for step, goals in steps.items()
    } == {
        "Proof.": ["To prove", "∀vw:Vector4,w=bell×v→bell†×w=v"],
        "intros v w E.": [
            "Before",
            "∀vw:Vector4,w=bell×v→bell†×w=v",
            "After",
            "v, w : Vector4",
            "E : w=bell×v",
            "bell†×w=v",
        ],
        "rewrite E.": ["Before", "v, w : Vector4", "E : w=bell×v", "bell†×w=v", "After", "bell†×(bell×v)=v"],
        "dirac.": ["This proves", "v, w : Vector4", "E : w=bell×v", "bell†×(bell×v)=v", "No goal is left."],
    }


def test_answers_and_circuits_are_shown(lecture):
    computed, drawn, outcomes = lecture.select(".answer")
    assert computed.mfrac and drawn.svg and "50.0%" in outcomes.text
    assert "First H on wire 0. Then control on wire 0, NOT on wire 1." in card(lecture, "bell").svg.title.text
    assert [caption.text for caption in card(lecture, "exercise").select("figcaption")] == ["Left side", "Right side"]
    assert not card(lecture, "both").svg


def test_a_lemma_that_is_asked_for_is_typeset(page_of):
    answer = page_of("Check Mmult_1_l.").select_one(".answer")
    assert words(answer).startswith("Mmult_1_l : ∀(mn:ℕ)") and not answer.select(".written")


def test_names_lead_to_their_declarations(course, lecture):
    assert_no_dead_link(course)
    found = links(lecture.main)
    assert found["bell"] == "#def:bell" and found["swap3_ok"] == "Gadgets.html#lemma:swap3_ok"
    assert found["Gadgets"] == found["the gadgets"] == "Gadgets.html"
    assert found["CX"] == "library.html#Gates:def:CX" and found["rewrite"] == "library.html#Laws:tactic:rewrite"
    library = read(course / "library.html")
    assert links(card(library, "H").select_one(".formula"))["B0"] == "#Gates:def:B0"


def test_a_name_that_is_hidden_does_not_lead_to_the_library(page_of):
    page = page_of(
        "Definition before := X.\nDefinition X := Z.\nDefinition after := X.\nDefinition named := Gates.X.\n"
        "Lemma bound : forall Y : Square 2, Y = Z -> Y = Z. Proof. intros Y H. exact H. Qed.\n"
    )
    assert links(card(page, "before")) == {"X": "library.html#Gates:def:X"}
    assert links(card(page, "after")) == {"X": "#def:X"}
    assert links(card(page, "named")) == {"Gates.X": "library.html#Gates:def:X"}
    assert set(links(card(page, "bound"))) == {"Z", "intros", "exact"}


def test_a_name_that_is_declared_twice_leads_to_the_right_one(page_of):
    section = "Section {0}. Variable n : nat. Lemma {0}_ : n = n. Proof. reflexivity. Qed. End {0}.\n"
    page = page_of(section.format("one") + section.format("two"))
    assert (links(card(page, "one_"))["n"], links(card(page, "two_"))["n"]) == ("#def:n:2", "#def:n")


def test_theories_of_one_name_are_told_apart(tmp_path):
    user = "Require Import T. Definition u := t."
    texts = {"a/T.qv": "Definition t := X.", "b/T.qv": "Definition t := Z.", "a/U.qv": user, "b/U.qv": user}
    publish(tmp_path, texts | {"c/U.qv": user, "d/U.qv": user}, {"c/T.qv": texts["a/T.qv"], "d/T.qv": texts["b/T.qv"]})
    assert_no_dead_link(tmp_path / "site")
    found = [links(card(read(tmp_path / "site" / folder / "U.html"), "u"))["t"] for folder in "abcd"]
    assert found == ["T.html#def:t", "T.html#def:t", "../library.html#T:def:t", "../library.html#T:def:t'"]


def test_an_unpublished_theory_gives_away_no_proof(page_of, tmp_path):
    answers = "(* The trick. *) Lemma key : X × X = I 2. Proof. operate_reduce. Qed. Lemma gap : X = Z. Admitted."
    answers += " Lemma slip : X = Y. Proof. reflexivity. Qed."
    text = "Require Import Answers. Check key. Check slip. Lemma a : X = Z. Proof. apply gap. Qed."
    assert statuses(page_of(text, unpublished={"Answers.qv": answers})) == [("a", "assumed")]
    library = read(tmp_path / "site" / "library.html")
    assert statuses(library) == [("gap", "admitted"), ("key", "proved"), ("slip", "failed")]
    assert "trick" not in library.text and "operate_reduce" not in library.text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Lemma a : H = H. Proof. reflexivity.", ["failed"]),
        ("Lemma a : H = H. Proof. reflexivity.\n" + TRUE.replace(" a ", " b "), ["failed", "proved"]),
        ("Lemma a : H = X. Proof. Qed. Lemma b : H = X. Proof. apply a. Qed.", ["failed", "assumed"]),
        ("Lemma a : H = X. Proof. Abort.\n" + TRUE, ["not proved", "proved"]),
        (TRUE + "Lemma a : H = X. Proof. reflexivity. Qed.", ["proved", "failed"]),
        ("Lemma a : nothing = H. Proof. reflexivity. Qed.", ["failed"]),
        ("Lemma a : (H = H. Proof. reflexivity. Qed.", ["failed"]),
        ("Lemma a : H = X. Proof. admit. Qed.", ["admitted"]),
        ("Lemma a : H = X. Proof. Fail Qed. (* Qed. *)", ["failed"]),
        ("Axiom x : H = X. Goal H = X. apply x. Qed.", ["assumed", "assumed"]),
        ("Fail Lemma a : nothing. Time Lemma b : H = H. Proof. Check nothing. reflexivity. Qed.", ["proved"]),
        ("Lemma a : H = H. Proof. Definition d := X. reflexivity. (* open", ["failed"]),
    ],
)
def test_no_status_is_better_than_the_checks(page_of, tmp_path, text, expected):
    page = page_of(text)
    assert [status for _, status in statuses(page)] == expected
    report = check_file(Library(), tmp_path / "a.qv")
    assert expected.count("proved") == sum(map(bool, report.lemmas))
    assert len(page.select(".problem.error")) == len(report.errors)


def test_the_evaluator_is_named(page_of):
    gates = "; ".join(f"CX on {wire} {wire + 1}" for wire in range(79))
    ghz = "/√2 .* (kron_n 80 ∣0⟩ .+ kron_n 80 ∣1⟩)"
    text = f"Lemma a : circuit 80 [H on 0; {gates}] × kron_n 80 ∣0⟩ = {ghz}. Proof. dirac. Qed."
    assert statuses(page_of(text)) == [("a", "proved by the evaluator")]


def test_a_sections_hypothesis_is_among_the_grounds(page_of):
    page = page_of(
        "Section s. Hypothesis h : forall n : nat, n = 0. Hypothesis idle : X = X.\n"
        "Lemma a : forall m : nat, m = 0. Proof. exact h. Qed. End s."
    )
    assert words(card(page, "a").select_one(".reason")) == "It rests on the hypothesis h, that ∀n:ℕ,n=0."


@pytest.mark.parametrize("before", ["$$\n", "---\n", "| a |\n| - |\n"])
def test_no_extension_of_markdown_hides_a_checked_block(page_of, before):
    page = page_of(f"{before}```coq\nLemma a : H = X. Proof. dirac. Qed.\n```\n$$\n---\n", "a.md")
    assert statuses(page) == [("a", "failed")]


def test_a_block_that_is_not_checked_has_no_status(page_of):
    page = page_of(f"```text\n{TRUE}```\n\n<div>\n```coq\n{TRUE}```\n", "a.md")
    assert not statuses(page) and page.select_one("pre.unchecked").text == TRUE
    assert "This block is not checked" in page.select_one(".problem").text


def test_markup_stays_text(page_of):
    page = page_of(MARKUP, "a.md")
    assert not page.select("script, img, iframe, style, [style], [onerror], [onfocus]")
    assert {
        found["href"] for found in page.main.select("[href]") if not found["href"].startswith(("#", "library"))
    } == {
        "https://example.invalid/a",
        "https://example.invalid/a.png",
    }
    assert page.title.text == "A <script>document.title=1</script> title"
    assert page.text.replace("\xa0", " ").count(TAG) >= 12 and "an answer" not in str(page)
    assert "default-src 'none'" in page.select_one("meta[http-equiv=Content-Security-Policy]")["content"]


def test_maths_is_typeset_and_prices_are_not(lecture):
    paragraph = lecture.select_one("main > p")
    assert [found.text for found in paragraph.select("math")] == ["|ψ⟩∈ℂ4"] and "costs $5 or $10." in paragraph.text
    assert len(lecture.select(".maths.display mtable")) == 3


def test_macros_last_for_the_page_and_slips_are_reported(page_of):
    page = page_of(
        "$\\newcommand{\\Q}{\\mathbb{Q}}$\n\n$\\Q$ and\n$\\nope$ and $\\frac{1}{$\n[a](gone.md) ![b](gone.png)", "a.md"
    )
    assert [found.text for found in page.select("math")] == ["ℚ"]
    assert [(warning.line, warning.message) for warning in page_of.report.warnings[1:]] == [
        (4, "This formula cannot be typeset, since \\nope is not known."),
        (4, "This formula cannot be typeset, since its braces do not match."),
        (5, "The link to gone.md leads to no page."),
        (5, "The image gone.png is left out."),
    ]


def test_an_image_beside_the_notes_is_part_of_the_page(page_of):
    page = page_of("![A *plot*](<my plot.svg>)", "a.md", unpublished={"my plot.svg": "<svg/>"})
    assert page.img.attrs == {"src": "data:image/svg+xml;base64,PHN2Zy8+", "alt": "A plot"}


@pytest.mark.parametrize("opening", ["# Week 1", "#\xa0Week 1", "\ufeffWeek 1\r\n===", '---\ntitle: "Week 1"\n---'])
def test_notes_have_one_title(page_of, opening):
    page = page_of(f"{opening}\n\nText.\n", "a.md")
    assert [found.text for found in page.select("title, h1, main > p")] == ["Week 1", "Week 1", "Text."]


def test_comments_are_prose(page_of):
    page = page_of(
        "(* Take 2*a*b and `H`.\n\n       ──H──\n       ──X──\n\n   Then more. *)\n"
        "(* ---- Gates *)\n(** Some *stress*. *)\nDefinition d := H. (* beside *)\n"
    )
    found = [(part.name, part.text) for part in page.select("main > :is(p, pre, h2)")]
    assert found == [
        ("p", "Take 2*a*b and H."),
        ("pre", "──H──\n──X──"),
        ("p", "Then more."),
        ("h2", "Gates"),
        ("p", "Some stress."),
        ("p", "beside"),
    ]


def test_odd_names_get_pages_of_their_own(tmp_path):
    names = ["index.md", "library.qv", "a.md", "a.qv", "A.qv", "50% #1?.qv", "c:d.qv", "é/ü 'x\".qv", "<b>\n.qv"]
    names += ["a.html/b.qv", os.fsdecode(b"\xff.qv")]
    publish(tmp_path, {name: f"```coq\n{TRUE}```" if name.endswith(".md") else TRUE for name in names})
    assert_no_dead_link(tmp_path / "site")
    assert len({link["href"].lower() for link in read(tmp_path / "site" / "index.html").select("a.page")}) == len(names)
    assert len([path for path in (tmp_path / "site").rglob("*.html") if path.is_file()]) == len(names) + 2


def test_the_shipped_theories_link_to_each_other(tmp_path):
    files = [ROOT / "theories" / name for name in ("paper/Teleportation.qv", "library/Gates.qv", "textbook/Ladder.qv")]
    site = Site(files, Settings(), "1.0")
    assert all(site.add(file) for file in files)
    Folder(tmp_path).write(site.finished())
    assert_no_dead_link(tmp_path)
    page = read(tmp_path / "paper" / "Teleportation.html")
    assert links(card(page, "alice"))["CX"] == "../library/Gates.html#def:CX" and not page.select(".written")
