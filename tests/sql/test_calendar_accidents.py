"""Stray dates, closures and changes of queues, as the calendar sees them."""

from datetime import date

import pandas as pd
import pytest

from ccstats.config import Settings
from ccstats.errors import InputError
from ccstats.warehouse import Workspace, apply_settings, last_complete_week, refresh
from ccstats.warehouse.checks import current_findings
from ccstats.warehouse.settings import apply_calendar_settings
from tests.warehouse.years import EVERY_DAY, as_counts, calls, days_from, single

FIRST, LAST = "2025-09-01", "2025-10-10"  # six weeks, from a Monday to a Friday
USUAL = calls(FIRST, LAST, 100)


class Centre:
    def __init__(self, connection):
        self.connection = connection

    def load(self, *parts, counts=False, **settings):
        self.configure(**settings)
        log = pd.concat(parts)
        table, rows = ("interval_counts", as_counts(log)) if counts else ("calls", log)
        self.insert(table, rows)
        refresh(self.connection)

    def insert(self, table, rows):
        numbered = rows.assign(file="test.csv", line=range(1, len(rows) + 1))
        self.connection.append(table, numbered, by_name=True)

    def configure(self, closed_days=(), renamed_queues=None):
        given = {"closed_days": closed_days, "renamed_queues": renamed_queues or {}}
        apply_calendar_settings(self.connection, country=None, subdivision=None, holidays=(), **given)

    def rows(self, sql):
        return self.connection.execute(sql).fetchall()

    def span(self):
        return self.rows("SELECT min(day)::VARCHAR, max(day)::VARCHAR FROM kpi_daily")[0]

    def statuses(self, since):
        rows = self.rows(f"SELECT status FROM calendar WHERE queue = '(all)' AND day >= '{since}'")
        return "".join(status[0] for (status,) in rows)

    def incomplete(self):
        sql = (
            "SELECT day::VARCHAR FROM calendar WHERE queue = '(all)' AND NOT complete AND status <> 'closed'"
        )
        return [day for (day,) in self.rows(sql)]

    def stops(self):
        sql = "SELECT queue, change, successor FROM queue_changes WHERE change <> 'started' ORDER BY ALL"
        return self.rows(sql)

    def warnings(self):
        found = current_findings(self.connection, Settings().checks.model_dump())
        return [each for each in found if each.severity == "warning" and each.check_name != "stale_feed"]


@pytest.fixture(scope="module")
def empty(tmp_path_factory):
    with Workspace(tmp_path_factory.mktemp("calendar")).update() as connection:
        apply_settings(connection, timezone="Europe/London", interval_minutes=60)
        yield connection


@pytest.fixture
def centre(empty):
    empty.begin()
    yield Centre(empty)
    empty.rollback()


@pytest.mark.parametrize(
    ("strays", "counts"),
    [
        (single("1970-01-01 00:00", "2024-09-10 10:00", "2025-10-15 11:00", "2052-09-10 10:00"), False),
        (single("2025-10-13 14:30", "2025-08-28 10:00"), False),
        (calls("2026-09-10", "2026-09-10", 100), False),
        (single("2015-09-10 10:00", "2026-09-10 10:00"), True),
    ],
    ids=["scattered", "days away", "a whole day", "interval file"],
)
def test_stray_dates_do_not_move_the_ends_of_the_data(centre, strays, counts):
    centre.load(USUAL, strays, counts=counts)
    assert centre.span() == (FIRST, LAST)
    assert last_complete_week(centre.connection) == date(2025, 10, 6)
    assert centre.rows("SELECT count(*) FROM stray_rows") == [(len(strays),)]
    assert centre.rows("SELECT count(*) FROM dated_calls") == [(0 if counts else len(USUAL),)]
    assert {warning.check_name for warning in centre.warnings()} == {"stray_rows"}


@pytest.mark.parametrize(
    ("minutes", "dated", "count"), [(60, "2025-10-21 10:00", 14), (1440, "2025-11-09", 100)]
)
def test_one_misdated_row_of_a_report_is_stray(centre, minutes, dated, count):
    counts = as_counts(USUAL)
    starts = counts["interval_start"].dt.floor(f"{minutes}min")
    counts = counts.groupby(["queue", starts])["calls"].sum().reset_index()
    counts.loc[len(counts)] = ["sales", pd.Timestamp(dated), count]
    apply_settings(centre.connection, interval_minutes=minutes)
    centre.insert("interval_counts", counts.assign(interval_minutes=minutes))
    refresh(centre.connection)
    assert (centre.span(), centre.rows("SELECT line FROM stray_rows")) == ((FIRST, LAST), [(len(counts),)])


def test_a_stray_row_is_taken_in_once_the_data_reaches_it(centre):
    centre.load(USUAL, single("2025-10-15 11:00"))
    [warning] = centre.warnings()
    assert f"Line {len(USUAL) + 1} of test.csv is dated 2025-10-15" in warning.message
    centre.insert("calls", calls("2025-10-13", "2025-10-14", 100))
    refresh(centre.connection, days_from("2025-10-13", 2))
    assert (centre.span()[1], centre.rows("FROM stray_rows")) == ("2025-10-15", [])


