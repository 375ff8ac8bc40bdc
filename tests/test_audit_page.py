"""audit.html in real Chromium."""

from dataclasses import replace

import pytest
from browser import launch

from masr_repro.experiments.store.store import Store, shipped_folder
from masr_repro.experiments.tables.document import Basis, Finding, Table
from masr_repro.paper.audit.evidence import Evidence
from masr_repro.paper.audit.markdown import as_markdown
from masr_repro.paper.audit.page import as_html
from masr_repro.paper.audit.paper import Paper
from masr_repro.paper.audit.summary import Audit

FIRST = "table1/SMMOP1/100/4/MP-MMEA"
HOSTILE = '</script><b id="planted">&amp;"\'{{ 7 }}|*x*'


@pytest.fixture(scope="module")
def audit():
    """The shipped runs, with a column and a finding whose names would be markup."""
    paper = Paper.published()
    table = paper.tables["2"]
    names = {name: HOSTILE if name == "CMMOGA_DLF" else name for name in table.algorithms}
    cells = {(i, names[a]): replace(c, algorithm=names[a]) for (i, a), c in table.cells.items()}
    table = replace(table, algorithms=tuple(names.values()), cells=cells)
    paper = replace(paper, tables={**paper.tables, "2": table})
    audit = Audit.of(Evidence(paper, lambda part: Store(shipped_folder() / part)))
    blocks = [Table([HOSTILE], [[HOSTILE]])]
    audit.findings["odd"] = Finding(HOSTILE, Basis.RUNS, HOSTILE, blocks)
    return audit


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="needs Playwright")
    with api.sync_playwright() as playwright:
        yield launch(playwright) or pytest.skip("no Chromium is installed")


@pytest.fixture(scope="module")
def address(audit, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "audit.html"
    path.write_text(as_html(audit), "utf-8")
    return path.as_uri()


@pytest.fixture
def page(browser, address):
    """The page, which must log no error and ask for no other file."""
    page, trouble = browser.new_page(offline=True), []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("console", lambda message: trouble.append(message.text))
    page.on("request", lambda request: request.url == address or trouble.append(request.url))
    page.goto(address)
    yield page
    page.close()
    assert not trouble


def cell(page, identifier):
    return page.locator(f'[id="{identifier}"]')


def matching(page):
    return page.locator(".map button:enabled").count()


def test_the_findings_come_first_and_every_cell_has_its_sign(page, audit):
    assert page.locator("h2").all_inner_texts()[:2] == ["Findings", "Every cell"]
    shown = page.locator(".findings li").all_inner_texts()
    assert shown == [f"{finding.headline} Evidence" for finding in audit.leading.values()]
    signs = page.locator(".map button").all_text_contents()
    for verdict, sign in {"reproduced": "✓", "close": "≈", "deviates": "✕", "not run": "·"}.items():
        assert signs.count(sign) == sum(each.verdict == verdict for each in audit.evidence.cells)
    assert not page.locator("#rivals table").is_visible()
    page.locator(".findings a").first.click()
    page.locator("#rivals table").wait_for()


def test_filters_a_cell_and_the_true_sets(page, audit):
    cells = audit.evidence.cells
    page.locator("[name=algorithm]").select_option("DN-NSGA-II")
    page.locator("[name=dim]").select_option("500")
    page.locator("[value=reproduced]").uncheck()
    wanted = [
        c for c in cells if (c.printed.algorithm, c.printed.instance.dim) == ("DN-NSGA-II", 500)
    ]
    assert matching(page) == sum(each.verdict != "reproduced" for each in wanted) > 0
    cell(page, "table2/SMMOP1/500/6/DN-NSGA-II").click()
    for words in ("16.374", "Exchanged columns", "printed under MO_Ring_PSO_SCD", "--dims 500"):
        assert words in page.locator("#cell").inner_text()
    page.get_by_role("button", name="Reset").click()
    page.get_by_text(f"Showing {len(cells)} of {len(cells)} cells.").wait_for()

    cell(page, FIRST).click()
    assert page.locator("#cell .run").count() == len(cells[0].values)
    page.get_by_role("switch").check()
    true = audit.evidence.values("MP-MMEA", cells[0].printed.instance, "igdx_true")
    assert float(cell(page, FIRST).inner_text()) == pytest.approx(sum(true) / len(true), abs=0.005)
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


def test_a_phone_needs_no_sideways_scrolling_and_a_link_opens_a_cell(page, address):
    page.set_viewport_size({"width": 360, "height": 700})
    page.evaluate("document.querySelectorAll('details').forEach((each) => (each.open = true))")
    page.goto(f"{address}#{FIRST}")
    page.locator("#cell").wait_for()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    chosen, sheet = cell(page, FIRST).bounding_box(), page.locator("#detail").bounding_box()
    assert 0 <= chosen["y"] <= sheet["y"] - chosen["height"]


def test_names_stay_text(page, audit):
    page.locator("[name=algorithm]").select_option(HOSTILE)
    page.locator(".map button:enabled").first.click()
    assert page.locator("#cell h3").text_content() == f"{HOSTILE}: IGDX"
    for selector in ("#odd h3", "#odd th", "#odd td"):
        assert page.locator(selector).text_content() == HOSTILE
    assert not page.locator("#planted").count()
    assert "<b id" not in as_markdown(audit)
