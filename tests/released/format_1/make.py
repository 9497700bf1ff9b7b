"""Writes a small synthetic centre's exports and workspace into centre.tar.xz, and its digests into rows.json.

It was run once, with ccstats at commit a1982d2, in an empty folder. The workspace has every kind of load,
rows set aside, a reject, an erased caller, two runs of each step and a table of the user's own.
"""

import json
import subprocess
import sys
import tarfile
from pathlib import Path

import duckdb

HERE = Path(__file__).parent
SCENARIO = """
start = 2025-03-03
days = 28
timezone = "Europe/London"
seed = 3
callers = { population = 1500, withheld = 0.1 }
curves = [{ name = "day", start = "09:00", end = "13:00", days = { mon = 1.1, tue = 1, wed = 1, thu = 0.9 } }]
types = [
  { name = "care", calls_per_hour = 24, curves = ["day"], aht_s = 240, patience = "exp:120", redial_probability = 0.4 },
  { name = "sales", calls_per_hour = 12, curves = ["day"], aht_s = 200, patience = "exp:90" },
]
pools = [{ name = "front", shifts = [{ agents = 3, start = "09:00", end = "13:10" }] }]
"""  # noqa: E501
SETTINGS = 'timezone = "Europe/London"\n[ingest]\nmappings = ["branch.toml"]\nsettle_s = 0\n'
MAPPING = """
[fields]
arrived_at = "When"
queue = "Line"
outcome = "Result"
wait_s = "Waited"
"""
BRANCH = "When,Line,Result,Waited\n" + "".join(
    f"2025-03-04 10:{minute:02}:00,care,answered,{minute}\n" for minute in range(20)
)
COUNTS = "interval_start,queue,calls,answered\n2025-03-05 09:00,shop,4,3\n2025-03-05 09:30,shop,5,5\n"
EVENTS = """\
1741255200|1741255200.1|sales|NONE|ENTERQUEUE||5550101|1
1741255212|1741255200.1|sales|SIP/101|CONNECT|12|1741255201.2|2
1741255312|1741255200.1|sales|SIP/101|COMPLETECALLER|12|100|1
"""


def ccstats(*arguments):
    subprocess.run([sys.executable, "-m", "ccstats", *arguments], check=True)


def digest(connection, table, columns):
    """The number of rows, and a hash of them that does not depend on their order."""
    cells = ", ".join(f"""coalesce("{column}"::VARCHAR, 'NULL')""" for column in columns)
    connection.execute("SET TimeZone = 'UTC'")
    query = f"""
        SELECT count(*), md5(coalesce(string_agg(cells, chr(10) ORDER BY cells), ''))
        FROM (SELECT concat_ws('|', {cells}) AS cells FROM {table})"""
    return list(connection.execute(query).fetchone())


def write_workspace():
    Path("exports").mkdir()
    texts = {"scenario.toml": SCENARIO, "ccstats.toml": SETTINGS, "branch.toml": MAPPING}
    texts |= {"exports/branch.csv": BRANCH + "2025-03-04 10:30:00,care,answered,soon\n"}
    for name, text in (texts | {"exports/counts.csv": COUNTS, "exports/queue_log": EVENTS}).items():
        Path(name).write_text(text)
    ccstats("simulate", "scenario.toml", "--output", "calls.csv", "--roster", "exports/roster.csv")
    header, *rows = Path("calls.csv").read_text().splitlines(keepends=True)
    cut = next(number for number, row in enumerate(rows) if ",2025-03-24T" in row)
    for name, part in (("first", rows[:cut]), ("second", rows[cut - 50 :])):
        Path(f"exports/{name}.csv").write_text("".join([header, *part]))
        ccstats("run", "exports", "--no-prefect")
    ccstats("erase", next(cell for row in rows for cell in row.strip().split(",") if "caller-" in cell))
    with duckdb.connect("ccstats-workspace/warehouse.duckdb") as connection:
        connection.execute("CREATE TABLE notes AS SELECT 'synthetic' AS remark")


def write_digests():
    with duckdb.connect("ccstats-workspace/warehouse.duckdb", read_only=True) as connection:
        tables = connection.execute(
            "SELECT schema_name || '.' || table_name, list(column_name ORDER BY column_index) "
            "FROM duckdb_columns() WHERE NOT internal AND schema_name <> 'internal' "
            "AND table_name <> 'schema_versions' GROUP BY 1 ORDER BY 1"
        ).fetchall()
        lines = [
            f" {json.dumps(table)}: {json.dumps([*digest(connection, table, columns), columns])}"
            for table, columns in tables
        ]
    (HERE / "rows.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    write_workspace()
    write_digests()
    with tarfile.open(HERE / "centre.tar.xz", "w:xz") as archive:
        for name in ("exports", "ccstats.toml", "branch.toml"):
            archive.add(name)
        for file in Path("ccstats-workspace").iterdir():
            if file.suffix in (".duckdb", ".key"):
                archive.add(file)
