from datetime import UTC, date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from lifelines import KaplanMeierFitter

from ccstats.warehouse import kpis, refresh
from tests.warehouse.logs import build, call, count, fetch, fetch_row, insert


def random_calls(seed, size=3000):
    rng = np.random.default_rng(seed)
    start = datetime(2026, 3, 18, tzinfo=UTC)
    outcomes = rng.choice(["answered", "abandoned", "diverted", "menu"], size, p=[0.7, 0.2, 0.05, 0.05])
    return [
        call(
            start + timedelta(seconds=int(second)),
            outcome,
            float(rng.geometric(1 / 25) - 1),
            queue=str(rng.choice(["sales", "support"])),
            talk_s=float(rng.integers(300)) if outcome == "answered" else None,
            caller=f"c{rng.integers(400)}",
            agent=f"a{rng.integers(3)}" if outcome == "answered" else None,
        )
        for second, outcome in zip(
            rng.choice(20 * 86400, size, replace=False), outcomes.tolist(), strict=True
        )
    ]


def test_each_kpi_on_a_log_worked_by_hand(tmp_path):
    at = "2026-01-05 09:10"
    workspace = build(
        tmp_path,
        [
            call(at, wait_s=0, talk_s=100, hold_s=20, wrap_s=30, agent="ann"),
            call(at, wait_s=20, talk_s=5, agent="ann"),
            call(at, wait_s=21, talk_s=145, agent="bob"),
            call(at, wait_s=59, agent="bob"),
            call(at, "abandoned", 5),
            call(at, "abandoned", 12),
            call(at, "abandoned", 90),
            call(at, "diverted", 15),
            call(at, "menu", None),
            call(at, "blocked", None),
            call(at, "unknown", 500),
        ],
    )
    expected = {
        **{
            "offered": 8,
            "answered": 4,
            "abandoned": 3,
            "diverted": 1,
            "left_in_menu": 1,
            "blocked": 1,
            "unknown": 1,
        },
        **{"answered_in_tau": 2, "short_abandons": 1, "abandoned_in_tau": 2},
        **{"sl1": 2 / 8, "sl2": 2 / 7, "sl3": 2 / 6, "sl4": 2 / 4, "sl6": 5 / 8, "sl7": 3 / 8},
        **{"asa_s": 25, "mean_wait_s": 222 / 8, "wait_p50_s": 20, "wait_p90_s": 59, "max_wait_s": 90},
        **{"handled": 3, "aht_s": 100, "mean_talk_s": 250 / 3, "mean_hold_s": 20 / 3, "mean_wrap_s": 10},
        **{"identified": 0, "repeat_calls": None, "repeat_rate": None},
    }
    for view in ("kpi_interval", "kpi_daily", "kpi_weekly"):
        row = fetch_row(workspace, f"FROM {view} WHERE queue = '(all)'")
        assert {name: row[name] for name in expected} == pytest.approx(expected)
        assert row["sl5"] == (None if view == "kpi_interval" else pytest.approx(1 - 7 / 8 * 3 / 4))
    agents = fetch(workspace, "SELECT agent, answered, aht_s, short_calls FROM kpi_agent ORDER BY agent")
    assert agents == [("ann", 2, 77.5, 1), ("bob", 2, 145, 0)]


def test_weekly_kpis_agree_with_pandas_and_lifelines(tmp_path, monkeypatch):
    monkeypatch.setattr(kpis, "_BATCH_ROWS", 1500)
    calls = random_calls(1)
    workspace = build(tmp_path, calls, timezone="Europe/London", week_start="sunday", tau_s=30)
    frame = pd.DataFrame(calls).query("outcome != 'menu'")
    frame["at"] = pd.to_datetime(frame.arrived_at).dt.tz_convert("Europe/London")
    frame = frame.sort_values("at")
    frame["week"] = frame["at"].dt.tz_localize(None).dt.to_period("W-SAT").dt.start_time.dt.date
    frame["repeat"] = frame.groupby("caller")["at"].diff() <= pd.Timedelta(hours=24)
    groups = pd.concat([frame, frame.assign(queue="(all)")]).groupby(["queue", "week"])
    rows = fetch(
        workspace,
        "SELECT queue, week, offered, sl1, sl5, asa_s, wait_p90_s, aht_s, repeat_calls FROM kpi_weekly",
    )
    assert len(rows) == len(groups) == 12
    for queue, week, *figures in rows:
        group = groups.get_group((queue, week))
        answered = group[group.outcome == "answered"]
        still_waiting = KaplanMeierFitter().fit(group.wait_s, group.outcome == "answered").predict(30)
        assert figures == pytest.approx(
            [
                len(group),
                (answered.wait_s <= 30).sum() / len(group),
                1 - still_waiting,
                answered.wait_s.mean(),
                np.quantile(answered.wait_s, 0.9, method="inverted_cdf"),
                answered.talk_s.mean(),
                group["repeat"].sum(),
            ]
        )


