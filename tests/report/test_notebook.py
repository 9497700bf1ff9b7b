"""The report's charts as figures that stand alone."""

import html
import re

import pandas as pd
import pytest

from ccstats.errors import InputError
from ccstats.report import notebook, write_report
from ccstats.report.blocks import HeatMap, Section
from ccstats.report.units import COUNT
from ccstats.warehouse import Workspace
from tests.report.centres import calls, load

STARTS = pd.date_range("2026-03-02 08:00", periods=3, freq="30min", tz="Asia/Tokyo")


def drawn(figure):
    return {trace.name: list(trace.y) for trace in figure.data if trace.name}


def backtest(model, **columns):
    """Three intervals of one local day, which in UTC are on two. The last is not scored."""
    rows = {"team": "help", "model": model, "interval_start": STARTS + pd.Timedelta(minutes=30)}
    observed = {"observed_sl1": [0.5, 0.9, 0], "observed_sl7": [0.2, 0, 1], "predicted_sl7": 0.1}
    return pd.DataFrame(rows | observed | {"offered": [10, 30, 1], "scored": [True, True, False]} | columns)


def test_a_weeks_charts_are_those_of_its_page_in_the_same_order(sample_workspace, tmp_path):
    with Workspace(sample_workspace).read() as connection:
        charts = notebook.week_charts(connection, week=None, targets={"sl1": 0.9}, trend_weeks=4)
        page = write_report(connection, tmp_path, targets={"sl1": 0.9}, trend_weeks=4).html.read_text("utf-8")
    titles = [html.unescape(title) for title in re.findall(r"<figure.*\s+<h3>(.*)</h3>", page)]
    assert [figure.layout.title.text for figure in charts.values()] == titles
    assert [key.removesuffix(" (2)") for key in charts] == titles and len(titles) > 10
    by_week = charts["Answered within 20 s, by week"]
    assert len(drawn(by_week)["Each week"]) == 4
    assert by_week.layout.showlegend and by_week.layout.shapes[0].name == "Target, 90%"


def test_charts_with_one_title_are_all_kept(tmp_path, monkeypatch):
    heat_map = HeatMap("Map", pd.DataFrame({"a": [1]}), COUNT)
    monkeypatch.setattr(notebook, "sections_of", lambda week: [Section("", [heat_map] * 3)])
    with load(tmp_path, calls([0])).workspace.read() as connection:
        charts = notebook.week_charts(connection, week="2026-W10", targets={}, trend_weeks=13)
    assert list(charts) == ["Map", "Map (2)", "Map (3)"]


@pytest.mark.parametrize("column", ["team", "queue"])
def test_the_forecast_is_drawn_in_local_time_order_inside_its_band(column):
    numbers = {"calls": [5, 6, 7], "lower": [1, 2, 3], "upper": [9, 10, 11]}
    figure = notebook.forecast_chart(
        pd.DataFrame({column: "help", "interval_start": STARTS, **numbers})[::-1]
    )
    band, line = figure.data
    assert (line.x[0], line.y) == ("2026-03-02 08:00", (5, 6, 7))
    assert band.y == (1, 2, 3, 11, 10, 9, None)
    assert "for “help”" in figure.layout.title.text


def test_the_plan_is_drawn_beside_erlang_c():
    rows = {"team": "(all)", "interval_start": STARTS, "agents": [3, 4, 5], "erlang_c_agents": [4, 5, 7]}
    figure = notebook.staffing_chart(pd.DataFrame(rows).convert_dtypes())
    assert drawn(figure) == {"Our plan": [3, 4, 5, 5], "Erlang C": [4, 5, 7, 7]}
    assert figure.layout.title.text == "Agents to have on the phones"


def test_a_day_of_the_backtest_is_the_call_weighted_mean_of_its_scored_intervals():
    models = {"ccstats": [0.6, 0.8, 0], "erlang_a": [None, 0.7, 0], "erlang_c": [0.2, 0.6, 0]}
    rows = pd.concat(backtest(model, predicted_sl1=shares) for model, shares in models.items())
    assert drawn(notebook.backtest_chart(rows)) == {
        "Happened": [0.8],
        "Our model": [0.75],
        "Erlang C": [0.5],
        "Erlang A": [0.7],
    }


def test_a_backtest_without_service_levels_shows_hang_ups():
    figure = notebook.backtest_chart(backtest("ccstats", observed_sl1=None, predicted_sl1=0.8))
    assert drawn(figure) == {"Happened": [0.05], "Our model": [0.1]}
    assert figure.layout.title.text == "Hung up while waiting for “help”, by day"


@pytest.mark.parametrize("table", ["forecast", "staffing", "backtest"])
def test_no_rows_give_an_empty_chart_and_rows_of_several_names_are_refused(sample_workspace, table):
    with Workspace(sample_workspace).read() as connection:
        rows = connection.execute(f"FROM {table}").df()
    chart = getattr(notebook, f"{table}_chart")
    assert chart(rows[:0]).layout.annotations[0].text == "There are no figures to show."
    with pytest.raises(InputError, match="Select one first"):
        chart(rows[:2].assign(team=["a", "b"]))
