"""The calendar behind the figures: its holidays, stray rows, and queues that came or went."""

import json

import pandas as pd

from ..blocks import Block, Column, Section, Table
from ..units import COUNT, DATE, DAY, counted, listed, quoted, sentences
from ..week import Week

_MAX_CHANGES_IN_OPENING = 2
_PAGE_ROWS = 5


def section(week: Week) -> Section:
    strays, changes = week.script("stray_rows"), week.script("queue_changes")
    if not week.is_latest:
        strays, changes = strays.iloc[:0], changes[changes["day"] <= pd.Timestamp(week.last_day)]
    columns = [Column("file", "Export"), Column("line", "Line", COUNT), Column("queue", "Queue")]
    note = "They are in no figure or plan. If a date is wrong, correct the export and load it again."
    blocks: list[Block] = [_holidays(week), *map(_change_with_remedy, changes.to_dict("records"))]
    if len(strays):
        title = "Rows dated apart from the rest"
        columns.append(Column("day", "Dated", DATE))
        blocks.append(Table(title, strays, columns, sheet="Stray rows", page_rows=_PAGE_ROWS, note=note))
    stops = changes[changes["change"] != "started"]
    caution = sentences(
        _strays(strays[strays["is_near"]]),
        _stops(stops),
        _silent_queues(week) if week.is_latest else "",
        _targets_left_behind(week, stops),
    )
    return Section("Calendar", blocks, caution=caution)


def _holidays(week: Week) -> str:
    name = week.query("SELECT holiday_calendar FROM internal.calendar_settings")["holiday_calendar"].iloc[0]
    rows = week.query("FROM holidays WHERE day BETWEEN ? AND ? ORDER BY day", week.first_day, week.last_day)
    days = [f"{DAY(day)} ({holiday})" for day, holiday in rows.itertuples(index=False)]
    closed = week.script("closed_days")["day"]
    return sentences(
        f"We use {name}.",
        f"This week had {listed(days, limit=7)}." if days else "",
        f"The centre was closed on {listed([DAY(day) for day in closed], limit=7)}." if len(closed) else "",
        "For another calendar, set country and subdivision under [forecast].",
    )


def _strays(rows: pd.DataFrame) -> str:
    if rows.empty:
        return ""
    first = rows.iloc[0]
    others = f", like {counted(len(rows) - 1, 'other row')} (see Calendar)" if len(rows) > 1 else ""
    return (
        f"The row at line {first['line']} of {first['file']} is dated {DATE(first['day'])}, "
        f"apart from the rest of the data, and is left out{others}."
    )


def _stops(rows: pd.DataFrame) -> str:
    if len(rows) > _MAX_CHANGES_IN_OPENING:
        return f"The queues {quoted(rows['queue'], limit=3)} have stopped or been renamed: see Calendar."
    return sentences(*map(_change, rows.to_dict("records")))


def _silent_queues(week: Week) -> str:
    rows = week.script("silent_queues")
    if rows.empty:
        return ""
    return (
        f"The forecast still includes {quoted(rows['queue'], limit=3)}, with no calls since "
        f"{DAY(rows['last_day'].max())}: unless an export is late, the plan is too high."
    )


def _targets_left_behind(week: Week, stops: pd.DataFrame) -> str:
    names = [
        row["queue"]
        for row in stops.to_dict("records")
        if row["change"] != "stopped"
        and row["queue"] in week.queue_targets
        and week.queue_targets.keys().isdisjoint(row["successors"])
    ]
    if not names:
        return ""
    return f"The own targets of {quoted(names)} do not follow the calls: move them under [targets.queues]."


def _change(row: dict) -> str:
    queue, day, successors = f"The queue “{row['queue']}”", DAY(row["day"]), quoted(row["successors"])
    if row["change"] == "started":
        return f"{queue} started on {day}."
    if row["change"] == "stopped":
        return f"{queue} has had no calls to speak of since {day}, so it is not forecast."
    what = {"renamed": "renamed", "merged": "merged into", "split": "split into"}[row["change"]]
    return f"{queue} seems to have been {what} {successors} after {day}, and its calls are forecast there."


def _change_with_remedy(row: dict) -> str:
    remedy = ""
    if row["change"] == "stopped":
        remedy = "If it is still in use, load its missing exports."
    elif row["change"] in ("renamed", "merged"):
        old, new = (json.dumps(name, ensure_ascii=False) for name in (row["queue"], row["successors"][0]))
        remedy = f"To join their KPIs and estimates too, add {old} = {new} under [renamed_queues]."
    return sentences(_change(row), remedy)
