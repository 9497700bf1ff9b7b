"""Tables as reports and spreadsheets leave them are read right, or asked about. All are synthetic."""

from datetime import datetime, timedelta

import pytest

from ccstats.errors import InputError
from ccstats.ingest.proof.questions import Unanswered
from ccstats.ingest.source.values import parse_clock
from tests.ingest.drafted import load_unaided
from tests.ingest.simulated_exports import AGENTS, OPENING, simulate

LOG = simulate(7, 200)
STARTS = [datetime(2026, 3, 16, 8) + timedelta(minutes=30 * n) for n in range(18)]
CALLS = [20 + n * 37 % 61 for n in range(18)]
LOCAL = "interval_start::TIMESTAMP"


def at(seconds):
    return OPENING + timedelta(seconds=seconds)


def status(call):
    return "Answered" if call.agent else "Abandoned"


def assert_is_the_log(site):
    stored = site.calls("arrived_at::TIMESTAMP, outcome, wait_s, coalesce(talk_s, 0)")
    assert stored == [(at(call.queued), status(call).lower(), call.wait, call.talk) for call in LOG]


def report(header, cells):
    return [header, *(cells(start, calls) for start, calls in zip(STARTS, CALLS, strict=True))]


def counts(site):
    return site.rows(f"SELECT queue, {LOCAL}, calls FROM interval_counts ORDER BY ALL")


def expected(queue="main", days=0):
    return [(queue, start + timedelta(days), calls) for start, calls in zip(STARTS, CALLS, strict=True)]


@pytest.mark.parametrize(
    "written",
    [
        lambda seconds: f"{seconds // 60}.{seconds % 60:02}",
        lambda seconds: f"{seconds // 60}:{seconds % 60:02}:00",
        lambda seconds: seconds or -1,
    ],
    ids=["MM.SS", "MM:SS:00", "minus-one"],
)
def test_durations_are_repaired(site, written):
    rows = (f"{at(call.queued)},{status(call)},{written(call.wait)},{written(call.talk)}" for call in LOG)
    load_unaided(site, ["Start,Outcome,Wait,Talk", *rows])
    assert_is_the_log(site)


def test_the_one_long_call_that_a_spreadsheet_shifted_lasts_minutes(site):
    rows = [f"{at(n * 77)},Answered,0:1{n},{talk}" for n, talk in enumerate(["3:20", "25:10:00", "2:00"])]
    load_unaided(site, ["Start,Outcome,Wait,Talk", *rows])
    assert site.calls("talk_s") == [(200,), (1510,), (120,)]


def test_a_repair_leaves_alone_a_later_file_without_the_damage(site):
    mapping = """fields = { arrived_at = "At", outcome.value = "answered", talk_s = "Talk" }
        repairs.Talk = "MM:SS:00\""""
    site.load(["At,Talk", f"{at(0)},00:03:00", f"{at(9)},00:03:20"], mapping=mapping)
    assert site.calls("talk_s") == [(180,), (200,)]


@pytest.mark.parametrize(("header", "lag"), [("Call End", 1), ("Timestamp", 1), ("Timestamp", 0)])
def test_a_time_noted_at_the_answer_or_end_gives_the_arrival(site, header, lag):
    log = [(call, call.talk + call.hold + call.wrap) for call in LOG]
    rows = (
        f"{at(call.queued + call.wait + lag * talk)},{call.agent},{status(call)},{call.wait},{talk}"
        for call, talk in log
    )
    load_unaided(site, [f"{header},Agent,Result,Wait,Talk", *rows])
    assert site.calls("arrived_at::TIMESTAMP") == [(at(call.queued),) for call in LOG]


