"""Brings a warehouse up to the current schema. A migration is a numbered folder of SQL files.

Trailing comments in the DDL become COMMENTs. A view's column without one inherits it from the first table or
view in the query that has a column of that name. Each table of the `history` schema gets a view of its
latest run.
"""

import re
from importlib.resources import files
from importlib.resources.abc import Traversable

import duckdb
from duckdb import DuckDBPyConnection

from ccstats.errors import CcstatsError
from ccstats.sql_scripts import quote_name, quote_text

MIGRATIONS = files("ccstats.sql").joinpath("migrations")

_DEFINITION = re.compile(
    r"^CREATE (?:OR REPLACE )?(TABLE|VIEW) (\S+) (?:\(|AS) -- ([^\n]+)(.*?^(?:(?!--)[^\n])*;)$",
    re.MULTILINE | re.DOTALL,
)
_COLUMN_COMMENT = {
    "TABLE": re.compile(r'^ +"?(\w+)"? .*? -- (.+)$', re.MULTILINE),
    "VIEW": re.compile(r'^(?:(?!--).)*?(\w+)"?,? -- (.+)$', re.MULTILINE),
}
_SOURCE = re.compile(r"\b(?:FROM|JOIN) ([\w.]+)")


def latest_version() -> int:
    return max(_folders())


def stored_version(connection: DuckDBPyConnection) -> int | None:
    """The warehouse's schema version, or None if the database is not a warehouse."""
    try:
        [(version,)] = connection.execute("SELECT max(version) FROM schema_versions").fetchall()
    except (duckdb.CatalogException, duckdb.BinderException):
        return None
    return version


def migrate(connection: DuckDBPyConnection) -> bool:
    """Apply the migrations that the warehouse lacks; True if there were any."""
    stored = stored_version(connection) or 0
    pending = sorted((number, folder) for number, folder in _folders().items() if number > stored)
    for number, folder in pending:
        scripts = sorted(
            (path for path in folder.iterdir() if path.name.endswith(".sql")), key=lambda path: path.name
        )
        connection.begin()
        try:
            _apply(connection, "\n".join(script.read_text(encoding="utf-8") for script in scripts))
        except duckdb.CatalogException as error:
            raise CcstatsError(
                f"The warehouse cannot be brought to schema version {number}. If a table or view of your own "
                f"has a name that this version needs, rename it. {error}"
            ) from error
        connection.execute("INSERT INTO schema_versions VALUES (?)", [number])
        connection.commit()
    return bool(pending)


def _folders() -> dict[int, Traversable]:
    return {int(folder.name): folder for folder in MIGRATIONS.iterdir() if folder.name.isdigit()}


def _apply(connection: DuckDBPyConnection, script: str) -> None:
    """Run one migration's SQL, with a view for each history table, and store its comments."""
    script = re.sub(
        r"^CREATE TABLE history\.(\w+) \( -- (.+?)$.*?^\);", _with_latest_run_view, script, flags=re.M | re.S
    )
    connection.execute(script)
    comments = _stored_comments(connection)
    statements = []
    for kind, name, grain, body in _DEFINITION.findall(script):
        written = dict(_COLUMN_COMMENT[kind].findall(body))
        for source in _SOURCE.findall(body):
            inherited = comments.get(source, {})
            written = {column: text for column, text in inherited.items() if text} | written
        comments[name] = {column: written.get(column) for column in comments[name]}
        statements.append(f"COMMENT ON {kind} {name} IS {quote_text(grain)}")
        statements += [
            f"COMMENT ON COLUMN {name}.{quote_name(column)} IS {quote_text(text)}"
            for column, text in comments[name].items()
            if text
        ]
    if statements:
        connection.execute(";".join(statements))


def _with_latest_run_view(table: re.Match[str]) -> str:
    definition, name, grain = table.group(0, 1, 2)
    definition = re.sub(r"(run_id INTEGER NOT NULL,)$", r"\1 -- The run.", definition, flags=re.MULTILINE)
    return (
        f"{definition}\nCREATE VIEW {name} AS -- {grain}\nSELECT * EXCLUDE (run_id) FROM history.{name}\n"
        f"WHERE run_id = (SELECT max(run_id) FROM run_tables WHERE table_name = '{name}');"
    )


def _stored_comments(connection: DuckDBPyConnection) -> dict[str, dict[str, str | None]]:
    """Each column's comment, by table and column."""
    comments: dict[str, dict[str, str | None]] = {}
    for schema, table, column, text in connection.execute(
        "SELECT schema_name, table_name, column_name, comment FROM duckdb_columns() "
        "WHERE database_name = current_database() AND NOT internal"
    ).fetchall():
        comments.setdefault(f"{schema}.{table}".removeprefix("main."), {})[column] = text
    return comments
