"""audit.html in real Chromium."""

import re
from dataclasses import replace

import pytest
from browser import launch

from masr_repro.core.layout import Table
from masr_repro.experiments.store import Store, shipped_folder
from masr_repro.paper import published
from masr_repro.paper.audit.cells import as_csv
from masr_repro.paper.audit.claims import answers
from masr_repro.paper.audit.evidence import Evidence
from masr_repro.paper.audit.findings import findings_of
from masr_repro.paper.audit.pages import as_html, as_markdown
from masr_repro.paper.document import Basis, Finding

FIRST = "table1/SMMOP1/100/4/MP-MMEA"
HOSTILE = '</script><b id="planted">&amp;"\'{{ 7 }}|*x*'
PHONE = {"width": 390, "height": 664}


@pytest.fixture(scope="module")
def evidence():
    """The shipped runs, with a column whose name would be markup."""
    paper = published.Paper.published()
    table = paper.tables["2"]
    names = {name: HOSTILE if name == "CMMOGA_DLF" else name for name in table.algorithms}
    cells = {(i, names[a]): replace(c, algorithm=names[a]) for (i, a), c in table.cells.items()}
    table = replace(table, algorithms=tuple(names.values()), cells=cells)
    paper = replace(paper, tables={**paper.tables, "2": table})
    return Evidence(paper, lambda part: Store(shipped_folder() / part))


@pytest.fixture(scope="module")
def findings(evidence):
    hostile = Finding(HOSTILE, Basis.RUNS, HOSTILE, [Table([HOSTILE], [[HOSTILE]])])
    return findings_of(evidence) | {"signs": hostile}


@pytest.fixture(scope="module")
def address(evidence, findings, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "audit.html"
    path.write_text(as_html(evidence, findings), "utf-8")
    return path.as_uri()


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="needs Playwright")
    with api.sync_playwright() as playwright:
        yield launch(playwright) or pytest.skip("no Chromium is installed")


@pytest.fixture
def page(browser, address):
    """The page, which must log no error and ask for no other file."""
    page, trouble = browser.new_page(offline=True), []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("console", lambda message: trouble.append(message.text))
    page.on("request", lambda request: request.url.startswith(address) or trouble.append(request))
    page.goto(address)
    yield page
    page.close()
    assert not trouble


def cell(page, identifier):
    return page.locator(f'[id="{identifier}"]')


def choose(page, **choices):
    for name, value in choices.items():
        page.locator(f"[name={name}]").select_option(value)


def matching(page):
    return page.locator(".map button:enabled").count()


def state(page):
    """Return the address's query and fragment."""
    return page.evaluate("location.search + location.hash")


def test_the_claims_come_first_and_every_link_arrives(page, evidence, findings):
    shown = page.locator(".claims b").all_inner_texts()
    assert shown == [answer.verdict for answer in answers(evidence).values()]
    assert page.locator("#claims table").first.bounding_box()["y"] < 400
    assert page.get_by_role("link", name=published.TITLE).get_attribute("href") == published.ADDRESS
    page.locator(".claims a").nth(1).click()
    page.locator("#reference_set table").wait_for()

    links = page.evaluate("[...document.links].map((link) => link.getAttribute('href'))")
    targets = page.evaluate("[...document.querySelectorAll('[id]')].map((e) => encodeURI(e.id))")
    assert {link[1:] for link in links if link.startswith("#")} <= set(targets)
    assert all(link.startswith(("#", "https://", "data:")) for link in links)
    text = page.locator("main").text_content() + page.locator("footer").text_content()
    assert re.findall(r"[\w/]+\.(?:md|csv|html|py|png|txt)\b", text) == ["audit.csv"]
    with page.expect_download() as download:
        page.get_by_role("link", name="audit.csv").click()
    assert download.value.path().read_bytes() == as_csv(evidence).encode()


def test_the_counts_and_the_list_follow_the_filters(page, evidence):
    def counts():
        return list(map(int, page.locator(".chip small").all_inner_texts()))

    marks = {"reproduced": "✓", "close": "≈", "deviates": "✕", "not run": "·"}
    verdicts = [each.verdict for each in evidence.cells]
    signs = page.locator(".map button").all_text_contents()
    assert counts() == list(map(verdicts.count, marks)) == list(map(signs.count, marks.values()))

    choose(page, algorithm="SparseEA")
    verdicts = [each.verdict for each in evidence.cells if each.printed.algorithm == "SparseEA"]
    assert counts() == list(map(verdicts.count, marks))
    page.locator("[value=reproduced]").uncheck()
    assert matching(page) == len(verdicts) - verdicts.count("reproduced")

    page.get_by_role("button", name="Reset").click()
    page.get_by_text(f"Showing {len(signs)} of {len(signs)} cells").wait_for()
    choose(page, firmness="weak")
    weak = [each for each in evidence.cells if each.weakness]
    assert matching(page) == sum(counts()) == len(weak) > 0
    page.locator("#list summary").click()
    listed = page.locator("#list li").all_inner_texts()
    assert len(listed) == len(weak)
    assert all(f"weak ({each.weakness})" in line for each, line in zip(weak, listed, strict=True))
    page.locator("#list a").last.click()
    assert str(weak[-1].printed.instance) in page.locator("#place:visible").inner_text()