@pytest.mark.parametrize("has_callers", [True, False])
def test_rows_for_each_agent_who_was_rung_are_one_call_even_without_an_id(site, has_callers):
    rows = [
        f"{at(call.queued)},{agent},{'Answered' if agent == call.agent else 'No Answer'},{call.wait},"
        f"{call.talk * (agent == call.agent)}" + f",+44770090{call.number:04}" * has_callers
        for call in LOG
        for agent in sorted({call.agent or AGENTS[2], *AGENTS[:2]})
    ]
    lines = ["Start,Agent,Status,Wait,Talk" + ",Caller" * has_callers, *rows]
    if has_callers:
        load_unaided(site, lines)
    else:
        with pytest.raises(Unanswered, match="200 offered"):
            load_unaided(site, lines)
        load_unaided(site, lines, rows_of_a_call="one-call")
    assert_is_the_log(site)


def test_agents_rung_in_turn_are_asked_about_and_a_redial_stays_a_call(site):
    rows = []
    for call in LOG:
        caller, first = f"+44770090{call.number % 100:04}", 10 * (call.wait > 15)
        if first:
            rows.append(f"{at(call.queued)},{caller},No Answer,8,0")
        rows.append(f"{at(call.queued + first)},{caller},{status(call)},{call.wait - first},{call.talk}")
    lines = ["Start,Caller,Status,Wait,Talk", *rows]
    with pytest.raises(Unanswered, match="follow within seconds"):
        load_unaided(site, lines)
    load_unaided(site, lines, rows_of_a_call="one-call")
    assert_is_the_log(site)


def test_a_length_runs_from_the_unnamed_time_before_the_queue(site):
    rows = (
        f"{at(call.queued - call.menu)},{at(call.queued)},{call.agent},{'Sí' if call.agent else 'No'},"
        f"{call.wait},{call.menu + call.wait + call.talk}"
        for call in LOG
    )
    load_unaided(site, ["Fecha y hora,Entrada en cola,Operador,Contestada,Espera,Duración", *rows])
    assert_is_the_log(site)


def test_a_draft_of_a_file_without_a_header_names_its_columns(site):
    load_unaided(site, site.write(report("", lambda start, calls: f"{start},{calls}")[1:], "calls.csv"))
    assert counts(site) == expected()


def test_times_without_colons_are_read(site):
    rows = (
        f"{at(call.queued):%Y%m%d},{int(f'{at(call.queued):%H%M%S}')},{status(call)},{call.wait},{call.talk}"
        for call in LOG
    )
    load_unaided(site, ["Date,Time,Outcome,Wait,Talk", *rows])
    assert_is_the_log(site)


def test_calls_with_an_agent_a_start_and_an_end_are_not_shifts(site):
    rows = (
        f"{at(call.queued)},{at(call.queued + call.wait) if call.agent else ''},"
        f"{at(call.queued + call.wait + call.talk)},{call.agent}"
        for call in LOG
    )
    load_unaided(site, ["Start,Answer,End,Agent", *rows])
    assert_is_the_log(site)


def test_a_hold_that_every_call_has_may_be_the_wait(site):
    rows = (f"{at(call.queued)},{status(call)},{call.wait * bool(call.agent)},{call.talk}" for call in LOG)
    with pytest.raises(Unanswered, match="What does Hold Time hold"):
        load_unaided(site, ["Start,Outcome,Hold Time,Call Duration", *rows])


@pytest.mark.parametrize(
    ("header", "cells", "answers"),
    [
        ("Offered,Answered Primary,Answered Overflow,Abandoned", lambda n: f"{n},{n - 9},7,2", {}),
        ("English Answered,Spanish Answered,Abandoned", lambda n: f"{n - 9},7,2", {"answered_is": "sum"}),
        ("Answered,English Answered,Spanish Answered,Abandoned", lambda n: f"{n - 2},{n - 9},7,2", {}),
        ("YTD Calls,Daily Calls,Answered", lambda n: f"9000,{n},{n - 2}", {}),
        ("Calls 2025,Calls 2026,Answered", lambda n: f"{n + 3},{n},{n - 2}", {}),
    ],
)
def test_parts_of_a_count_are_added_and_other_periods_are_not(site, header, cells, answers):
    lines = report(f"Start,{header}", lambda start, n: f"{start},{cells(n)}")
    if answers:
        with pytest.raises(Unanswered):
            load_unaided(site, lines)
    load_unaided(site, lines, **answers)
    assert counts(site) == expected()
    assert site.rows("SELECT DISTINCT calls - answered FROM interval_counts") == [(2,)]