@pytest.mark.parametrize(
    ("more", "span"),
    [
        (single("2025-10-13 09:01"), (FIRST, "2025-10-13")),
        (calls("2025-12-01", "2025-12-01", 100), (FIRST, "2025-12-01")),
        (calls("2024-09-02", "2024-09-06", 100), ("2024-09-02", LAST)),
    ],
    ids=["Monday's first call", "a feed that resumes", "a week of last year"],
)
def test_real_data_beyond_a_silence_is_kept(centre, more, span):
    centre.load(USUAL, more)
    assert (centre.span(), centre.rows("FROM stray_rows")) == (span, [])


def test_the_last_calls_of_a_closure_are_no_strays_but_a_wrong_year_is(centre):
    rings = single(*(f"2025-10-{day} 10:00" for day in (14, 16, 20, 22, 24)))
    centre.load(USUAL, rings, single("2026-10-14 10:00"))
    assert centre.rows("SELECT day::VARCHAR FROM stray_rows") == [("2026-10-14",)]


def test_one_call_in_an_unlisted_closure_does_not_make_it_the_week_to_report(centre):
    centre.load(USUAL, single("2025-10-15 10:00"), calls("2025-10-27", "2025-10-28", 100))
    assert last_complete_week(centre.connection) == date(2025, 10, 6)


@pytest.mark.parametrize(
    ("more", "incomplete"),
    [
        ([calls("2025-10-13", "2025-10-17", 75, hours=(9, 15))], []),
        (
            [
                calls("2025-10-13", "2025-10-24", 100, week=(1, 1, 1, 1, 0, 0, 0)),
                calls("2025-10-13", "2025-10-24", 75, week=(0, 0, 0, 0, 1, 0, 0), hours=(9, 15)),
            ],
            [],
        ),
        (
            [
                calls("2025-10-13", "2025-10-16", 75, hours=(9, 15)),
                calls("2025-10-17", "2025-10-17", 37, hours=(9, 12)),
            ],
            ["2025-10-17"],
        ),
    ],
    ids=["every day", "on two Fridays", "and cut at noon"],
)
def test_closing_earlier_is_not_taken_for_an_export_that_stops_early(centre, more, incomplete):
    centre.load(USUAL, *more)
    assert centre.incomplete() == incomplete


def test_listed_days_are_closed_even_with_a_call_but_not_if_they_were_worked(centre):
    log = calls(FIRST, "2025-09-26", 100, without=["2025-09-22"])
    centre.load(log, single("2025-10-06 10:00"))
    assert centre.statuses("2025-09-22") == "goooo"
    centre.configure(closed_days=[*days_from("2025-09-22", 2), *days_from("2025-09-29", 12)])
    assert centre.statuses("2025-09-22") == "coooo" + "c" * 10
    assert last_complete_week(centre.connection) == date(2025, 9, 22)
    assert centre.rows("SELECT sum(gap_days) FROM calendar_weeks") == [(0,)]
    assert centre.warnings() == []


def test_silent_holidays_are_closed_and_the_week_before_the_next_is_complete(centre):
    log = calls("2025-12-15", "2026-04-02", 40, without=days_from("2025-12-24", 9))
    centre.load(log, single(*["2026-01-01 10:00"] * 20))
    assert centre.statuses("2025-12-22").startswith("oo" + "c" * 9 + "occo")
    assert centre.incomplete() == []
    assert last_complete_week(centre.connection) == date(2026, 3, 30)  # it ends with Good Friday


def test_a_holiday_among_weeks_without_exports_is_unknown(centre):
    centre.load(calls("2025-07-21", "2025-09-26", 40, without=days_from("2025-08-18", 21)))
    assert centre.statuses("2025-08-25").startswith("gggggcc")


def test_a_new_working_week_makes_no_gaps(centre):
    sunday_to_thursday = (1, 1, 1, 1, 0, 0, 1)
    centre.load(USUAL, calls("2025-10-12", "2025-10-30", 100, week=sunday_to_thursday))
    assert centre.incomplete() == []
    assert last_complete_week(centre.connection) == date(2025, 10, 20)


def test_a_quiet_saturday_without_calls_is_no_gap(centre):
    saturdays = single(
        *(f"2025-09-{day} 10:0{minute}" for day in (6, 13, 27) for minute in range(3)), outcome="answered"
    )
    centre.load(USUAL, saturdays)
    assert centre.statuses("2025-09-19").startswith("ozco")


def test_rare_and_small_queues_make_no_day_incomplete(centre):
    spare = [calls(day, day, 40, "spare") for day in ("2025-09-09", "2025-10-07")]
    small = calls(FIRST, LAST, 7, "small", without=days_from("2025-09-15", 4))
    bursts = calls(FIRST, LAST, 50, "bursts", without=days_from(FIRST, 40)[2::3])
    centre.load(calls(FIRST, LAST, 500), *spare, small, bursts)
    assert (centre.incomplete(), centre.stops()) == ([], [])
    assert centre.rows("SELECT DISTINCT queue FROM calendar WHERE status = 'gap'") == [("small",)]


