from datetime import datetime, timedelta

import pytest

from ccstats.errors import InputError
from ccstats.ingest.parse.clock import zone_of_offsets
from ccstats.ingest.source.values import parse_moment

UTC_TIME = "strftime(timezone('UTC', arrived_at), '%H:%M')"
NIGHT = ["00:50", "01:10", "01:50", "01:20", "01:55", "02:05"]  # London, as the clocks go back
IN_UTC = ["23:50", "00:10", "00:50", "01:20", "01:55", "02:05"]


def night(queue="q"):
    return [f"{queue}{n},{queue},2026-10-25 {time},answered,5,,,," for n, time in enumerate(NIGHT)]


@pytest.mark.parametrize(
    "rows", [night(), night()[::-1], night("a") + night("q")], ids=["up", "down", "by queue"]
)
def test_the_order_of_rows_settles_the_repeated_hour(site, rows):
    site.load_calls(*rows)
    assert site.column(f"SELECT {UTC_TIME} FROM calls WHERE queue = 'q' ORDER BY call_id") == IN_UTC


def test_a_repeated_hour_that_nothing_settles_is_reported(site, caplog):
    site.load_calls(*night()[:2], night()[5])
    assert site.column(f"SELECT {UTC_TIME} FROM calls ORDER BY call_id") == ["23:50", "00:10", "02:05"]
    assert "clocks repeated on 2026-10-25" in caplog.text


def test_waits_from_timestamps_across_both_changes(site):
    mapping = """[fields]
    arrived_at = "in"
    outcome = { value = "answered" }
    wait_s = { from = "in", to = "out" }"""
    stays = [
        "03-29 00:59:50,2026-03-29 02:00:10",
        "10-25 00:59:50,2026-10-25 01:00:10",
        "10-25 01:59:50,2026-10-25 01:00:10",
    ]
    site.load(
        ["in,out", *(f"2026-{stay}" for stay in stays), "2026-10-25 01:59:50,2026-10-25 02:00:10"],
        mapping=mapping,
    )
    assert site.calls("wait_s") == [(20,)] * 4


@pytest.mark.parametrize(
    ("day", "hours", "calls", "filtered"),
    [("2026-10-25", [0, 1, 1, 2, 3], [1, 2, 2, 4, 5], 0), ("2026-03-29", [0, 1, 2, 3], [1, 0, 3, 4], 1)],
)
def test_intervals_on_long_and_short_days(site, day, hours, calls, filtered):
    load = site.load(
        ["interval_start,calls", *(f"{day} {hour}:00,{n}" for hour, n in zip(hours, calls, strict=True))]
    )
    starts, counts = zip(
        *site.rows("SELECT epoch(interval_start), calls FROM interval_counts ORDER BY 1"), strict=True
    )
    assert [start - starts[0] for start in starts] == [3600 * n for n in range(len(starts))]
    assert (list(counts), load.rows_filtered) == ([n for n in calls if n], filtered)


def test_local_times_need_a_zone_and_offsets_do_not(site):
    site.clear(zone=None)
    with pytest.raises(InputError, match="--timezone"):
        site.load_calls("1,q,2026-03-02T09:00:00Z,answered,5,,,,", "2,q,2026-03-02 09:00:00,answered,5,,,,")
    assert site.load_calls("1,q,2026-03-02T09:00:00Z,answered,5,,,,").added == 1


def test_an_export_may_be_in_another_zone_than_the_workspace(site):
    site.load_calls("1,q,2026-03-02 09:00:00,answered,5,,,,", export_timezone="America/New_York")
    assert site.calls("arrived_at::TIMESTAMP") == [(datetime(2026, 3, 2, 9) + timedelta(hours=5),)]


@pytest.mark.parametrize(
    ("times", "zone"),
    [
        (["2026-03-06T09:00:00-06:00", "2026-03-09T09:00:00-05:00"], "America/Chicago"),
        (["2026-01-06T09:00:00+05:45"], "Asia/Kathmandu"),
        (["2026-01-06T09:00:00+01:00", "2026-01-06T10:00:00+09:00"], "UTC"),
        ([], "UTC"),
    ],
)
def test_the_zone_behind_offsets(times, zone):
    assert zone_of_offsets([parse_moment(time, None) for time in times]) == zone