def test_the_whole_wait_is_preferred_to_a_part_of_it(site):
    rows = (f"{at(call.queued)},{status(call)},{min(call.wait, 10)},{call.wait},{call.talk}" for call in LOG)
    load_unaided(site, ["Start,Outcome,Initial Wait,Wait Time,Talk Time", *rows])
    assert_is_the_log(site)


@pytest.mark.parametrize(
    "time",
    [
        lambda start: f"{start:%Y-%m-%d},{start:%I:%M}",
        lambda start: f"{start:%Y-%m-%d},{start:%I:%M}-{start + timedelta(minutes=30):%I:%M%p}",
        lambda start: f"{start:%Y-%m-%d},{start:%H.%M.%S}",
        lambda start: f"{start:%d/%m/%Y}" * (start == STARTS[0]) + f",{start:%H:%M}",
        lambda start: f",{start:%Y-%m-%dT%H:%M}Z/{start + timedelta(minutes=30):%Y-%m-%dT%H:%M}Z",
    ],
    ids=["no PM", "PM of the end", "dots", "date once", "ISO range"],
)
def test_intervals_start_when_they_did(site, time):
    load_unaided(site, report("Date,Interval,Offered", lambda start, calls: f"{time(start)},{calls}"))
    assert counts(site) == expected()


def test_the_half_of_the_day_at_the_end_of_a_range_is_the_ends():
    ranges = ["11:30-12:00PM", "12:30-1:00PM", "11:30-12:00AM", "12:00-12:30AM", "11:30AM-12:00PM"]
    assert [parse_clock(each) / 3600 for each in ranges] == [11.5, 12.5, 23.5, 0, 11.5]


def test_a_twelve_hour_clock_that_cannot_be_repaired_is_refused(site):
    rows = (f"2026-03-16 {hour:02}:{minute},{9 + hour}" for hour in range(1, 13) for minute in ("00", "30"))
    with pytest.raises(InputError, match="AM and PM"):
        load_unaided(site, ["Interval,Offered", *rows])


def test_a_queue_named_only_in_its_first_row_has_the_rows_below(site):
    lines = ["Queue,Interval,Offered"]
    for queue in ("Cards", "Loans"):
        lines += report(
            "", lambda start, calls, queue=queue: f"{queue * (start == STARTS[0])},{start},{calls}"
        )[1:]
    load_unaided(site, lines)
    assert counts(site) == expected("Cards") + expected("Loans")


def test_headings_give_the_date_and_queue_of_the_rows_below(site):
    table = report("Interval,Offered,Service Level", lambda start, calls: f"{start:%H:%M},{calls},80%")
    lines = ["Printed 20/03/2026"]
    for day, queue in (("Mon 16", "Cards"), ("Tue 17", "Cards"), ("Tue 17", "Loans")):
        lines += [f"Queue: {queue}", f"Period:,{day}/03/2026 to {day}/03/2026", *table]
    load = load_unaided(site, lines)
    assert counts(site) == expected("Cards") + expected("Cards", 1) + expected("Loans", 1)
    assert load.rows_rejected == 0


@pytest.mark.parametrize(
    "header",
    [
        ["Interval,Calls,,Handle time,", ",Offered,Answered,Max,Avg"],
        [",Calls,,Handle time,", "Interval,Offered,Answered,Max,Avg"],
    ],
)
def test_a_header_of_two_rows_names_the_columns(site, header):
    header = [f"{header[0]},Wait time,", f"{header[1]},Max,Avg"]
    load_unaided(site, header + report("", lambda start, n: f"{start},{n},{n},900,300,99,30")[1:])
    assert counts(site) == expected()
    assert site.rows("SELECT DISTINCT aht_s, asa_s FROM interval_counts") == [(300, 30)]


