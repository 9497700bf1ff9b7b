from datetime import datetime, timedelta

import pytest

from ccstats.ingest.source.values import parse_clock, parse_duration, parse_moment, parse_number

AFTERNOON = datetime(2026, 3, 13, 14, 5, 9)


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-13T14:05:09", "2026/3/13 14:05:09", "13/03/2026 14:05:09", "3/13/26 2:05:09 PM",
        "13.03.2026, 14.05.09", "3/13/2026 2:05:09\u202fp.m.", "13-Mar-26 14:05:09", "13. März 2026 14:05:09",
        "Friday, March 13th, 2026 at 2:05:09 pm", "20260313140509", "20260313T140509", "46094.586909722",
        '="2026-03-13 14:05:09"',
    ],
)  # fmt: skip
def test_local_times(text):
    moment = parse_moment(text, None)
    assert (moment.clock, moment.offset) == (AFTERNOON, None)


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-13T14:05:09Z", "2026-03-13 14:05:09 UTC", "2026-03-13 19:35:09+05:30", "1773410709",
        "Fri, 13 Mar 2026 09:05:09 -0500", "1773410709000", "1773410709000000",
    ],
)  # fmt: skip
def test_instants(text):
    moment = parse_moment(text, None)
    assert moment.clock - moment.offset == AFTERNOON


@pytest.mark.parametrize(
    "text",
    ["03/04/2026 10:00", "2026-02-30 10:00", "2026-03-13 25:00", "2026-03-13 14:05 CST", "14:05", "12"],
)
def test_doubtful_times_are_not_read(text):
    assert parse_moment(text, None) is None


def test_twelve_am_is_midnight_and_24_00_is_the_next():
    assert (parse_clock("12:30 AM"), parse_clock("12:30 PM")) == (1800, 45000)
    assert parse_moment("2026-03-13 24:00", None).clock == datetime(2026, 3, 13) + timedelta(days=1)


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("0:03:20", 200), ("03:20", 200), ("75:00", 4500), (":20", 20), ("26:00:00", 93600),
        ("1.02:00:00", 93600),
        ("0 days 00:03:20", 200), ("00:00:12,5", 12.5), ("3m 20s", 200), ("PT3M20S", 200), ("200 sec", 200),
        ("1899-12-30 00:03:20", 200), ("12:03:20 AM", 200), ("-0:00:05", -5), ("3:75", None), ("soon", None),
    ],
)  # fmt: skip
def test_durations(text, seconds):
    assert parse_duration(text, "seconds", None) == seconds


@pytest.mark.parametrize(
    ("text", "mark", "number"),
    [
        ("1,234", None, None), ("1,234", ".", 1234), ("1,234", ",", 1.234), ("1.234", ",", 1234),
        ("12,5", None, 12.5), ("1.234,5", None, 1234.5), ("1 234,5", None, 1234.5), ("1'234.5", None, 1234.5),
        ("0,125", None, 0.125), ("1,2,3", ".", None), ("nan", ".", None), ("", ".", None),
    ],
)  # fmt: skip
def test_numbers(text, mark, number):
    assert parse_number(text, mark) == number
