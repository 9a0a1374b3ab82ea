"""The report as a reader meets it, in a real browser."""

import shutil

import pytest

from reports import Record

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="no browser: install Debian's chromium to run the browser tests")
playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed: install the extra `dev`")
expect = playwright.expect


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture(scope="module")
def address(comparison, tmp_path_factory):
    return comparison.write_report(tmp_path_factory.mktemp("report")).as_uri()


@pytest.fixture
def visit(browser, address):
    """Opens the report. Every visit must end without a console error, a dialog or a request for anything else."""
    trouble, pages = [], []

    def visit(fragment="", **options):
        page = browser.new_page(**options)
        pages.append(page)
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", lambda each: trouble.append(each))
        page.on("dialog", lambda each: trouble.append(each))
        page.on("request", lambda request: request.url.startswith(address) or trouble.append(request.url))
        page.goto(address + fragment)
        return page

    yield visit
    for page in pages:
        page.close()
    assert trouble == []


def names(page, section):
    return [name[:8] for name in page.locator(f"{section} tbody tr:visible > th a").all_inner_texts()]


def test_the_first_screen_says_which_to_use(visit):
    page = visit(viewport={"width": 1280, "height": 800})
    assert names(page, "#verdicts")[:2] == ["pcg64", "mt19937"]
    row = page.locator("#verdicts tr", has_text="randu")
    expect(row).to_be_in_viewport()
    for fact in ("fail", "Triples lie on 15 planes.", "2^29", "2.79 GiB/s", "1.05 million values"):
        expect(row).to_contain_text(fact)


def test_columns_sort_by_value_with_blanks_last(visit):
    page = visit()
    period = page.locator("#verdicts").get_by_role("columnheader", name="Period")
    period.get_by_role("button").click()
    assert names(page, "#verdicts")[:2] == ["mt19937", "pcg64"]
    expect(period).to_have_attribute("aria-sort", "descending")
    page.locator("#verdicts").get_by_role("button", name="Speed").dblclick()
    assert names(page, "#verdicts")[:3] == ["mt19937", "pcg64", "randu"]
    expect(period).not_to_have_attribute("aria-sort", "descending")
    page.locator("#matrix").get_by_role("button", name="gap").click()
    assert names(page, "#matrix")[:3] == ["mt19937", "randu", "shaky"]


def test_the_matrix_filters_by_name_verdict_and_test(visit):
    page = visit()
    matrix = page.locator("#matrix")
    matrix.get_by_label("Name", exact=True).fill("RAN")
    assert names(page, "#matrix") == ["randu"]
    expect(matrix.locator("output")).to_have_text("1 of 6 shown")
    matrix.get_by_label("Name", exact=True).fill("")
    matrix.get_by_role("combobox").select_option("linear")
    assert names(page, "#matrix") == ["mt19937"]
    matrix.get_by_label("Test", exact=True).fill("rank")
    assert matrix.locator("th[data-column]:visible").all_inner_texts() == ["rank"]
    expect(matrix.locator("td a:visible")).to_have_count(1)


def test_a_cell_leads_to_its_results(visit):
    page = visit()
    page.locator("#matrix tr", has_text="randu").get_by_role("link", name="lattice").click()
    expect(page.locator(":target")).to_be_in_viewport()
    expect(page.locator("article:has(:target) h3")).to_contain_text("randu")
    expect(page.locator(":target")).to_contain_text("On 15 planes.")
    shared = visit("#" + page.url.partition("#")[2])
    expect(shared.locator(":target")).to_be_in_viewport()
    page.locator("#samplers tr", has_text="beta").get_by_role("link", name="fail").click()
    expect(page.locator(":target").get_by_text("Triples are uneven.")).to_be_in_viewport()


def test_it_works_by_keyboard(visit):
    page = visit()
    page.locator("#matrix").get_by_role("button", name="Generator").press("Enter")
    assert names(page, "#matrix")[1:] == ["crashing", "mt19937", "pcg64", "randu", "shaky"]
    page.locator("#matrix").get_by_role("link", name="pcg64").focus()
    for key in ("ArrowRight", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("article:has(:target) h3")).to_contain_text("randu")
    expect(page.locator(":target")).to_contain_text("serial-3d")


def test_a_hostile_name_stays_text(visit):
    page = visit()
    assert page.evaluate("[window.broken, document.images.length, document.scripts.length]") == [None, 0, 1]
    page.locator("#verdicts").get_by_label("Name", exact=True).fill("<script>")
    expect(page.locator("#verdicts tbody tr:visible > th")).to_contain_text("<script>window.broken=1</script>")


def test_the_content_is_there_without_javascript(visit):
    page = visit(java_script_enabled=False)
    assert len(names(page, "#verdicts")) == len(names(page, "#matrix")) == 6
    expect(page.locator("input:visible, button:visible")).to_have_count(0)
    expect(page.get_by_role("img", name="Triples, edge-on")).to_be_visible()
    page.locator("#matrix tr", has_text="randu").get_by_role("link", name="lattice").click()
    expect(page.locator(":target")).to_be_visible()


def test_a_phone_never_scrolls_sideways(visit):
    page = visit(viewport={"width": 360, "height": 740})
    page.evaluate("document.querySelectorAll('details').forEach((fold) => (fold.open = true))")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_dark_mode_is_dark_on_screen_and_light_on_paper(visit):
    page = visit(color_scheme="dark")
    ink = "Number(getComputedStyle(document.body).color.match(/\\d+/)[0])"
    assert page.evaluate(ink) > 200
    page.emulate_media(media="print")
    assert page.evaluate(ink) < 60


def test_paper_for_a_client_unfolds_every_result_and_has_a_line_to_sign(browser, make_run):
    runs = [make_run("first", "fail", findings=[f"Finding {n}." for n in range(6)]), make_run("second")]
    page = browser.new_page()
    page.set_content(Record(runs).set_cover(author="A Lab").to_html())
    parts = [page.get_by_text("Finding 5."), page.locator(".results").last, page.get_by_text("Signed, A Lab")]
    assert [part.evaluate("(part) => part.checkVisibility()") for part in parts] == [False] * 3
    page.emulate_media(media="print")
    assert [part.evaluate("(part) => part.checkVisibility()") for part in parts] == [True] * 3
    page.close()