@pytest.mark.parametrize("corner", ["Time", ""])
def test_a_column_for_each_date_is_a_day_of_intervals(site, corner):
    lines = report(f"{corner},16/03/2026,17/03/2026,Total", lambda start, n: f"{start:%H:%M},{n},{n},{2 * n}")
    lines.append(f"Total,{sum(CALLS)},{sum(CALLS)},{2 * sum(CALLS)}")
    with pytest.raises(Unanswered, match="count the calls offered"):
        load_unaided(site, ["Average handle time of calls", *lines])
    load_unaided(site, ["Calls offered", *lines])
    assert counts(site) == expected() + expected(days=1)


def test_thousands_points_are_not_taken_for_fractions(site):
    header = "Start;Offered;Answered;Total Handle Time;ASA"
    load_unaided(
        site, report(header, lambda start, n: f"{start};{n};{n};{301 * n:,}".replace(",", ".") + ";9,5")
    )
    assert site.rows("SELECT DISTINCT aht_s, asa_s FROM interval_counts") == [(301, 9.5)]


def test_a_heading_of_several_days_or_of_the_time_of_printing_gives_no_date(site):
    table = report("Interval,Offered", lambda start, calls: f"{start:%H:%M},{calls}")
    for title in (
        "16/03/2026 - 20/03/2026",
        "From 16/03/2026\nTo 20/03/2026",
        "Week of 16/03/2026",
        "20/03/2026 9:12",
    ):
        with pytest.raises(InputError):
            load_unaided(site, [title, *table])


@pytest.mark.parametrize(
    ("header", "cells", "answers"),
    [
        ("Talk Time,Wait Time", lambda n: f"{300 * n},{30 + n % 2}", {"wait_time_is": "mean"}),
        ("Handle Time,Answer Time", lambda n: f"300,{30 * n}", {"answer_time_is": "total"}),
        ("AHT (sec),ASA", lambda n: "300,0.5", {"unit_of_asa": "minutes"}),
        (
            "Outbound,Total Calls,Total Talk Time,ASA",
            lambda n: f"9,{n + 9},{300 * (n + 9)},30",
            {"time_has_outbound": "yes"},
        ),
        ("Outbound,Handled,Total Handle Time,ASA", lambda n: f"9,{n + 9},{300 * (n + 9)},30", {}),
        ("Outbound,Total Inbound Talk Time,ASA", lambda n: f"9,{300 * n},30", {}),
        ("Talk,Hold,ACW,ASA", lambda n: f"{250 * n},{20 * n},{30 * n},30", {}),
    ],
)
def test_a_duration_that_is_not_written_like_the_others_is_asked_about(site, header, cells, answers):
    lines = report(f"Start,Offered,Answered,{header}", lambda start, n: f"{start},{n},{n},{cells(n)}")
    if answers:
        with pytest.raises(Unanswered, match=next(iter(answers))):
            load_unaided(site, lines)
    load_unaided(site, lines, **answers)
    assert site.rows("SELECT avg(aht_s), avg(asa_s) FROM interval_counts") == [
        pytest.approx((300, 30), abs=1)
    ]


def test_agents_who_are_only_assigned_to_a_queue_are_not_its_staff(site):
    header = "Start,Act Vol,Answered,Not Answered,Agents Assigned"
    load_unaided(site, report(header, lambda start, n: f"{start},{n},{n - 2},2,40"))
    assert site.rows("SELECT DISTINCT abandoned, agents FROM interval_counts") == [(2, None)]


@pytest.mark.parametrize(
    "header",
    ["Parcels Received,Parcels Sent", "Arrivals,Left without being seen", "Tickets Received,Backlog"],
)
def test_counts_of_other_things_are_refused(site, header):
    with pytest.raises(InputError, match=r"ma[dk]e out"):
        load_unaided(site, report(f"Start,{header}", lambda start, n: f"{start},{n},3"))
