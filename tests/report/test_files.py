"""The page in a real browser and the workbook in a real reader, for 200 queues with awkward names."""

import re
import shutil
from dataclasses import replace
from datetime import datetime

import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from ccstats.analysis.report import report
from ccstats.report import notebook, writer
from ccstats.report.blocks import Chart, Column, HeatMap, Section, Series
from ccstats.report.figures import chart_figure
from ccstats.report.units import COUNT, MOMENT
from tests.report.centres import calls, load

MARKUP = ["</script><img src=x onerror=document.title=1>", "<b>R&D</b> <a href='#x'>%{y}</a> $x$"]
AWKWARD = [*MARKUP, "=1+1", "<r>&</r>", "007", "שירות", "long" * 40]


def awkward_charts():
    rows = pd.DataFrame({"name": MARKUP, "calls": [3, 4]})
    chart = Chart("Names", rows, Column("name", "Name"), [Series("calls", MARKUP[1], "bars")], COUNT)
    return Section(MARKUP[0], [chart, HeatMap("Map", rows.set_index("name"), COUNT)])


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    poor = [calls(range(14), queue=name, quick=1, slow=0) for name in AWKWARD]
    good = calls(range(14), hours=[9, 16], quick=1, slow=0, hung_up=0)
    others = [good.assign(queue=f"queue {number}") for number in range(200 - len(AWKWARD))]
    root = tmp_path_factory.mktemp("awkward")
    context = load(root, *poor, *others, timezone="Asia/Tokyo", report={"title": MARKUP[0]})
    sections = writer.sections_of
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(writer, "sections_of", lambda *given: [*sections(*given), awkward_charts()])
        return report(context)[0]


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("no chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


def opened(browser, path):
    """A page, after checking that it opened without a fault or a request for anything else."""
    page, faults = browser.new_page(viewport={"width": 1100, "height": 900}), []
    page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: message.type != "error" or faults.append(message.text))
    page.goto(path.as_uri())
    assert faults == []
    assert page.locator(".plot").count() == page.locator(".plot .cartesianlayer").count()
    return page


@pytest.fixture(scope="module")
def page(browser, written):
    return opened(browser, written.html)


def test_names_stay_text_in_tables_chart_labels_and_hover(page):
    assert set(AWKWARD) <= set(page.locator("tbody th").all_inner_texts())
    assert page.locator("img, .plot a").count() == 0 and page.title().startswith(MARKUP[0])
    bars, heat_map = page.locator("figure").all()[-2:]
    assert bars.locator(".xtick text").all_text_contents() == MARKUP
    assert sorted(heat_map.locator(".ytick text").all_text_contents()) == MARKUP
    bars.locator(".point").first.hover(force=True)
    assert bars.locator(".hoverlayer .legendtext").text_content() == f"{MARKUP[1]}: 3"


def test_names_stay_text_in_a_notebooks_title_and_legend(browser, tmp_path):
    chart = awkward_charts().blocks[0]
    figure = notebook.figure(replace(chart, title=MARKUP[1], target=2))
    assert "$" not in figure.to_json()  # a notebook would typeset what lies between two of them
    figure.write_html(tmp_path / "chart.html")
    page = browser.new_page()
    page.goto((tmp_path / "chart.html").as_uri())
    assert page.locator(".gtitle").text_content() == MARKUP[1]
    assert page.locator(".legendtext").all_text_contents() == [MARKUP[1], "Target, 2"]
    assert page.locator(".xtick text").all_text_contents() == MARKUP
    assert page.locator("img, svg a").count() == 0


def test_200_queues_are_cut_to_those_that_need_attention(page):
    assert "first 15 of 200 rows" in page.inner_text("main")
    assert "193 of the 200 queues with calls met the target" in page.inner_text("main")


def test_it_prints_on_a_few_pages_with_charts_drawn_for_the_paper(page):
    page.evaluate(
        "addEventListener('beforeprint', () => printed = document.querySelector('.map svg').clientWidth)"
    )
    pages = len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True)))
    assert 2 <= pages <= 5
    assert page.evaluate("printed") == 686


def test_it_fits_a_phone(page):
    page.set_viewport_size({"width": 375, "height": 700})
    page.wait_for_function("[...document.querySelectorAll('.main-svg')].every(svg => svg.clientWidth < 375)")
    assert page.evaluate("document.documentElement.scrollWidth") == 375


def test_the_index_links_to_the_files(browser, written):
    index = opened(browser, written.html.with_name("index.html"))
    links = [link.get_attribute("href") for link in index.locator("a").all()]
    assert links == [written.html.name, written.workbook.name]


def test_the_workbook_has_numbers_local_dates_and_text_that_is_never_a_formula(written):
    book = openpyxl.load_workbook(written.workbook)
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    queues = {row[0].value: row for row in book["Queues"].iter_rows(min_row=2)}
    assert len(queues) == 200 and set(AWKWARD) <= set(queues)
    assert [(cell.value, cell.number_format) for cell in queues["=1+1"][1:3]] == [
        (112, "#,##0"),
        (0.5, "0.0%"),
    ]
    busy = next(row for row in book["Intervals"].iter_rows(min_row=2, values_only=True) if row[1])
    assert busy[0] == datetime(2026, 3, 9, 9)
    headings, this_week, _ = book["Headline"].values
    assert list(this_week[1:6]) == pytest.approx([tile.value for tile in written.kpis])
    assert headings[1] == "Calls offered" and book["Summary"]["B3"].value == written.sentences[0]


def test_no_line_is_drawn_through_a_gap():
    starts = pd.to_datetime(["2026-03-02 09:00", "2026-03-02 09:30", "2026-03-03 09:00"])
    rows = pd.DataFrame({"start": starts, "agents": [1, 2, 3]})
    chart = Chart("", rows, Column("start", "", MOMENT), [Series("agents", "", "step")], COUNT)
    [trace] = chart_figure(chart)["data"]
    assert trace["y"] == [1, 2, 2, None, 3, 3]
    assert trace["x"][2] == "2026-03-02 10:00"
