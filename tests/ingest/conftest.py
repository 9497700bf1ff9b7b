import itertools
import os
import shutil
import tomllib
from pathlib import Path

import duckdb
import pytest

from ccstats.ingest.mapping.layout import Layout
from ccstats.ingest.mapping.options import Style
from ccstats.ingest.mapping.schema import Mapping, built_in_mappings
from ccstats.ingest.parse.staging import Locale
from ccstats.ingest.proof.reader import Reader
from ccstats.ingest.source.export import open_exports
from ccstats.ingest.source.unpack import Scratch
from ccstats.ingest.store import loads
from ccstats.ingest.store.callers import CallerPolicy
from ccstats.ingest.store.loader import Loader
from ccstats.warehouse.migrations import migrate

HEADER = "call_id,queue,arrived_at,outcome,wait_s,talk_s,wrap_s,agent,caller"
CALL = "call_id, queue, arrived_at::VARCHAR, outcome, wait_s, talk_s, wrap_s, agent, caller"


class Site:
    """Loads exports into a warehouse in memory, without the cost of publishing it or of its KPIs."""

    def __init__(self, connection, folder):
        self.connection, self.folder = connection, folder
        self._numbers = itertools.count(1)
        self.clear()

    def clear(self, zone="Europe/London"):
        tables = self.column(
            "SELECT 'ingest.' || table_name FROM duckdb_tables() WHERE schema_name = 'ingest'"
        )
        tables += [
            "calls",
            "interval_counts",
            "agent_events",
            "rejects",
            "loads",
            "load_lacks",
            "load_warnings",
        ]
        self.connection.execute(";".join(f"DELETE FROM {table}" for table in tables))
        self.connection.execute("DROP TABLE IF EXISTS touched")
        self.zone = zone
        self.connection.execute("SET TimeZone = ?", [zone or "UTC"])
        self.connection.execute("UPDATE workspace_settings SET timezone = ?", [zone])

    def write(self, content, name=None):
        """A finished file: text, bytes, or a list of lines."""
        path = self.folder / (name or f"export-{next(self._numbers)}.csv")
        text = "\n".join(content) + "\n" if isinstance(content, list) else content
        path.write_bytes(text.encode() if isinstance(text, str) else text)
        os.utime(path, (1e9, 1e9))
        return path

    def load(
        self, content, name=None, *, mapping=None, chosen=None, callers=None, country_code=None, **style
    ):
        """Load a path or what `write` takes. `mapping` is TOML or a format's name, `chosen` its settings."""
        path = content if isinstance(content, Path) else self.write(content, name)
        mappings = [each for each in built_in_mappings() if mapping in (None, each.name)]
        mappings = mappings or [Mapping.model_validate(tomllib.loads(mapping))]
        layouts = [Layout(each, fallback=Style(**style), chosen=chosen or {}) for each in mappings]
        policy = CallerPolicy(self.folder, callers, country_code).remembered(self.connection)
        reader = Reader(self.connection, layouts, Locale(self.zone, policy.country_code), bool(mapping))
        loader = Loader(reader, policy)
        scratch = self.folder / "scratch"
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir()
        exports = open_exports(path, Scratch(scratch), code_page=loader.code_page, settle_s=60)
        return [loader.load(export)[0] for export in exports][-1]

    def load_calls(self, *lines, name=None, **options):
        return self.load([HEADER, *lines], name, mapping="calls", **options)

    def undo(self, load):
        return loads.undo(self.connection, load.load_id)

    def rows(self, query):
        return self.connection.execute(query).fetchall()

    def column(self, query):
        return [value for (value,) in self.rows(query)]

    def calls(self, columns=CALL):
        return self.rows(f"SELECT {columns} FROM calls ORDER BY arrived_at, call_id, queue, wait_s, outcome")

    def rejects(self):
        return self.rows("SELECT line, reason FROM rejects ORDER BY load_id, line")


@pytest.fixture(scope="session")
def blank_warehouse():
    with duckdb.connect(config={"threads": 1}) as connection:
        migrate(connection)
        yield connection


@pytest.fixture
def site(blank_warehouse, tmp_path):
    return Site(blank_warehouse, tmp_path)
