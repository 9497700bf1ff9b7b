"""Reads and runs the SQL that ships in `ccstats.sql`."""

from importlib.resources import files
from typing import Any

from duckdb import DuckDBPyConnection


def read_script(name: str) -> str:
    """The text of a script such as `checks/gaps`."""
    return files("ccstats.sql").joinpath(f"{name}.sql").read_text(encoding="utf-8")


def run_script(connection: DuckDBPyConnection, name: str, /, **parameters: object) -> DuckDBPyConnection:
    """Run a script such as `analysis/waits` with its $named parameters. Fetch the rows from the result."""
    return connection.execute(read_script(name), parameters)


def set_variables(connection: DuckDBPyConnection, **values: object) -> None:
    """Hand values to scripts, which read them with getvariable()."""
    for name, value in values.items():
        connection.execute(f"SET VARIABLE {name} = ?", [value])


def quote_text(text: str) -> str:
    """A string literal, for the statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"


def quote_name(*parts: str) -> str:
    return ".".join('"' + part.replace('"', '""') + '"' for part in parts)


def one_row(connection: DuckDBPyConnection, query: str, parameters: Any = None) -> tuple[Any, ...]:
    """The only row of a query. It is a ValueError if there are more or none."""
    [row] = connection.execute(query, parameters).fetchall()
    return tuple(row)


def one_value(connection: DuckDBPyConnection, query: str, parameters: Any = None) -> Any:
    """The first value of a query's only row."""
    return one_row(connection, query, parameters)[0]


def one_column(connection: DuckDBPyConnection, query: str, parameters: Any = None) -> list[Any]:
    """The values of a query that has one column."""
    return [value for (value,) in connection.execute(query, parameters).fetchall()]


def insert(connection: DuckDBPyConnection, table: str, **row: Any) -> None:
    """Add one row to a table, with its values named by column."""
    connection.execute(
        f"INSERT INTO {table} BY NAME SELECT {', '.join(f'${name} AS {name}' for name in row)}", row
    )
