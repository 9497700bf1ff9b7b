import pickle

import pandas as pd

from ccstats.notes import Note
from ccstats.warehouse import publish, start_run
from ccstats.warehouse.catalogue import empty_warehouse
from ccstats.warehouse.results import prune_history

LONG, SHORT = Note("long", "Two sentences. In one note."), Note("short", "One.")


def basis(*notes):
    return {"staffing_basis": pd.DataFrame([{"team": "A", "targets": "", "shrinkage": 0, "notes": notes}])}


def test_each_note_is_a_row_with_its_code_and_the_text_column_has_them_all():
    with empty_warehouse() as connection:
        publish(connection, start_run(connection, "plan"), basis(pickle.loads(pickle.dumps(LONG)), SHORT))
        assert connection.execute("SELECT team, position, code, text FROM result_notes").fetchall() == [
            ("A", 1, "long", LONG),
            ("A", 2, "short", SHORT),
        ]
        assert connection.execute("SELECT notes FROM staffing_basis").fetchall() == [(f"{LONG} {SHORT}",)]


def test_a_run_replaces_the_notes_of_its_own_tables_only_and_old_ones_are_pruned_with_them():
    duty = {"duty_fit": pd.DataFrame([{"team": "A", "reason": Note("no_agents", "nobody is named")}])}
    with empty_warehouse() as connection:
        for step, tables in (("estimate", duty), ("plan", basis(LONG)), ("plan", basis(SHORT))):
            publish(connection, start_run(connection, step), tables)
        codes = "SELECT list(code ORDER BY code) FROM {}"
        assert connection.execute(codes.format("result_notes")).fetchone() == (["no_agents", "short"],)
        connection.execute("UPDATE runs SET started_at = started_at - INTERVAL 9 DAY")
        prune_history(connection, 8)
        assert connection.execute(codes.format("history.result_notes")).fetchone() == (
            ["no_agents", "short"],
        )


def test_the_forecasts_of_teams_are_kept_like_those_of_queues():
    figures = ["calls", "lower", "upper", "first_attempts", "day_cv", "interval_cv", "four_week_average"]
    times = dict.fromkeys(["interval_start", "day", "week"], pd.Timestamp("2026-01-05"))
    row = {"team": "A", "weeks_ahead": 1, **times, **dict.fromkeys(figures, 1.0)}
    with empty_warehouse() as connection:
        for _ in range(3):
            publish(connection, start_run(connection, "estimate"), {"team_forecast": pd.DataFrame([row])})
        connection.execute("UPDATE runs SET started_at = started_at - INTERVAL 900 DAY")
        prune_history(connection, 180)
        assert connection.execute("SELECT count(*) FROM history.team_forecast").fetchone() == (3,)
