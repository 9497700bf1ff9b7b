"""Small synthetic logs, put straight into a warehouse."""

from datetime import date, datetime, timedelta

import pandas as pd

from ccstats.warehouse import Workspace, apply_settings, refresh

MONDAY = date(2026, 1, 5)


def call(arrived_at, outcome="answered", wait_s=0, **columns):
    return {"queue": "sales", "arrived_at": str(arrived_at), "outcome": outcome, "wait_s": wait_s} | columns


def count(interval_start, calls, minutes=30, **columns):
    row = {
        "queue": "sales",
        "interval_start": str(interval_start),
        "interval_minutes": minutes,
        "calls": calls,
    }
    return row | columns


def working_day(day, *, queue="sales", hours=(9, 17), every_minutes=10):
    midnight = datetime.combine(day, datetime.min.time())
    minutes = range(60 * hours[0], 60 * hours[1], every_minutes)
    return [call(midnight + timedelta(minutes=minute), queue=queue) for minute in minutes]


def weekdays(weeks):
    return [MONDAY + timedelta(days=day) for day in range(7 * weeks) if day % 7 < 5]


def insert(connection, table, rows):
    if rows:
        connection.register("new_rows", pd.DataFrame(rows))
        connection.execute(
            f"INSERT INTO {table} BY NAME "
            "SELECT *, 'test.csv' AS file, row_number() OVER () AS line FROM new_rows"
        )


def build(folder, calls=(), counts=(), *, timezone="UTC", **settings):
    workspace = Workspace(folder)
    with workspace.update() as connection:
        apply_settings(connection, timezone=timezone, **settings)
        insert(connection, "calls", calls)
        insert(connection, "interval_counts", counts)
        refresh(connection)
    return workspace


def fetch(workspace, sql):
    with workspace.read() as connection:
        return connection.execute(sql).fetchall()


def fetch_row(workspace, sql):
    with workspace.read() as connection:
        [row] = connection.execute(sql).fetchall()
        return dict(zip([column[0] for column in connection.description], row, strict=True))
