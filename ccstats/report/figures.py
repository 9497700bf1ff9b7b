"""Turns charts and heat maps into Plotly's JSON. Plain dictionaries are far quicker than its classes."""

import html
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .blocks import Chart, HeatMap, Series
from .units import CLOCK, COUNT, DAY, Unit

# Blue against orange, with differing line styles, can be told apart with any colour vision and in grey.
BLUE, ORANGE, PURPLE, SLATE = "#1a5fa0", "#d2690f", "#8a5fb0", "#4a5665"
PALE_BLUE, PALE_GREY, GRID = "#8db6dc", "#c9d1da", "#e8ecf0"
# From the worst value (-1) through the target (0) to the best (1).
AGAINST_TARGET = {-1: "#a84300", -0.4: "#f0a15c", -1e-4: "#fde6cd", 0: "#d5e5f4", 1: "#9cc0e2"}
MORE_IS_DARKER = [[0, "#e3edf7"], [0.5, "#7fadd8"], [1, "#123f6d"]]
AXIS = {"fixedrange": True, "automargin": True}

Json = dict[str, Any]


@dataclass(frozen=True)
class LegendEntry:
    """An entry of a legend. Legends are HTML, which wraps on a phone and never reads text as tags."""

    label: str
    style: str
    colour: str


def drawn_series(chart: Chart) -> list[Series]:
    return [series for series in chart.series if chart.rows[series.key].notna().any()]


def legend(chart: Chart) -> list[LegendEntry]:
    keys = [LegendEntry(series.label, series.style, colour) for series, colour in _coloured(chart)]
    if chart.target is not None:
        keys.append(LegendEntry(_target_label(chart), "dotted", SLATE))
    return keys if len(keys) > 1 else []


def chart_figure(chart: Chart) -> Json:
    traces = [trace for series, colour in _coloured(chart) for trace in _traces(chart, series, colour)]
    layout = _layout(xaxis=_x_axis(chart), yaxis=_y_axis(chart), hovermode="x unified", bargap=0.3)
    layout["barmode"] = "stack" if chart.stacked else "group"
    if chart.target is not None:
        line = {"color": SLATE, "width": 1.5, "dash": "dot"}
        ends = {"xref": "paper", "x0": 0, "x1": 1, "y0": chart.target, "y1": chart.target}
        entry = {"name": _target_label(chart), "showlegend": True}
        layout["shapes"] = [{"type": "line", "line": line, **ends, **entry}]
    return {"data": traces, "layout": layout}


def heat_map_figure(heat_map: HeatMap) -> Json:
    cells, unit = heat_map.cells.astype(float), heat_map.unit
    rows, columns = ([escaped(str(label)) for label in axis] for axis in cells.axes)
    hover = [
        [f"{row} {column}: {unit(value)}" for column, value in zip(columns, values, strict=True)]
        for row, values in zip(rows, cells.to_numpy(), strict=True)
    ]
    trace = {
        "type": "heatmap",
        "x": columns,
        "y": rows,
        "z": [_numbers(values) for _, values in cells.iterrows()],
        "text": hover,
        "hoverinfo": "text",
        "hoverongaps": False,
        "xgap": 1 if len(columns) <= 48 else 0,
        "ygap": 2,
        "colorbar": {"thickness": 9, "outlinewidth": 0, "ypad": 2, "xpad": 6, **_ticks(unit)},
        **_shading(heat_map),
    }
    axis = {**AXIS, "type": "category", "showgrid": False, "ticks": "", "ticklabelstandoff": 4}
    layout = _layout(xaxis={**axis, "tickangle": 0}, yaxis={**axis, "autorange": "reversed", "dtick": 1})
    return {"data": [trace], "layout": layout}


def _target_label(chart: Chart) -> str:
    return f"Target, {chart.unit(chart.target).replace('.0%', '%')}"


