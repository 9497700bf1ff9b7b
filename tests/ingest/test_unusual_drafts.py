"""Layouts that invite a wrong reading are read right, asked about or refused. All are synthetic."""

from datetime import datetime, timedelta

import pytest

from ccstats.errors import InputError
from ccstats.ingest.proof.questions import Unanswered
from ccstats.ingest.proof.reader import Unproved
from tests.ingest.drafted import load_unaided
from tests.ingest.simulated_exports import OPENING, simulate

DAY = datetime(2026, 3, 16)
LOG = simulate(7)
ANSWERED = [call for call in LOG if call.agent]
COUNTS = "SELECT DISTINCT calls, answered, abandoned, aht_s FROM interval_counts"


def report(header, cells, size=6):
    return [f"Start,{header}", *(f"{DAY + timedelta(minutes=30 * n)},{cells}" for n in range(size))]


def log(header, cells):
    """The simulated calls. `cells` has the fields of a call, its `status` and its `talk_and_hold`."""
    rows = (
        f"{OPENING + timedelta(seconds=call.queued)},"
        + cells.format(**vars(call), status=call.outcome, talk_and_hold=call.talk + call.hold)
        for call in LOG
    )
    return [header, *rows]


def means(site):
    query = "SELECT avg(wait_s), avg(talk_s + coalesce(hold_s, 0)) FROM calls WHERE outcome = 'answered'"
    return site.rows(query)[0]


def true_means():
    sums = sum(call.wait for call in ANSWERED), sum(call.talk + call.hold for call in ANSWERED)
    return pytest.approx([each / len(ANSWERED) for each in sums])


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("Offered,Answered,Abandoned,Short Abandons", "50,40,7,3", (50, 40, 10, None)),
        ("Offered,Answered,Abandoned,Short Abandons", "50,40,10,3", (50, 40, 10, None)),
        (
            "Offered,Answered,Abandoned in 30 seconds,Abandoned after 30 seconds",
            "50,40,7,3",
            (50, 40, 10, None),
        ),
        ("Calls Answered,Abandonment Rate", "40,20.0%", (50, 40, 10, None)),
        ("Offered,Answer Rate,Total Talk Time", "50,80%,12000", (50, 40, None, 300)),
        ("Offered,Abandoned,Total Talk Time", "50,10,12000", (50, None, 10, 300)),
        ("Offered,Abandon %,Total Talk Time", "50,20,12000", (50, None, 10, 300)),
        ("Calls Received,Handled by IVR,Answered,Abandoned", "80,30,40,10", (50, 40, 10, None)),
        (
            "ACD calls offered,ACD calls handled,Calls interflowed,Calls requeued",
            "50,40,1,2",
            (50, 40, None, None),
        ),
        ("Offered,AHT (mm.ss)", "50,3.45", (50, None, None, 225)),
    ],
)
def test_counts_and_means_follow_from_what_a_report_gives(site, header, cells, expected):
    load_unaided(site, report(header, cells))
    assert site.rows(COUNTS) == [pytest.approx(expected)]


def test_late_calls_are_not_those_in_time(site):
    load_unaided(site, report("Offered,Answered,Calls Not In SLA,SLA %", "50,40,10,60%"))
    assert site.column("SELECT DISTINCT answered_in_tau FROM interval_counts") == [30]


def test_a_mean_hold_may_be_over_the_calls_held(site):
    lines = report("Answered,ASA,Avg Talk,Calls Held,Avg Hold", "40,9,200,10,60")
    with pytest.raises(Unanswered, match="Over which calls"):
        load_unaided(site, lines)
    load_unaided(site, lines, hold_is_per="held")
    assert site.rows(COUNTS) == [(40, 40, None, 215)]


def test_a_queue_that_sums_the_others_is_left_out(site):
    queues = ("Cards,7", "Loans,2", "Company,9")
    load_unaided(site, ["Start,Queue,Offered", *(row for each in queues for row in report("", each)[1:])])
    assert site.column("SELECT DISTINCT queue FROM interval_counts ORDER BY 1") == ["Cards", "Loans"]


def test_measures_in_rows(site):
    measures = ("Calls Offered,50", "Calls Answered,40", "Calls Abandoned,10", "AHT,200.5")
    load_unaided(site, ["Start,Measure,Value", *(row for each in measures for row in report("", each)[1:])])
    assert site.rows(COUNTS) == [(50, 40, 10, None)]


