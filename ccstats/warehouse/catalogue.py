"""The warehouse's tables and views as others see them: described in a dictionary, or copied to Parquet."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

import duckdb
from duckdb import DuckDBPyConnection

from ccstats.errors import InputError
from ccstats.files import replacing
from ccstats.sql_scripts import quote_name, quote_text, run_script

from .migrations import migrate

_INTRODUCTION = """\
# Data dictionary

`ccstats dictionary` generates this page from the comments in the warehouse. Shares are fractions, durations
are seconds, and `(all)` in `queue` or `team` is the whole centre. A view of estimates or plans shows the
latest run; earlier runs are in the table of the same name in the `history` schema, which adds `run_id`. The
schemas `ingest` and `internal` are working storage and may change.
"""


class _Relation(NamedTuple):
    """A table or view: its name, what a row is, and the name, type and meaning of each column."""

    name: str
    grain: str | None
    columns: list[tuple[str, str, str | None]]


@contextmanager
def empty_warehouse() -> Iterator[DuckDBPyConnection]:
    """Open a warehouse in memory that has the current schema and no data."""
    with duckdb.connect() as connection:
        migrate(connection)
        yield connection


def data_dictionary(connection: DuckDBPyConnection) -> str:
    """Describe every table, view and column of the main schema, in Markdown."""
    relations = _relations(connection)
    lines = [_INTRODUCTION, "| table or view | a row is |", "|---|---|"]
    lines += [f"| [{relation.name}](#{relation.name}) | {_cell(relation.grain)} |" for relation in relations]
    for relation in relations:
        lines += ["", f"## {relation.name}", "", "| column | type | meaning |", "|---|---|---|"]
        lines += [
            f"| `{name}` | {kind.replace('TIMESTAMP WITH TIME ZONE', 'TIMESTAMPTZ')} | {_cell(meaning)} |"
            for name, kind, meaning in relation.columns
        ]
    return "\n".join(lines)


def export_parquet(
    connection: DuckDBPyConnection, folder: Path | str, tables: Sequence[str] = ()
) -> Iterator[Path]:
    """Write the named tables or views (by default, all of ccstats's own) and yield each file."""
    folder = Path(folder)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder to export to.")
    known = [relation.name for relation in _relations(connection)]
    history = connection.execute(
        "SELECT 'history.' || table_name FROM duckdb_tables() WHERE schema_name = 'history'"
    ).fetchall()
    for name in tables:
        if name not in known and (name,) not in history:
            raise InputError(
                f"The warehouse has no table or view named {name}. Use one of: {', '.join(known)}."
            )
    for name in tables or _own_tables():
        source = quote_name(name) if name in known else quote_name(*name.split(".", 1))
        target = folder / f"{quote(name, safe=' ')}.parquet"
        with replacing(target) as draft:
            connection.execute(
                f"COPY (FROM {source}) TO {quote_text(str(draft.absolute()))} "
                "(FORMAT parquet, COMPRESSION zstd)"
            )
        yield target


def _own_tables() -> list[str]:
    with empty_warehouse() as connection:
        # dated_calls would be a second copy of the largest table.
        return [relation.name for relation in _relations(connection) if relation.name != "dated_calls"]


def _relations(connection: DuckDBPyConnection) -> list[_Relation]:
    return [_Relation(*row) for row in run_script(connection, "warehouse/relations").fetchall()]


def _cell(text: str | None) -> str:
    return " ".join((text or "").split()).replace("|", "\\|")