def before(queue, per_day, until="2025-09-30", **options):
    return calls(FIRST, until, per_day, queue, **options)


def after(queue, per_day, since="2025-10-01", **options):
    return calls(since, LAST, per_day, queue, **options)


ALL_HOURS = {"week": EVERY_DAY, "hours": (0, 24)}
WEEKENDS, MONDAY_TO_WEDNESDAY = (0, 0, 0, 0, 0, 1, 1), (1, 1, 1, 0, 0, 0, 0)
RENAMED = [("old", "renamed", "new")]
CHANGES = {
    "rename": ([USUAL, before("old", 80), after("new", 80)], RENAMED),
    "rename yesterday": ([USUAL, before("old", 80, "2025-10-09"), after("new", 80, LAST)], RENAMED),
    "rename at noon, open all hours": (
        [
            before("old", 120, **ALL_HOURS),
            calls("2025-10-01", "2025-10-01", 60, "old", hours=(0, 12)),
            calls("2025-10-01", "2025-10-01", 60, "new", hours=(12, 24)),
            after("new", 120, "2025-10-02", **ALL_HOURS),
        ],
        RENAMED,
    ),
    "overlap, then a trickle": (
        [
            USUAL,
            before("old", 100, "2025-09-19"),
            *(calls("2025-09-22", "2025-09-30", 50, queue) for queue in ("old", "new")),
            after("new", 98),
            after("old", 2),
        ],
        RENAMED,
    ),
    "two renames, told apart by their agents": (
        [before("11", 80), before("12", 80, agents="b"), after("21", 80, agents="b"), after("22", 80)],
        [("11", "renamed", "22"), ("12", "renamed", "21")],
    ),
    "merge into a new queue": (
        [USUAL, before("x", 50), before("y", 70), after("new", 120)],
        [("x", "merged", "new"), ("y", "merged", "new")],
    ),
    "merge into an old one": ([USUAL, before("x", 60), after("sales", 60)], [("x", "merged", "sales")]),
    "split": (
        [USUAL, before("old", 120), after("x", 80), after("y", 40)],
        [("old", "split", "x"), ("old", "split", "y")],
    ),
    "retirement beside a rename": (
        [USUAL, before("old", 100), before("promo", 50), after("new", 100)],
        [*RENAMED, ("promo", "stopped", None)],
    ),
    "rename of a weekend queue": (
        [
            USUAL,
            before("old", 60, week=WEEKENDS),
            calls("2025-10-01", "2025-10-12", 60, "new", week=WEEKENDS),
        ],
        RENAMED,
    ),
    "a queue that works three days of seven": (
        [
            calls(FIRST, "2025-10-12", 100, week=EVERY_DAY),
            calls(FIRST, LAST, 80, "clinic", week=MONDAY_TO_WEDNESDAY),
        ],
        [],
    ),
    "birth": ([USUAL, after("new", 80)], []),
}


@pytest.mark.parametrize("name", CHANGES)
def test_changes_of_queues_are_noticed_and_leave_every_day_whole(centre, name):
    parts, stops = CHANGES[name]
    centre.load(*parts)
    assert (centre.stops(), centre.incomplete()) == (stops, [])


def test_a_rename_during_a_closure_is_noticed(centre):
    parts = [before("old", 80, "2025-09-12"), after("new", 80, "2025-10-06")]
    centre.load(*parts, closed_days=days_from("2025-09-15", 19))
    assert (centre.stops(), centre.incomplete()) == (RENAMED, [])


def test_a_late_export_of_one_queue_is_a_gap_and_no_retirement(centre):
    centre.load(USUAL, before("support", 80, "2025-10-08"))
    assert (centre.stops(), centre.incomplete()) == ([], ["2025-10-09", LAST])


@pytest.mark.parametrize("counts", [False, True], ids=["calls", "interval file"])
def test_the_setting_that_a_rename_suggests_joins_the_histories(centre, counts):
    parts = [before("old", 80), after("new", 80)]
    centre.load(*parts, counts=counts)
    [warning] = centre.warnings()
    assert 'add "old" = "new" under [renamed_queues]' in warning.message
    centre.configure(renamed_queues={"older": "old", "old": "new"})
    assert centre.rows("SELECT queue, sum(offered) FROM kpi_weekly WHERE queue <> '(all)' GROUP BY ALL") == [
        ("new", sum(map(len, parts)))
    ]
    assert (centre.stops(), centre.warnings()) == ([], [])
    with pytest.raises(InputError, match="circle"):
        centre.configure(renamed_queues={"old": "new", "new": "old"})


def test_an_inferred_zone_has_no_country_until_one_is_given(centre):
    apply_settings(centre.connection, timezone="Europe/Berlin", timezone_inferred=True)
    centre.load(USUAL)
    autumn = "SELECT day::VARCHAR FROM holidays WHERE day BETWEEN '2025-10-01' AND '2025-11-30'"
    assert centre.rows(autumn) == []
    apply_settings(centre.connection, timezone="Europe/Paris")
    assert centre.rows(autumn) == [("2025-11-01",), ("2025-11-11",)]