@pytest.mark.parametrize(
    ("header", "time"),
    [
        ("Period End", "{end}"),
        ("Date,Interval Ending", "{end:%F},{end:%H:%M}"),
        ("Date,Interval Ending", "{start:%F},{end:%H:%M}"),
        ("Date,Half Hour Ending", "{start:%F},{end:%H%M}"),
        ("Date,Interval", "{start:%F},{number}"),
        ("Date,Slot", "{start:%F},{index}"),
    ],
)
def test_intervals_by_their_ends_or_numbers(site, header, time):
    starts = [DAY + timedelta(minutes=30 * n) for n in range(48)]
    rows = (
        time.format(start=start, end=start + timedelta(minutes=30), index=n, number=n + 1) + f",{n % 7}"
        for n, start in enumerate(starts)
    )
    load_unaided(site, [f"{header},Offered", *rows])
    read = site.rows("SELECT interval_start::TIMESTAMP, calls FROM interval_counts ORDER BY 1")
    assert read == [(start, n % 7) for n, start in enumerate(starts)]


def test_numbers_of_part_of_a_day_are_asked_about(site):
    lines = ["Date,Interval,Offered", "2026-03-16,19,5", "2026-03-16,20,6"]
    with pytest.raises(Unanswered, match="How long is each"):
        load_unaided(site, lines)
    load_unaided(site, lines, intervals_per_hour="2", first_interval="1")
    assert site.column("SELECT min(interval_start)::TIMESTAMP FROM interval_counts") == [DAY.replace(hour=9)]


def test_counts_under_unknown_headers_are_asked_about_if_they_add_up(site):
    lines = report("Gelen,Cevaplanan,Kaçan", "50,40,10")
    with pytest.raises(Unanswered, match="Do Gelen, Cevaplanan and Kaçan count the calls"):
        load_unaided(site, lines)
    load_unaided(site, lines, counts_are="yes")
    assert site.rows(COUNTS) == [(50, 40, 10, None)]


def test_other_counts_are_calls_only_if_something_says_so(site):
    with pytest.raises(InputError, match="holds no calls"):
        load_unaided(site, report("cars,bikes", "50,9"))
    load_unaided(site, site.write(report("cars,bikes", "50,9"), "calls.csv"))
    assert site.column("SELECT DISTINCT queue FROM interval_counts ORDER BY 1") == ["bikes", "cars"]


@pytest.mark.parametrize(
    ("lines", "failure"),
    [
        (["Week,Offered", *(f"{DAY + timedelta(weeks=n):%F},900" for n in range(5))], "a week or more apart"),
        (["Start,Offered", *(f"{DAY + timedelta(hours=n)},{9 * n}" for n in range(24))], "running totals"),
        (report("Offered,Answered,Calls Met SLA,SLA %", "50,48,10,80%"), "SLA % comes to 80.0%"),
        (
            [*log("Start,Status,Wait,Talk", "{status},{wait},{talk}"), "Total calls: 300,,,"],
            "own total is 300",
        ),
        (
            log("Start,Status,Wait,Talk,Answered within 20s", "{status},{wait},{talk},Y"),
            "contradicts the wait",
        ),
    ],
)
def test_a_draft_that_the_file_contradicts_stores_nothing(site, lines, failure):
    with pytest.raises(Unproved, match=failure):
        load_unaided(site, lines)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Workgroup,Wait,Talk", "305,{wait},{talk_and_hold}"),
        ("Max Wait,Time Waiting,Talk", "600,{wait},{talk_and_hold}"),
        ("Wait,Talk,Hold,Wrap", "{wait},{talk_and_hold},{hold},{wrap}"),
        ("Wait,Talk,Hold,Wrap", "{wait},{talk},{hold},{wrap}"),
    ],
)
def test_durations_get_their_roles(site, header, cells):
    lines = log(f"Start,Status,Agent,{header}", "{status},{agent}," + cells)
    load_unaided(site, [*lines, f"Total calls: {len(LOG)}"])
    assert means(site) == true_means()


def test_hold_that_nothing_places_is_asked_about(site):
    with pytest.raises(Unanswered, match="Does Talk include Hold"):
        load_unaided(site, log("Start,Status,Wait,Talk,Hold", "{status},{wait},{talk_and_hold},{hold}")[:30])


def test_calls_under_unknown_headers_are_read_from_their_values(site):
    lines = log("Tarih,Kuyruk,Temsilci,Bekleme,Konuşma", "{queue},{agent},{wait},{talk_and_hold}")
    with pytest.raises(Unanswered, match="Which column names the queue"):
        load_unaided(site, lines)
    load_unaided(site, lines, queue_is="column-1", kuyruk_sales="count", kuyruk_support="count")
    assert means(site) == true_means()
    assert site.rows("SELECT count(*), count(DISTINCT queue) FROM calls") == [(len(LOG), 2)]
