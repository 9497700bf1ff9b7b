"""Hands a data frame to ingest as a file, so that it is read by the same rules as any export."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ccstats.config.ingest import FormatSettings
from ccstats.errors import InputError

from .context import Context
from .ingest import IngestResult
from .layouts import layouts


@contextmanager
def as_export(
    frame: pd.DataFrame, folder: Path, name: str, context: Context, format_name: str | None
) -> Iterator[tuple[Path, Context]]:
    """The file in `folder`, and the context to read it with. Errors and warnings name the frame."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"{name} must be a pandas data frame. To load files, use ccstats.open(...).load(path)."
        )
    path = folder / f"{name}.csv"
    rows = _plain_columns(frame)
    rows.to_csv(path, index=False)

    def reworded(text: str) -> str:
        text = text.replace(
            f"Run `ccstats inspect {path}`", "Save it as CSV and run `ccstats inspect` on that"
        )
        return text.replace(str(path), _label(name)).replace("--timezone", "timezone=")

    def reword_record(record: logging.LogRecord) -> bool:
        record.msg, record.args = reworded(record.getMessage()), ()
        return True

    logger = logging.getLogger(f"{__package__}.ingest")
    logger.addFilter(reword_record)
    try:
        yield path, _for_our_csv(context, format_name, has_fractions=not rows.select_dtypes("floating").empty)
    except InputError as error:
        raise InputError(reworded(str(error))) from None
    finally:
        logger.removeFilter(reword_record)


def require_enough_rows(name: str, result: IngestResult) -> None:
    """A file's good rows stay loaded when too many others are rejected, but here no study is returned."""
    for load in result.loaded if result.failed else ():
        raise InputError(
            f"{_label(name)}: {load.rows_rejected:,} of {load.rows_read:,} rows cannot be read, first "
            f"{load.first_reject}. Mend them, or leave them out with "
            'settings={"ingest": {"max_reject_share": 1}}.'
        )
    result.raise_if_failed()


def label_rows(context: Context, folder: Path) -> None:
    """Rows remember their file, and this one is about to go: they keep its name without the folder."""
    with context.update() as connection:
        for table in ("calls", "interval_counts", "agent_events", "loads", "load_lacks", "rejects"):
            connection.execute(f"UPDATE {table} SET file = replace(file, ?, '')", [f"{folder}{os.sep}"])


def _for_our_csv(context: Context, format_name: str | None, *, has_fractions: bool) -> Context:
    """Settings on how exports are written must not apply to the numbers that pandas has just written."""
    settings = context.settings.ingest
    formats = dict(settings.formats)
    if has_fractions:
        for layout in layouts(context, format_name):
            formats[layout.name] = formats.get(layout.name, FormatSettings()).model_copy(
                update={"decimal_mark": "."}
            )
    settings = settings.model_copy(update={"settle_s": 0, "encoding": "utf-8", "formats": formats})
    return replace(context, settings=context.settings.model_copy(update={"ingest": settings}))


def _label(name: str) -> str:
    return f"The frame `{name}` (its first row is line 2)"


def _plain_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """A named index becomes columns, and timedeltas H:MM:SS. Ids that a gap made floats are whole again."""
    levels = [name for name in frame.index.names if name and name not in frame]
    rows = frame.reset_index(levels) if levels else frame.copy()
    for name in rows.select_dtypes("timedelta"):
        rows[name] = rows[name].dt.total_seconds().map(_as_clock, na_action="ignore")
    return rows.convert_dtypes(convert_string=False, convert_boolean=False)


def _as_clock(seconds: float) -> str:
    """Unlike a plain number, this means the same whatever unit its column's name suggests."""
    minutes, rest_s = divmod(abs(seconds), 60)
    return f"{'-' if seconds < 0 else ''}{minutes // 60:.0f}:{minutes % 60:02.0f}:{rest_s:09.6f}"
