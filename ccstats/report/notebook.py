"""The report's charts as Plotly figures that stand alone, for a notebook."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd
from duckdb import DuckDBPyConnection
from plotly.graph_objects import Figure

from ccstats.errors import InputError

from . import figures
from .blocks import Chart, Column, HeatMap, Series
from .columns import TIME
from .sections import accuracy, sections_of, staffing
from .sections.reasons import for_teams
from .units import DATE, DECIMAL, SHARE
from .week import Week

_HEIGHT_PX = 340


def figure(block: Chart | HeatMap) -> Figure:
    """Draw a chart or heat map with its title and legend, which the report's page draws in HTML."""
    if isinstance(block, HeatMap):
        drawn = Figure(figures.heat_map_figure(block)).update_xaxes(nticks=13)
    elif figures.drawn_series(block):
        drawn = Figure(figures.chart_figure(block)).update_layout(showlegend=bool(figures.legend(block)))
        drawn.update_xaxes(fixedrange=False).update_layout(dragmode="zoom")
    else:
        drawn = Figure().update_xaxes(visible=False).update_yaxes(visible=False)
        drawn.add_annotation(text="There are no figures to show.", showarrow=False)
    return drawn.update_layout(
        template="none",
        height=_HEIGHT_PX,
        margin={"t": 72},
        title={"text": figures.escaped(block.title), "x": 0.01, "y": 0.95, "font": {"size": 16}},
        legend={"orientation": "h", "traceorder": "normal", "x": 0, "y": 1.01, "yanchor": "bottom"},
    )


def week_charts(
    connection: DuckDBPyConnection, *, week: str | None, targets: Mapping[str, float], trend_weeks: int
) -> dict[str, Figure]:
    """Draw every chart of a week's report.

    Args:
        connection: An open warehouse.
        week: A label such as "2026-W07", or None for the last complete week.
        targets: Service targets by measure, such as {"sl1": 0.8}.
        trend_weeks: How many weeks the trend charts span.

    Returns:
        Figures by title, in the report's order. A repeated title gets "(2)", "(3)" and so on.
    """
    charts: dict[str, Figure] = {}
    for section in sections_of(Week.of(connection, week, targets=targets, trend_weeks=trend_weeks)):
        for block in section.blocks:
            if isinstance(block, HeatMap) or (isinstance(block, Chart) and figures.drawn_series(block)):
                title, number = block.title, 1
                while title in charts:
                    number += 1
                    title = f"{block.title} ({number})"
                charts[title] = figure(block)
    return charts


def forecast_chart(rows: pd.DataFrame) -> Figure:
    """Draw the calls to expect and their 90% band, from one name's rows of `forecast` or `team_forecast`."""
    title = f"Calls to expect in each interval{_for_whom(rows)}, with the 90% range"
    calls = Series("calls", "Forecast", band=("lower", "upper"))
    return figure(Chart(title, rows.sort_values("interval_start"), TIME, [calls], DECIMAL))


def staffing_chart(rows: pd.DataFrame) -> Figure:
    """Draw the agents planned beside Erlang C's answer, from one team's rows of `staffing`."""
    chart = staffing.chart(rows.sort_values("interval_start"))
    return figure(replace(chart, title=chart.title + _for_whom(rows)))


def backtest_chart(rows: pd.DataFrame) -> Figure:
    """Draw each day's service level beside each model's prediction, from one team's rows of `backtest`.

    Days are call-weighted means of the scored intervals. If the export has no service level, the chart shows
    the share of callers who hung up.
    """
    whom, days = _for_whom(rows), accuracy.service_by_day(rows)
    has_only_hang_ups = days["observed_sl1"].isna().all() and days["observed_sl7"].notna().any()
    key, name = ("sl7", "Hung up while waiting") if has_only_hang_ups else ("sl1", "Service level")
    series = [
        Series(f"observed_{key}", "Happened"),
        Series(f"ccstats_{key}", accuracy.MODELS["ccstats"], "dashed"),
        Series(f"erlang_c_{key}", accuracy.MODELS["erlang_c"], "dots"),
        Series(f"erlang_a_{key}", accuracy.MODELS["erlang_a"], "dashed"),
    ]
    return figure(Chart(f"{name}{whom}, by day", days, Column("day", "Day", DATE), series, SHARE))


def _for_whom(rows: pd.DataFrame) -> str:
    """Name the rows' team or queue for a title. Rows of several are refused: they would make one zigzag."""
    column = "team" if "team" in rows else "queue"
    if (names := rows[column].nunique()) > 1:
        raise InputError(f"A chart shows one {column}, but these rows have {names}. Select one first.")
    return for_teams(rows[column])
