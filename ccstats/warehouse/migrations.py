"""Brings a warehouse up to the current schema. A migration is a numbered folder of SQL files."""

import re
from importlib.resources import files

from duckdb import DuckDBPyConnection

_TABLE = re.compile(r"^CREATE TABLE (\S+) \( -- (.+?)$(.*?)^\);", re.MULTILINE | re.DOTALL)
_COLUMN = re.compile(r'^ +"?(\w+)"? .*? -- (.+)$', re.MULTILINE)


def migrate(connection: DuckDBPyConnection) -> None:
    connection.execute("CREATE TABLE IF NOT EXISTS schema_versions (version INTEGER)")
    applied = {version for (version,) in connection.execute("FROM schema_versions").fetchall()}
    for folder in sorted(files("ccstats.sql").joinpath("migrations").iterdir(), key=lambda path: path.name):
        if folder.name.isdigit() and int(folder.name) not in applied:
            for script in sorted(folder.iterdir(), key=lambda path: path.name):
                _run(connection, script.read_text(encoding="utf-8"))
            connection.execute("INSERT INTO schema_versions VALUES (?)", [int(folder.name)])


def _run(connection: DuckDBPyConnection, script: str) -> None:
    connection.execute(script)
    for table, grain, body in _TABLE.findall(script):
        targets = [("TABLE", table)]
        if table.startswith("history."):
            name = table.removeprefix("history.")
            connection.execute(
                f"CREATE VIEW {name} AS SELECT * EXCLUDE (run_id) FROM {table} "
                f"WHERE run_id = (SELECT max(run_id) FROM run_tables WHERE table_name = '{name}')"
            )
            targets.append(("VIEW", name))
        for kind, target in targets:
            connection.execute(f"COMMENT ON {kind} {target} IS {_quoted(grain)}")
            for column, text in _COLUMN.findall(body):
                if kind == "TABLE" or column != "run_id":
                    connection.execute(f'COMMENT ON COLUMN {target}."{column}" IS {_quoted(text)}')


def _quoted(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
