from datetime import date, timedelta

import pytest

from ccstats.warehouse import last_complete_week
from tests.warehouse.logs import MONDAY, build, call, fetch, weekdays, working_day


def statuses(workspace, queue):
    rows = fetch(workspace, f"SELECT status FROM calendar WHERE queue = '{queue}'")
    return "".join(status[0] for (status,) in rows)


def test_gaps_closed_days_and_zeros_are_told_apart(tmp_path):
    days = weekdays(3)
    calls = [row for day in days if day != days[6] for row in working_day(day)]
    calls += [
        row for day in days if day not in (days[6], days[8]) for row in working_day(day, queue="support")
    ]
    calls += [call("2026-01-14 10:00", queue="tiny")]
    workspace = build(tmp_path, calls)
    assert statuses(workspace, "(all)") == "oooooccogoooccooooo"
    assert statuses(workspace, "support") == "oooooccogogoccooooo"
    assert statuses(workspace, "tiny") == "zzzzzcczgozzcczzzzz"
    assert fetch(workspace, "SELECT day FROM kpi_daily WHERE NOT complete") == [(days[8],)]
    assert fetch(
        workspace, "SELECT queue, count(*), min(offered) FROM kpi_interval GROUP BY ALL ORDER BY ALL"
    ) == [
        ("(all)", 14 * 48, 0),
        ("sales", 14 * 48, 0),
        ("support", 13 * 48, 0),
        ("tiny", 14 * 48, 0),
    ]
    assert fetch(
        workspace, "SELECT week_label, complete, gap_days FROM kpi_weekly WHERE queue = '(all)'"
    ) == [
        ("2026-W02", True, 0),
        ("2026-W03", True, 2),
        ("2026-W04", True, 0),
    ]
    assert fetch(workspace, "SELECT offered, answered, sl1 FROM kpi_weekly WHERE queue = 'tiny'")[0] == (
        0,
        0,
        None,
    )


@pytest.mark.parametrize(
    ("days", "closing_hour", "week"),
    [(15, 17, 2), (15, 13, 1), (14, 17, 1), (5, 17, 0), (3, 17, None), (1, 17, None)],
    ids=["friday evening", "friday noon", "thursday", "one week", "three days", "one day"],
)
def test_the_last_complete_week_of_a_weekday_centre(tmp_path, days, closing_hour, week):
    *earlier, last = weekdays(3)[:days]
    calls = [row for day in earlier for row in working_day(day)] + working_day(last, hours=(9, closing_hour))
    with build(tmp_path, calls).read() as connection:
        assert last_complete_week(connection) == (None if week is None else MONDAY + timedelta(weeks=week))


def test_intervals_stop_where_a_log_is_cut(tmp_path):
    first, *middle, last = weekdays(2)
    calls = [row for day in middle for row in working_day(day)]
    workspace = build(tmp_path, calls + working_day(first, hours=(12, 17)) + working_day(last, hours=(9, 12)))
    assert statuses(workspace, "sales") == "pooooccoooop"
    assert fetch(
        workspace,
        "SELECT min(minute_of_day), max(minute_of_day) FROM kpi_interval "
        "WHERE NOT complete GROUP BY day ORDER BY day",
    ) == [(12 * 60, 23 * 60 + 30), (0, 11 * 60 + 30)]


def test_a_stray_call_after_midnight_does_not_cover_a_missing_day(tmp_path):
    days = weekdays(3)
    calls = [row for day in days if day != days[7] for row in working_day(day)] + [call(f"{days[7]} 00:01")]
    assert statuses(build(tmp_path, calls), "(all)") == "oooooccoopooccooooo"


def test_a_new_queue_has_no_past_and_a_long_gap_is_not_closure(tmp_path):
    days = weekdays(12)
    calls = [row for day in days[:10] + days[-5:] for row in working_day(day)]
    calls += [row for day in days[-5:] for row in working_day(day, queue="new")]
    workspace = build(tmp_path, calls)
    assert statuses(workspace, "(all)") == "ooooocc" * 2 + "gggggcc" * 9 + "ooooo"
    assert statuses(workspace, "new") == "ooooo"


@pytest.mark.parametrize(
    ("week_start", "week", "label"),
    [("monday", date(2026, 12, 28), "2026-W53"), ("sunday", date(2027, 1, 3), "2027-W01")],
)
def test_week_labels_at_the_turn_of_the_year(tmp_path, week_start, week, label):
    workspace = build(tmp_path, [call("2027-01-03 10:00")], week_start=week_start)
    assert fetch(workspace, "SELECT DISTINCT week, week_label FROM kpi_weekly") == [(week, label)]