def test_the_address_holds_the_filters_and_the_open_cell_and_nothing_stale(page, address):
    choose(page, algorithm="MP-MMEA", dim="100")
    page.locator("[value=deviates]").uncheck()
    cell(page, FIRST).click()
    query, count = "?algorithm=MP-MMEA&dim=100&without=deviates", matching(page)
    assert state(page) == f"{query}#{FIRST}"
    page.reload()
    assert (matching(page), page.locator("#cell h3").inner_text()) == (count, "MP-MMEA: IGDX")

    page.get_by_role("link", name="Terms").click()
    page.locator("#hint").wait_for()
    assert state(page) == f"{query}#terms"
    page.go_back()
    page.locator("#cell").wait_for()
    choose(page, dim="200")  # which hides the open cell
    assert state(page) == "?algorithm=MP-MMEA&dim=200&without=deviates#map"
    page.get_by_role("button", name="Reset").click()
    page.wait_for_url(f"{address}#map")

    page.goto(f"{address}?algorithm=nobody&dim=500#%E0")
    assert state(page) == "?dim=500"


def test_a_cell_has_its_rule_its_cause_and_its_runs_by_seed(page, evidence):
    cell(page, "table2/SMMOP1/500/6/DN-NSGA-II").click()
    text = page.locator("#cell").inner_text()
    for words in ("16.374", "Welch's t", "factor of 2", "under MO_Ring_PSO_SCD", "--dims 500"):
        assert words in text

    cell(page, FIRST).click()
    row = evidence.cells[0].printed.instance
    runs, true = (evidence.by_seed("MP-MMEA", row, metric) for metric in ("igdx", "igdx_true"))
    shown = list(map(float, page.locator("#runs td").all_inner_texts()))
    wanted = [number for seed in runs for number in (seed, runs[seed], true[seed])]
    assert shown == pytest.approx(wanted, rel=1e-4)
    assert page.locator("#cell .run").count() == len(runs) == 30
    page.get_by_role("switch").check()
    mean = sum(true.values()) / len(true)
    assert float(cell(page, FIRST).inner_text()) == pytest.approx(mean, abs=0.005)
    assert page.locator("#cell .run").count() == 2 * len(true)


def test_the_keyboard_reaches_every_table_and_cell(page):
    def focus_after(*keys):
        for key in keys:
            page.keyboard.press(key)
        return page.evaluate("document.activeElement.id")

    page.get_by_role("switch").focus()
    assert focus_after("Tab", "Enter") == FIRST
    assert focus_after("ArrowRight", "ArrowDown") == "table1/SMMOP2/100/4/HHC-MMEA"
    assert page.locator("#cell h3").inner_text() == "HHC-MMEA: IGDX"
    assert focus_after("ArrowUp", "ArrowUp", "ArrowLeft", "Escape") == FIRST
    assert not page.locator("#cell").is_visible()
    assert focus_after("Tab").startswith("table2/")


def test_a_phone_shows_the_result_of_a_filter_and_never_hides_the_focus(page, address):
    def is_seen(element):
        """Tell whether an element is on the screen, with nothing over its start."""
        return page.evaluate(
            f"""() => {{
                const box = {element}.getClientRects()[0];
                const y = Math.max(box.top, 0) + Math.min(box.height / 2, 15);
                return {element}.contains(document.elementFromPoint(box.left + 8, y));
            }}"""
        )

    page.set_viewport_size(PHONE)
    page.evaluate("document.querySelector('[name=problem]').scrollIntoView({ block: 'end' })")
    choose(page, problem="IS3")
    assert is_seen("document.querySelector('.map button:enabled')")
    assert is_seen("document.querySelector('[name=problem]')")

    page.goto(f"{address}#{FIRST}")
    page.locator("#cell").wait_for()
    for key in ["ArrowDown"] * 12 + ["Tab"] * 13 + ["Shift+Tab"] * 16:
        page.keyboard.press(key)
        assert is_seen("document.activeElement"), page.evaluate("document.activeElement.outerHTML")
    page.evaluate("document.querySelectorAll('details').forEach((each) => (each.open = true))")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_names_stay_text(page, evidence, findings):
    choose(page, algorithm=HOSTILE)
    page.locator(".map button:enabled").first.click()
    page.reload()
    assert page.locator("#cell h3").text_content() == f"{HOSTILE}: IGDX"
    for selector in ("#signs h3", "#signs th", "#signs td"):
        assert page.locator(selector).text_content() == HOSTILE
    assert not page.locator("#planted").count()
    assert "<b id" not in as_markdown(evidence, findings)
