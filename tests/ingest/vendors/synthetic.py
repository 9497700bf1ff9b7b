"""The synthetic exports, and a short way to state what they hold."""

import csv
from datetime import UTC, datetime
from pathlib import Path

EXPORTS = Path(__file__).parent / "exports"
CASES = Path(__file__).parents[1] / "cases"
START_S = int(datetime(2026, 3, 16, 9, tzinfo=UTC).timestamp())
CALLER = "2025550111"


def lines(name):
    return (EXPORTS / name).read_text().splitlines()


def without(name, *columns):
    """The lines of a CSV export, less some columns."""
    rows = list(csv.reader(lines(name)))
    kept = [place for place, column in enumerate(rows[0]) if column not in columns]
    return [",".join(f'"{row[place]}"' for place in kept) for row in rows]


def stays(site):
    """By call, its stays as (queue, seconds from the start, outcome, wait, talk)."""
    found = {}
    for call, *stay in site.calls(f"call_id, queue, epoch(arrived_at) - {START_S}, outcome, wait_s, talk_s"):
        found.setdefault(call, []).append(tuple(stay))
    return found


def details(site, call, columns="hold_s, wrap_s, menu_s, agent"):
    """More of a call's first stay."""
    query = f"SELECT {columns} FROM calls WHERE call_id = ? ORDER BY arrived_at"
    return site.connection.execute(query, [call]).fetchone()


def lacks(site):
    return dict(site.rows("SELECT lacks, export_column FROM load_lacks"))


def outcomes(site):
    return dict(site.rows("SELECT outcome, count(*) FROM calls GROUP BY outcome"))
