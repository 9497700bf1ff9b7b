"""Keeps one queue's counts from replacing another's, where the files do not name their queues."""

import logging
from pathlib import PurePath

from duckdb import DuckDBPyConnection

from ccstats.errors import InputError
from ccstats.sql_scripts import run_script

from ..mapping.layout import Layout
from ..parse.queue_names import label
from ..source.export import Export

log = logging.getLogger(__name__)


class UnnamedQueues(InputError):
    """An export may be another queue's than the one in the stored `file`."""

    def __init__(self, message: str, file: str) -> None:
        super().__init__(message)
        self.file = file


def check_other_queues(connection: DuckDBPyConnection, export: Export, layout: Layout) -> None:
    """Stop if the staged intervals mostly contradict those of a neighbouring file with another name.

    A corrected export agrees with the earlier one on most intervals, or is named like it but for a date.
    """
    if layout.resolved_style.queue_from == "none":
        return
    rows = run_script(connection, "ingest/contradicted_files", location=export.location).fetchall()
    for file, location, old_calls, new_calls in rows:
        if PurePath(location).parent != PurePath(export.location).parent:
            continue
        fact = (
            f"{export.name} and {file} cover the same intervals, with {new_calls:,.0f} and {old_calls:,.0f} "
            "calls, and neither names a queue."
        )
        kind = "sheet" if export.other_sheets else "file"
        remedy = f'If each {kind} is a queue, set queue_from = "{kind}" in the [ingest] table of ccstats.toml'
        if export.other_sheets or label(file).lower() != label(export.name).lower():
            raise UnnamedQueues(
                f'{fact} {remedy}; if the later one corrects the earlier, set it to "none".', file
            )
        log.warning("%s The later one is taken as a correction. %s.", fact, remedy)
