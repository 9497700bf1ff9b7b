"""The stored notes that the opening repeats."""

import pandas as pd

from ccstats import WHOLE_CENTRE
from ccstats.notes import Flag

from .units import DATE, quoted
from .week import Week

_MAX_OF_A_KIND = 2


def flags(week: Week) -> list[Flag]:
    """The flags of this report's own runs. One that several teams or queues share is said once."""
    tables = week.query("SELECT DISTINCT table_name FROM history.result_notes WHERE is_flag ORDER BY ALL")
    stored = [
        week.rows_of("result_notes", week.own_run(table), "is_flag AND table_name = $2", table)
        for table in tables["table_name"]
    ]
    said = _taken_back(week)
    if not stored:
        return said
    rows = pd.concat(stored)
    rows["subject"] = rows["queue"].where(rows["queue"].notna(), rows["team"]).fillna(WHOLE_CENTRE)
    for code, kind in rows.groupby("code", sort=False):
        texts = [_about(str(text), same["subject"]) for text, same in kind.groupby("text", sort=False)]
        if (more := len(texts) - _MAX_OF_A_KIND) > 0:
            texts[_MAX_OF_A_KIND:] = [f"The table result_notes has {more} more like this, coded {code}."]
        said += [Flag(str(code), text) for text in texts]
    return said


def _taken_back(week: Week) -> list[Flag]:
    """A warning if the plan was made from days that an undo has since removed."""
    run = week.own_run("staffing")
    [(last_day,)] = week.connection.execute("SELECT max(day) FROM calendar").fetchall()
    if run is None or run.data_until <= last_day:
        return []
    text = (
        f"The plan uses data up to {DATE(run.data_until)}, but the data now ends on {DATE(last_day)}. "
        "Run “ccstats estimate”, “ccstats backtest” and “ccstats plan”."
    )
    return [Flag("outdated_plan", text)]


def _about(text: str, subjects: pd.Series) -> str:
    """The text, after the names that it is about unless it has them already."""
    names = [name for name in subjects.unique() if f"“{name}”" not in text]
    return text if not names or WHOLE_CENTRE in names else f"For {quoted(names)}: {text}"
