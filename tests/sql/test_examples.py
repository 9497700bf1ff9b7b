from datetime import timedelta
from importlib.resources import files

import pandas as pd
import pytest

from ccstats.warehouse import publish, start_run
from tests.warehouse.logs import MONDAY, build, call, fetch, weekdays, working_day

EXAMPLES = {
    path.name.removesuffix(".sql"): path for path in files("ccstats.sql").joinpath("examples").iterdir()
}
DAYS = weekdays(2)
NINE = pd.Timestamp("09:00").time()

# The first row of each example, as far as it is given here.
FIRST_ROWS = {
    "abandonment_by_wait": (30, 2, 2, 1),
    "agents_by_week": (MONDAY + timedelta(weeks=1), "ann", 1, 1, 200, 0),
    "callers_never_reached": ("lost", "sales"),
    "calls_by_weekday_and_hour": ("Monday", 9, 7.5),
    "forecast_against_actual": (DAYS[5], 50, 51, True),
    "frequent_callers": ("reached", 2, 1, 200 / 3600),
    "last_complete_week": ("(all)", "2026-W03", 243, 241 / 243, 2 / 243, 0, 200),
    "missing_days": (DAYS[2], "gap", ["(all)", "sales"]),
    "monthly_kpis": ("2026-01", "(all)", 435, 433 / 435, 2 / 435, 200),
    "service_level_at_other_thresholds": ("sales", 10, 433 / 435),
    "week_on_week": ("2026-W03", 243, 243 / 192 - 1, 241 / 243, 241 / 243 - 1),
    "worst_intervals": (DAYS[5], NINE, 6, 2, 4 / 6, 2),
}


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    calls = [row for day in DAYS if day != DAYS[2] for row in working_day(day)]
    calls += [
        call(f"{DAYS[5]} 09:01", "abandoned", 40, caller="lost"),
        call(f"{DAYS[5]} 09:02", "abandoned", 45, caller="reached"),
        call(f"{DAYS[5]} 09:05", caller="reached", agent="ann", talk_s=200),
    ]
    workspace = build(tmp_path_factory.mktemp("examples"), calls)
    forecast = {"queue": "(all)", "day": DAYS[5], "calls": 50, "lower": 40, "upper": 60}
    with workspace.update() as connection:
        frame = pd.DataFrame([forecast | {"first_attempts": 50, "weeks_ahead": 1}])
        publish(connection, start_run(connection, "estimate"), {"forecast_daily": frame})
    return workspace


@pytest.mark.parametrize("name", sorted(EXAMPLES))
def test_an_example_gives_the_answer_worked_by_hand(workspace, name):
    first, *_ = fetch(workspace, EXAMPLES[name].read_text())
    for value, expected in zip(first, FIRST_ROWS[name], strict=False):
        assert value == (pytest.approx(expected) if isinstance(expected, float) else expected)
