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
    _plain_columns(frame).to_csv(path, index=False)
    style = {"settle_s": 0, "encoding": "utf-8", "decimal_mark": context.settings.ingest.decimal_mark or "."}
    settings = context.settings.model_copy(
        update={"ingest": context.settings.ingest.model_copy(update=style)}
    )

    def reworded(text: str) -> str:
        return text.replace(str(path), _label(name)).replace("--timezone", "timezone=")

    def reword_record(record: logging.LogRecord) -> bool:
        record.msg, record.args = reworded(record.getMessage()), ()
        return True

    logger = logging.getLogger(f"{__package__}.ingest")
    logger.addFilter(reword_record)
    try:
        yield path, replace(context, settings=settings)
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


def _label(name: str) -> str:
    return f"The frame `{name}` (its first row is line 2)"


def _plain_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """A named index becomes columns, and durations seconds. Ids that a gap made floats are whole again."""
    levels = [name for name in frame.index.names if name and name not in frame]
    rows = frame.reset_index(levels) if levels else frame.copy()
    for name in rows.select_dtypes("timedelta"):
        rows[name] = rows[name].dt.total_seconds()
    return rows.convert_dtypes(convert_string=False, convert_boolean=False)