def _shading(heat_map: HeatMap) -> Json:
    highest, target = float(np.nanmax(heat_map.cells.to_numpy(float), initial=0)), heat_map.target
    if target is None:
        return {"colorscale": MORE_IS_DARKER, "zmin": 0, "zmax": highest or 1}
    top = 1.0 if heat_map.higher_is_better else max(highest, 2 * target)
    places = [0, target / top, 1] if heat_map.higher_is_better else [1, target / top, 0]
    scale = sorted((float(np.interp(at, [-1, 0, 1], places)), hue) for at, hue in AGAINST_TARGET.items())
    return {"colorscale": scale, "zmin": 0, "zmax": top}


def _layout(**parts: Any) -> Json:
    font = {"family": "-apple-system, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif", "size": 12}
    return {
        "font": {**font, "color": SLATE},
        "margin": {"l": 44, "r": 12, "t": 8, "b": 26},
        "showlegend": False,
        "dragmode": False,
        "paper_bgcolor": "#fff",
        "plot_bgcolor": "#fff",
        "hoverlabel": {"bgcolor": "#fff", "bordercolor": PALE_GREY, "font": {**font, "color": "#1c2530"}},
        **parts,
    }


def _x_axis(chart: Chart) -> Json:
    unit, values = chart.x.unit, chart.rows[chart.x.key]
    axis = {**AXIS, "showgrid": False, "zeroline": False, "linecolor": PALE_GREY}
    if unit.is_number:
        title = {"text": escaped(chart.x.label), "standoff": 6, "font": {"size": 12}}
        return {**axis, "title": title, **_ticks(unit)}
    if not _is_time(values):
        return {**axis, "type": "category"}
    moments = values.dt.tz_localize(None).drop_duplicates().sort_values()
    axis |= {"type": "date", "tickformat": unit.tick_format, "tickangle": 0}
    if (moments == moments.dt.normalize()).all():
        return axis | _day_ticks(moments, limit=7 if unit is DAY else 5)
    return axis | _interval_ticks(moments)


def _day_ticks(days: pd.Series, *, limit: int) -> Json:
    """Up to `limit` ticks on days that have a point, counted back from the last."""
    every = math.ceil(len(days) / limit)
    return {"tickvals": _positions(days.iloc[::-every]), "hoverformat": "%a %-d %b %Y"}


def _interval_ticks(starts: pd.Series) -> Json:
    """Ticks for intervals. Each day is named at its middle, and hours that no day has are cut out."""
    days, hour = starts.dt.normalize(), pd.Timedelta(hours=1)
    axis: Json = {"hoverformat": "%a %-d %b %H:%M"}
    if days.nunique() == 1:
        return {**axis, "tickformat": CLOCK.tick_format}
    opens = (starts - days).min() / hour
    closes = ((starts - days).max() + starts.diff().min()) / hour
    if closes - opens < 22:
        axis["rangebreaks"] = [{"pattern": "hour", "bounds": [(closes + 0.5) % 24, (opens - 0.5) % 24]}]
    middles = starts.groupby(days).median()
    return {**_day_ticks(middles, limit=7), **axis, "tickformat": DAY.tick_format}


def _y_axis(chart: Chart) -> Json:
    axis = {**AXIS, "gridcolor": GRID, "zerolinecolor": PALE_GREY, "nticks": 6, "ticklabelstandoff": 4}
    keys = [key for series in chart.series for key in (series.key, *(series.band or ()))]
    values = chart.rows[keys].to_numpy(float, na_value=np.nan)
    if chart.stacked:
        values = np.nansum(values, axis=1)
    values = np.append(values[np.isfinite(values)], [0, chart.target or 0])
    top = float(values.max()) or 1.0
    whole = {"dtick": 1} if chart.unit is COUNT and top < 5 else {}
    return {**axis, **_ticks(chart.unit), **whole, "range": [1.05 * float(values.min()), 1.05 * top]}


def _ticks(unit: Unit) -> Json:
    return {"tickformat": unit.tick_format, "ticksuffix": unit.suffix}