def test_refreshing_changed_days_equals_refreshing_everything(tmp_path):
    calls = random_calls(2)
    late = [row for row in calls if row["arrived_at"].startswith("2026-03-29")]
    whole = build(tmp_path / "whole", calls)
    pieced = build(
        tmp_path / "pieced", [row for row in calls if row not in late] + [call("2026-05-01 10:00")]
    )
    with pieced.update() as connection:
        insert(connection, "calls", late)
        connection.execute("DELETE FROM calls WHERE arrived_at > '2026-04-30'")
        refresh(connection, [date(2026, 3, 29), date(2026, 5, 1)])
    for view in ("kpi_interval", "kpi_daily", "kpi_weekly", "calendar", "intervals"):
        assert fetch(pieced, f"FROM {view} ORDER BY ALL") == fetch(whole, f"FROM {view} ORDER BY ALL")


@pytest.mark.parametrize(
    ("zone", "day", "minutes", "intervals", "hours"),
    [
        ("Europe/London", "2026-03-29", 30, 46, 23),
        ("Europe/London", "2026-10-25", 30, 50, 25),
        ("Europe/London", "2026-10-25", 240, 6, 25),
        ("Asia/Kolkata", "2026-03-29", 60, 24, 24),
        ("Asia/Kathmandu", "2026-03-29", 20, 72, 24),
        ("Australia/Lord_Howe", "2026-04-05", 60, 25, 24.5),
        ("America/Santiago", "2026-09-06", 60, 23, 23),
    ],
)
def test_intervals_follow_the_local_clock(tmp_path, zone, day, minutes, intervals, hours):
    noon = pd.Timestamp(f"{day} 12:00", tz=zone).tz_convert("UTC")
    times = pd.date_range(noon - pd.Timedelta(days=2), noon + pd.Timedelta(days=2), freq="5min")
    workspace = build(tmp_path, [call(time) for time in times], timezone=zone, interval_minutes=minutes)
    rows = fetch(
        workspace,
        "SELECT interval_start, interval_end, offered FROM kpi_interval "
        f"WHERE queue = 'sales' AND day = '{day}'",
    )
    assert len(rows) == intervals
    assert sum(offered for _, _, offered in rows) == hours * 12
    assert all(offered == (end.timestamp() - start.timestamp()) / 300 for start, end, offered in rows)
    assert sum((60 * start.hour + start.minute) % minutes != 0 for start, _, _ in rows) == ("Howe" in zone)


def test_a_call_that_moves_to_another_queue_is_not_a_repeat(tmp_path):
    workspace = build(
        tmp_path,
        [
            call("2026-01-05 09:00", "diverted", call_id="1", caller="x"),
            call("2026-01-05 09:01", call_id="1", caller="x", queue="support"),
            call("2026-01-06 09:00", call_id="2", caller="x"),
            call("2026-01-07 09:01", call_id="3", caller="x"),
        ],
    )
    assert fetch(workspace, "SELECT repeat_calls FROM kpi_daily WHERE queue = '(all)'") == [(0,), (1,), (0,)]


def test_missing_waits_give_null_or_are_made_up_for_when_few(tmp_path):
    at = "2026-01-05 09:00"
    few_missing = [call(at, wait_s=wait) for wait in [0] * 12 + [60] * 6 + [None] * 2]
    none_known = [call(at, outcome, None, queue="blind") for outcome in ["answered"] * 9 + ["abandoned"]]
    workspace = build(tmp_path, few_missing + none_known)
    assert fetch(workspace, "SELECT queue, sl1, sl7, asa_s, answered_in_tau FROM kpi_daily") == [
        ("(all)", None, 1 / 30, None, None),
        ("blind", None, 0.1, None, None),
        ("sales", pytest.approx(2 / 3), 0, 20, 12),
    ]


