"""Builds the SQL that reads an export. Its shape depends on the mapping, so it cannot all be bound."""

from collections.abc import Iterable
from typing import Any

from duckdb import DuckDBPyConnection


def literal(value: str | float | None) -> str:
    if value is None:
        return "NULL"
    if isinstance(value, str):
        return "'" + value.replace("\0", "").replace("'", "''") + "'"
    return repr(value)


def literals(values: Iterable[str | float]) -> str:
    return ", ".join(map(literal, values)) or "NULL"


def case(branches: Iterable[tuple[str, str]], otherwise: str = "NULL") -> str:
    """A CASE, which evaluates each branch only on the rows that reach it."""
    whens = " ".join(f"WHEN {condition} THEN {result}" for condition, result in branches)
    return f"CASE {whens} ELSE {otherwise} END" if whens else otherwise


def one_row(connection: DuckDBPyConnection, query: str, parameters: Any = None) -> tuple[Any, ...]:
    [row] = connection.execute(query, parameters).fetchall()
    return tuple(row)


def one_value(connection: DuckDBPyConnection, query: str, parameters: Any = None) -> Any:
    return one_row(connection, query, parameters)[0]


def column(connection: DuckDBPyConnection, query: str, parameters: Any = None) -> list[Any]:
    return [value for (value,) in connection.execute(query, parameters).fetchall()]


def insert(connection: DuckDBPyConnection, table: str, **row: Any) -> None:
    connection.execute(
        f"INSERT INTO {table} BY NAME SELECT {', '.join(f'${name} AS {name}' for name in row)}", row
    )
