"""The pages in Chromium, which must be on the PATH."""

import shutil
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest
from playwright.sync_api import expect, sync_playwright
from sites import GADGETS, LECTURE, MARKUP, TAG, publish

DESKTOP = {"viewport": {"width": 1280, "height": 800}}
TABLET = {"viewport": {"width": 800, "height": 600}}
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
WIDE = f"Lemma {'long_' * 30} : {' × '.join('H' * 60)} = I 2. Proof. dirac. Qed. (* {'x' * 200} *)"
PAGES = ["index.html", "lecture.html", "library.html", "markup.html", "more%20%231/wide.html"]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    publish(folder, {"lecture.md": LECTURE, "Gadgets.qv": GADGETS, "markup.md": MARKUP, "more #1/wide.qv": WIDE})
    return folder / "site"


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    assert chromium, "Install Chromium, as .ci/run does."
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def visit(browser, site):
    def opened(name="lecture.html", device=DESKTOP, root=None, **options):
        page = browser.new_context(**device, **options).new_page()
        page.requests, page.complaints = [], []
        page.on("request", lambda request: page.requests.append(request.url))
        page.on("console", lambda message: page.complaints.append(message.text))
        page.goto(f"{root or site.as_uri()}/{name}")
        page.evaluate("document.fonts.ready")
        return page

    yield opened
    for context in browser.contexts:
        context.close()


def step(page, text):
    return page.locator(".step", has=page.locator(".sentence", has_text=text)).first


def assert_shows(page, text):
    goals = page.locator(".goals:visible")
    expect(goals).to_have_count(1)
    expect(goals).to_contain_text(text)
    expect(goals).to_be_in_viewport(ratio=0.99)


@pytest.mark.parametrize("device", [DESKTOP, TABLET])
def test_pointing_at_a_step_shows_its_goal(visit, device):
    page = visit(device=device)
    expect(page.locator(".goals:visible")).to_have_count(0)
    step(page, "rewrite E.").hover()
    assert_shows(page, "bell†×(bell×v)=v")
    page.mouse.move(0, 0)
    expect(page.locator(".goals:visible")).to_have_count(0)


@pytest.mark.parametrize("device", [DESKTOP, TABLET, PHONE])
def test_tab_reaches_every_step_and_its_goal_does_not_cover_it(visit, device):
    page, reached = visit(device=device), []
    for _ in range(page.locator("a:not([tabindex]), .step, summary").count()):
        page.keyboard.press("Tab")
        if (focused := page.locator(".step:focus")).count():
            reached.append(focused.locator(".sentence").inner_text())
            assert_shows(page, focused.locator(".title").first.text_content())
            own, goals = focused.bounding_box(), focused.locator(".goals").bounding_box()
            assert own["y"] + own["height"] <= goals["y"] or own["x"] + own["width"] <= goals["x"]
        if len(reached) == page.locator(".step").count():
            break
    assert reached == page.locator(".step > .sentence").all_inner_texts()


def test_a_tap_shows_a_goal_and_another_hides_it(visit):
    page = visit(device=PHONE)
    for text, goal in (("intros v w E.", "E : w=bell×v"), ("dirac.", "This proves")):
        box = step(page, text).bounding_box()
        step(page, text).tap(position={"x": box["width"] - 12, "y": box["height"] / 2})
        assert_shows(page, goal)
    assert page.url.endswith("lecture.html")
    page.locator("h1").tap()
    expect(page.locator(".goals:visible")).to_have_count(0)


@pytest.mark.parametrize("name", PAGES)
def test_a_phone_need_not_scroll_sideways(visit, name):
    page = visit(name, PHONE)
    page.evaluate("document.querySelectorAll('details').forEach(source => source.open = true)")
    assert page.evaluate("[document.documentElement.scrollWidth, innerWidth]") == [360, 360]


@pytest.mark.parametrize("name", PAGES)
def test_a_page_asks_for_its_style_sheet_and_nothing_else(visit, site, name):
    page = visit(name)
    assert [url for url in page.requests[1:] if not url.startswith("data:")] == [(site / "qprove.css").as_uri()]
    assert page.complaints == []


def test_served_pages_work_and_their_policy_forbids_a_request(visit, site):
    paths = []

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            paths.append(self.path)

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=site)) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        try:
            page = visit(root=f"http://127.0.0.1:{server.server_port}")
            step(page, "rewrite E.").hover()
            assert_shows(page, "Before")
            assert page.evaluate("fetch('index.html').then(() => 'fetched', () => 'refused')") == "refused"
        finally:
            server.shutdown()
    assert paths == ["/lecture.html", "/qprove.css"]


def test_a_name_in_a_formula_leads_to_its_definition(visit):
    page = visit()
    page.locator(".formula a", has_text="CX").first.click()
    header = page.locator(".card:has(:target) > header")
    expect(header).to_have_text("Definition CX")
    expect(header).to_be_in_viewport()


def test_mathematics_is_set_in_the_sites_own_font(visit):
    page = visit()
    assert page.evaluate("[...document.fonts].map(font => font.status)") == ["loaded"]
    above, below = (part.bounding_box() for part in page.locator(".formula mfrac").first.locator("> *").all())
    assert above["y"] + above["height"] <= below["y"]


def test_the_page_and_its_circuits_follow_the_colour_scheme(visit):
    script = """[getComputedStyle(document.documentElement).backgroundColor,
        getComputedStyle(document.querySelector('svg')).color].map(colour => colour.match(/\\d+/)[0] > 127)"""
    assert [visit(color_scheme=scheme).evaluate(script) for scheme in ("light", "dark")] == [
        [True, False],
        [False, True],
    ]


def test_markup_stays_text_even_without_the_policy(visit):
    page = visit("markup.html", bypass_csp=True)
    assert page.title() == "A <script>document.title=1</script> title"
    assert page.locator("script, img, iframe, [onerror], [onfocus], [style]").count() == 0
    assert set(page.evaluate("[...document.links].map(link => link.protocol)")) == {"file:", "https:"}
    expect(page.locator("pre.unchecked")).to_contain_text(f"</pre>{TAG}")
    expect(page.locator(".problem").first).to_contain_text(TAG)
