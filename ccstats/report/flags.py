"""The stored notes that the opening repeats."""

import pandas as pd

from ccstats import WHOLE_CENTRE
from ccstats.notes import Flag

from .units import quoted
from .week import Week

_MAX_OF_A_KIND = 2


def flags(week: Week) -> list[Flag]:
    """The flags of this report's own runs. One that several teams or queues share is said once."""
    tables = week.query("SELECT DISTINCT table_name FROM history.result_notes WHERE is_flag ORDER BY ALL")
    stored = [
        week.rows_of("result_notes", week.own_run(table), "is_flag AND table_name = $2", table)
        for table in tables["table_name"]
    ]
    if not stored:
        return []
    rows = pd.concat(stored)
    rows["subject"] = rows["queue"].where(rows["queue"].notna(), rows["team"]).fillna(WHOLE_CENTRE)
    said = []
    for code, kind in rows.groupby("code", sort=False):
        texts = [_about(str(text), same["subject"]) for text, same in kind.groupby("text", sort=False)]
        if (more := len(texts) - _MAX_OF_A_KIND) > 0:
            texts[_MAX_OF_A_KIND:] = [f"The table result_notes has {more} more like this, coded {code}."]
        said += [Flag(str(code), text) for text in texts]
    return said


def _about(text: str, subjects: pd.Series) -> str:
    """The text, after the names that it is about unless it has them already."""
    names = [name for name in subjects.unique() if f"“{name}”" not in text]
    return text if not names or WHOLE_CENTRE in names else f"For {quoted(names)}: {text}"
