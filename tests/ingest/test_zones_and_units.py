"""A zone in a header, a fine unit, or a reading that escapes a test is read right or asked about."""

from datetime import datetime, timedelta

import pytest

from ccstats.ingest.proof.questions import Unanswered
from tests.ingest.drafted import load_unaided

WINTER, SUMMER = datetime(2026, 1, 14, 9, 0, 7), datetime(2026, 7, 14, 9, 0, 7)
FIRST_HOUR = "SELECT hour(timezone('UTC', min({}))) FROM {}"


def calls(header, start=WINTER, scale=1):
    """Every fourth caller gives up after 40 s. The others wait 12 s and talk for 180 s on average."""
    ends = [f"Abandoned,{40 * scale},0", *(f"Answered,{12 * scale},{s * scale}" for s in (150, 180, 210))]
    return [header, *(f"{start + timedelta(seconds=431 * n)},{ends[n % 4]}" for n in range(32))]


def report(header, aht=180):
    times = (datetime(2026, 1, 14, 9) + timedelta(minutes=30 * n) for n in range(16))
    return [header, *(f"{at:%Y-%m-%d,%H:%M},{20 + n * 7 % 11},{aht}" for n, at in enumerate(times))]


def asked(site, lines):
    with pytest.raises(Unanswered) as stop:
        load_unaided(site, lines)
    [question] = stop.value.questions
    return question


@pytest.mark.parametrize(
    ("header", "start", "workspace", "utc_hour"),
    [
        ("Start (EST)", WINTER, "Europe/London", 14),
        ("Start (EST)", SUMMER, "America/Toronto", 13),
        ("Start (CET)", SUMMER, "Europe/Paris", 7),
        ("start_time_pt", SUMMER, "Europe/London", 16),
        ("Start (CST)", WINTER, "Asia/Shanghai", 1),
        ("Start (Europe/Paris)", SUMMER, "Europe/London", 7),
        ("Start (UTC+2)", WINTER, "Europe/London", 7),
        ("Start (GMT-03:00)", WINTER, None, 12),
        ("Start (UTC+5:30)", WINTER, "Europe/London", 3),
        ("Start (UTC)", SUMMER, "Europe/London", 9),
        ("DATE ET HEURE", SUMMER, "Europe/Paris", 7),
    ],
)
def test_a_zone_in_a_header_is_read(site, header, start, workspace, utc_hour):
    site.clear(workspace)
    load_unaided(site, calls(f"{header},Status,Wait,Talk", start))
    assert site.column(FIRST_HOUR.format("arrived_at", "calls")) == [utc_hour]


@pytest.mark.parametrize(
    ("header", "utc_hours"),
    [
        ("Start (EST)", {"America/New_York": 13, "Etc/GMT+5": 14}),
        ("Start (IST)", {"Asia/Kolkata": 3, "Asia/Jerusalem": 6}),
        ("Start (UTC+1)", {"Europe/Paris": 7, "Etc/GMT-1": 8}),
    ],
)
def test_a_zone_that_could_mean_two_clocks_is_asked_about(site, header, utc_hours):
    lines = calls(f"{header},Status,Wait,Talk", SUMMER)
    site.clear("Europe/Paris")
    assert set(utc_hours) <= set(asked(site, lines).answers)
    for zone, hour in utc_hours.items():
        site.clear("Europe/Paris")
        load_unaided(site, lines, export_timezone=zone)
        assert site.column(FIRST_HOUR.format("arrived_at", "calls")) == [hour]


def test_a_zone_moves_intervals_but_not_whole_days(site):
    load_unaided(site, report("Date,Time (CET),Calls Offered,AHT"))
    assert site.column(FIRST_HOUR.format("interval_start", "interval_counts")) == [8]
    site.clear()
    load_unaided(site, ["Date (CET),Calls Offered", *(f"2026-01-{n},{n * 37 % 90}" for n in range(12, 24))])
    assert site.column(FIRST_HOUR.format("interval_start", "interval_counts")) == [0]


@pytest.mark.parametrize(("unit", "scale"), [("tenths", 10), ("hundredths", 100)])
def test_parts_of_a_second_are_asked_about_unless_the_header_names_them(site, unit, scale):
    figures = "SELECT avg(wait_s), avg(talk_s) FROM calls WHERE outcome = 'answered'"
    lines = calls("Start,Status,Wait,Talk", scale=scale)
    question = asked(site, lines)
    assert "handle time 180.0 s" in question.answers[unit]
    load_unaided(site, lines, **{question.key: unit})
    assert site.rows(figures) == [pytest.approx((12, 180))]
    site.clear()
    load_unaided(site, calls(f"Start,Status,Wait (1/{scale} s),Talk ({unit} of a second)", scale=scale))
    assert site.rows(figures) == [pytest.approx((12, 180))]
    question = asked(site, report("Date,Time,Calls Offered,AHT", 180 * scale))
    assert "handle time 180.0 s" in question.answers[unit]


def test_a_reading_does_not_win_by_having_no_talk(site):
    """Several people share each log-in, so their calls overlap."""
    ends = (
        f"Answered,Desk {n % 2},{n % 9},{200 + n * 7 % 90}" if n % 5 else f"Abandoned,,{n},{n + 25}"
        for n in range(40)
    )
    rows = (f"{WINTER + timedelta(seconds=61 * n)},{end}" for n, end in enumerate(ends))
    with pytest.raises(Unanswered) as stop:
        load_unaided(site, ["Start,Status,Agent,Wait,Duration", *rows])
    [question] = [each for each in stop.value.questions if each.key == "total_is"]
    assert "two calls at once" in question.answers["talk"]
    assert "handle time" not in question.answers["more"]


@pytest.mark.parametrize("has_ring", [True, False])
def test_five9_waits_that_are_shorter_than_the_ringing_get_it_added(site, has_ring):
    header = "CALL ID,TIMESTAMP,SKILL,CALL TYPE,AGENT,QUEUE WAIT TIME,RING TIME,TALK TIME,ABANDONED"
    lines = [header] + [
        f"{n},{WINTER + timedelta(seconds=431 * n)},Sales,Inbound,ann,"
        f"00:00:{n % 2 * 20 + 6 * has_ring:02},00:00:06,00:03:00,0"
        for n in range(24)
    ]
    load_unaided(site, lines)
    assert site.rows("SELECT avg(wait_s) FROM calls") == [(16,)]
    site.clear()
    site.load(lines, chosen={"queue_wait_time": "with-ringing"})
    assert ("ring_outside_wait" in site.column("SELECT code FROM load_warnings")) != has_ring