def _coloured(chart: Chart) -> list[tuple[Series, str]]:
    lines, bars = iter([BLUE, ORANGE, PURPLE, SLATE]), iter([PALE_BLUE, PALE_GREY, ORANGE, SLATE])
    return [(series, next(bars if series.style == "bars" else lines)) for series in drawn_series(chart)]


def _traces(chart: Chart, series: Series, colour: str) -> list[Json]:
    rows = chart.rows if series.style in ("bars", "dots") else _broken_at_jumps(chart, series)
    name = escaped(series.label)
    trace = {
        "name": name,
        "x": _positions(rows[chart.x.key]),
        "y": _numbers(rows[series.key]),
        "text": [f"{name}: {chart.unit(value)}" for value in rows[series.key]],
        "hovertemplate": "%{text}<extra></extra>",
        "marker": {"color": colour},
    }
    if series.style == "bars":
        return [{"type": "bar", "textposition": "none", **trace}]
    is_dashed = "dashed" in series.style
    line = {
        "color": colour,
        "width": 2 if len(rows) < 100 else 1.5,
        "dash": "4px,2px" if is_dashed else "solid",
        "shape": "hv" if "step" in series.style else "linear",
    }
    has_markers = len(rows) <= 31 and "step" not in series.style
    mode = "markers" if series.style == "dots" else "lines+markers" if has_markers else "lines"
    trace["marker"] = {"color": colour, "size": 5, "symbol": "diamond" if is_dashed else "circle"}
    bands = [_band(rows, chart.x.key, series.band, colour)] if series.band else []
    return [*bands, {"type": "scatter", "mode": mode, "line": line, **trace}]


def _broken_at_jumps(chart: Chart, series: Series) -> pd.DataFrame:
    """Adds an empty row wherever time jumps, so that no line is drawn through closed hours or gaps."""
    rows, x = chart.rows.reset_index(drop=True), chart.x.key
    if not _is_time(rows[x]) or len(rows) < 2:
        return rows
    to_next = -rows[x].diff(-1)
    step = to_next.min()
    ends = rows[~(to_next <= 1.5 * step)]
    ends = ends.assign(**{x: ends[x] + step})
    # Fractional indexes sort the new rows in after their own. A step lasts to the end of its last interval.
    closing = [ends.set_axis(ends.index + 0.3)] if "step" in series.style else []
    breaks = ends[[x]].set_axis(ends.index + 0.6)
    return pd.concat([rows, *closing, breaks]).sort_index().iloc[:-1]


def _band(rows: pd.DataFrame, x: str, limits: tuple[str, str], colour: str) -> Json:
    known = rows[list(limits)].notna().all(axis="columns")
    xs: list[Any] = []
    ys: list[Any] = []
    for _, run in rows[known].groupby((~known).cumsum()):
        xs += [*_positions(run[x]), *_positions(run[x])[::-1], None]
        ys += [*_numbers(run[limits[0]]), *_numbers(run[limits[1]])[::-1], None]
    shade = {"mode": "none", "fill": "toself", "fillcolor": f"{colour}2b", "hoverinfo": "skip"}
    return {"type": "scatter", "x": xs, "y": ys, "showlegend": False, **shade}


def _is_time(values: pd.Series) -> bool:
    return bool(pd.api.types.is_datetime64_any_dtype(values))


def _positions(values: pd.Series) -> list[Any]:
    if _is_time(values):
        return list(values.dt.strftime("%Y-%m-%d %H:%M"))
    return _numbers(values) if pd.api.types.is_numeric_dtype(values) else [escaped(str(v)) for v in values]


def _numbers(values: pd.Series) -> list[float | None]:
    return [round(float(v), 5) if np.isfinite(v) else None for v in values.to_numpy(float, na_value=np.nan)]


def escaped(text: str) -> str:
    """Keep a label as text. Plotly obeys tags such as <a>, and in a notebook typesets $...$ as a formula."""
    return html.escape(text, quote=False).replace("$", "&#36;")
