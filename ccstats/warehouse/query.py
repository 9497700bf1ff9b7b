"""Runs SQL that a user typed, with no way to change the warehouse."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection, Statement, StatementType

from ccstats.errors import InputError

_QUERY_START = re.compile(r"\s*(--.*\n\s*)*(PIVOT|SELECT|WITH|FROM)\b", re.IGNORECASE)
_EXPLAIN = re.compile(r"^\s*EXPLAIN\s+(ANALY[SZ]E\s+)?", re.IGNORECASE)
_NOT_THE_QUERYS_FAULT = (duckdb.OutOfMemoryException, duckdb.IOException, duckdb.InternalException)


def confine(connection: DuckDBPyConnection) -> DuckDBPyConnection:
    """Cut the connection off from files and the network, for good."""
    return connection.execute(
        "SET python_enable_replacements = false; SET enable_external_access = false; "
        "SET lock_configuration = true"
    )


@contextmanager
def read_only_query(
    connection: DuckDBPyConnection, sql: str, parameters: Any = None
) -> Iterator[DuckDBPyConnection]:
    """Run `sql` if it only reads, and yield the connection for fetching."""
    try:
        statements = connection.extract_statements(_EXPLAIN.sub("", sql))
        if not statements:
            raise InputError('The query is empty. Try: ccstats query "FROM kpi_weekly"')
        if not all(map(_only_reads, statements)):
            raise InputError(
                "A query only reads. Use `ccstats export` to write files, or a DuckDB client to add tables."
            )
        yield connection.execute(sql, parameters)
    except _NOT_THE_QUERYS_FAULT:
        raise
    except duckdb.Error as error:
        raise InputError(f"{error}\n`ccstats dictionary` lists the tables and columns.") from error


def _only_reads(statement: Statement) -> bool:
    # Whatever holds a PIVOT counts as several statements, so only its first word tells what it does.
    if statement.type == StatementType.MULTI:
        return bool(_QUERY_START.match(statement.query))
    return statement.type == StatementType.SELECT
