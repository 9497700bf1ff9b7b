"""Hands a data frame to ingest as a file, so that it is read by the same rules as any export."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ccstats.errors import InputError

from .context import Context
from .ingest import IngestResult

_ingest_log = logging.getLogger(f"{__package__}.ingest")


@contextmanager
def as_export(
    frame: pd.DataFrame, folder: Path, name: str, context: Context
) -> Iterator[tuple[Path, Context]]:
    """The file in `folder`, and the context to read it with. Errors and warnings name the frame."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"{name} must be a pandas data frame. To load files, use ccstats.open(...).load(path)."
        )
    path = folder / f"{name}.csv"
    settings = context.settings.ingest
    styles = (settings, *settings.formats.values())
    mark = "," if any(style.decimal_mark == "," for style in styles) else "."
    # With this many decimals, a mark cannot be taken for one between thousands.
    _plain_columns(frame).to_csv(path, index=False, float_format="%.9f", decimal=mark)
    settings = settings.model_copy(update={"settle_s": 0, "encoding": "utf-8"})

    def reworded(text: str) -> str:
        text = text.replace(
            f"Run `ccstats inspect {path}`", "Save it as CSV and run `ccstats inspect` on that"
        )
        return text.replace(str(path), _label(name)).replace("--timezone", "timezone=")

    def reword_record(record: logging.LogRecord) -> bool:
        record.msg, record.args = reworded(record.getMessage()), ()
        return True

    _ingest_log.addFilter(reword_record)
    try:
        yield path, replace(context, settings=context.settings.model_copy(update={"ingest": settings}))
    except InputError as error:
        raise InputError(reworded(str(error))) from None
    finally:
        _ingest_log.removeFilter(reword_record)


def require_enough_rows(name: str, result: IngestResult) -> None:
    """A file's good rows stay loaded when too many others are rejected, but here no study is returned."""
    for load in result.loaded if result.failed else ():
        raise InputError(
            f"{_label(name)}: {load.rows_rejected:,} of {load.rows_read:,} rows cannot be read, first "
            f"{load.first_reject}. Mend them, or leave them out with "
            'settings={"ingest": {"max_reject_share": 1}}.'
        )
    result.raise_if_failed()
    for description in result.drafted:
        # The last line names a mapping file, which a study in memory does not keep.
        _ingest_log.warning("%s", description.rpartition("\n")[0])


def label_rows(context: Context, folder: Path) -> None:
    """Rows remember their file, and this one is about to go: they keep its name without the folder."""
    with context.update() as connection:
        for table in (
            "calls",
            "interval_counts",
            "agent_events",
            "loads",
            "load_lacks",
            "load_warnings",
            "rejects",
        ):
            connection.execute(f"UPDATE {table} SET file = replace(file, ?, '')", [f"{folder}{os.sep}"])


def _label(name: str) -> str:
    return f"The frame `{name}` (its first row is line 2)"


def _plain_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """A named index becomes columns, and timedeltas H:MM:SS. Ids that a gap made floats are whole again."""
    levels = [name for name in frame.index.names if name and name not in frame]
    rows = frame.reset_index(levels) if levels else frame.copy()
    for name in rows.select_dtypes("timedelta"):
        rows[name] = rows[name].dt.total_seconds().map(_as_clock, na_action="ignore")
    for name in rows.select_dtypes("object"):
        if pd.api.types.infer_dtype(rows[name]) in ("decimal", "floating", "mixed-integer-float"):
            rows[name] = pd.to_numeric(rows[name])
    rows = rows.convert_dtypes(convert_string=False, convert_boolean=False)
    return rows.astype(dict.fromkeys(rows.select_dtypes("floating"), float))


def _as_clock(seconds: float) -> str:
    """Unlike a plain number, this means the same whatever unit its column's name suggests."""
    minutes, rest_s = divmod(abs(seconds), 60)
    return f"{'-' if seconds < 0 else ''}{minutes // 60:.0f}:{minutes % 60:02.0f}:{rest_s:09.6f}"
