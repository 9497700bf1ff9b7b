"""Runs SQL that a user typed, with no way to change the warehouse or to reach files or the network."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import duckdb
from duckdb import DuckDBPyConnection, Statement, StatementType

from ccstats.errors import InputError

_QUERY_START = re.compile(r"\s*(--.*\n\s*)*(PIVOT|SELECT|WITH|FROM)\b", re.IGNORECASE)
_EXPLAIN = re.compile(r"^\s*EXPLAIN\s+(ANALY[SZ]E\s+)?", re.IGNORECASE)
_NOT_THE_QUERYS_FAULT = (duckdb.OutOfMemoryException, duckdb.IOException, duckdb.InternalException)


@contextmanager
def confined_query(connection: DuckDBPyConnection, sql: str) -> Iterator[DuckDBPyConnection]:
    """Run `sql` on a read-only connection and yield it for fetching. The connection stays confined."""
    connection.execute(
        "SET python_enable_replacements = false; SET enable_external_access = false; "
        "SET lock_configuration = true"
    )
    try:
        statements = connection.extract_statements(_EXPLAIN.sub("", sql))
        if not statements:
            raise InputError('The query is empty. Try: ccstats query "FROM kpi_weekly"')
        if not all(map(_only_reads, statements)):
            raise InputError(
                "`ccstats query` only reads. Use `ccstats export` to write files, "
                "or a DuckDB client to add tables."
            )
        yield connection.execute(sql)
    except _NOT_THE_QUERYS_FAULT:
        raise
    except duckdb.Error as error:
        raise InputError(f"{error}\n`ccstats dictionary` lists the tables and columns.") from error


def _only_reads(statement: Statement) -> bool:
    # Whatever holds a PIVOT counts as several statements, so only its first word tells what it does.
    if statement.type == StatementType.MULTI:
        return bool(_QUERY_START.match(statement.query))
    return statement.type == StatementType.SELECT