def test_counts_give_what_they_can_and_null_for_the_rest(tmp_path):
    workspace = build(
        tmp_path,
        counts=[
            count("2026-01-05 09:00", 100, 15, answered=90, abandoned=10, answered_in_tau=80, aht_s=100),
            count("2026-01-05 09:15", 10, 15, answered=10, abandoned=0, answered_in_tau=10, aht_s=200),
            count("2026-01-05 09:00", 50, 15, queue="bare"),
        ],
    )
    assert fetch(workspace, "SELECT interval_minutes FROM workspace_settings") == [(15,)]
    assert fetch(workspace, "SELECT count(*) FROM kpi_interval WHERE queue = 'sales'") == [(2,)]
    assert fetch(
        workspace, "SELECT queue, offered, answered, sl1, sl2, sl4, sl7, asa_s, aht_s FROM kpi_weekly"
    ) == [
        ("(all)", 160, None, None, None, None, None, None, 110),
        ("bare", 50, None, None, None, None, None, None, None),
        ("sales", 110, 100, 90 / 110, None, 0.9, 10 / 110, None, 110),
    ]


def test_a_period_is_never_counted_twice(tmp_path):
    calls = [call("2026-01-05 09:05")] * 10 + [call("2026-01-06 00:00:01")]
    counts = [
        count("2026-01-05 09:00", 4),
        count("2026-01-05 09:30", 6),
        count("2026-01-05 09:00", 10, queue="(all)"),
        count("2026-01-06 09:00", 40),
        count("2026-01-06 09:15", 25, 15),
        count("2026-01-06 09:30", 7, 15),
        count("2026-01-07 09:00", 30, queue="(all)"),
    ]
    workspace = build(tmp_path, calls, counts)
    days = fetch(workspace, "SELECT source, offered FROM kpi_daily WHERE queue = '(all)'")
    assert days == [("calls", 10), ("counts", 47), ("counts", 30)]
    assert fetch(workspace, "SELECT source, offered, sl1 FROM kpi_weekly WHERE queue = '(all)'") == [
        ("mixed", 87, None)
    ]
    assert fetch(workspace, "SELECT sum(offered) FROM kpi_interval WHERE queue = '(all)'") == [(87,)]


def test_a_report_that_omits_empty_intervals_is_filled_with_zeros(tmp_path):
    counts = [count(f"2026-01-0{day} {hour}:00", 1, 60) for day in (5, 6) for hour in (10, 14)]
    workspace = build(tmp_path, counts=counts)
    assert fetch(workspace, "SELECT count(*), sum(offered), count(answered) FROM kpi_interval") == [
        (96, 8, 0)
    ]


def test_reported_waits_are_weighted_by_their_own_calls(tmp_path):
    def row(hour, calls, answered, asa_s, abandon_wait_s, queue="sales"):
        outcomes = {"answered": answered, "abandoned": calls - answered, "queue": queue}
        return count(f"2026-01-05 {hour}:00", calls, **outcomes, asa_s=asa_s, abandon_wait_s=abandon_wait_s)

    counts = [row(10, 100, 80, 30, 60), row(11, 20, 20, 5, None), row(12, 5, 0, None, 100)]
    counts += [row(10, 100, 98, 10, None, "no hang-up waits"), row(11, 900, 900, 1, None, "no hang-up waits")]
    counts += [row(10, 500, 500, None, None, "no waits")]
    workspace = build(tmp_path, counts=counts)
    query = "SELECT asa_s, mean_wait_s FROM kpi_interval WHERE queue = 'sales' ORDER BY interval_start"
    assert fetch(workspace, query) == [(30, 36), (5, 5), (None, 100)]
    for view in ("kpi_daily", "kpi_weekly"):
        assert fetch(workspace, f"SELECT asa_s, mean_wait_s, wait_p90_s FROM {view} ORDER BY queue") == [
            (None, None, None),
            (pytest.approx(1880 / 998), None, None),
            (None, None, None),
            (25, pytest.approx(4200 / 125), None),
        ]
