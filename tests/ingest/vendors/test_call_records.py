"""Exports in which a row is not a stay: call detail records, reports of legs, and lists of all contacts."""

import pytest

from ccstats.errors import InputError
from tests.ingest.vendors.synthetic import CASES, START_S, details, lacks, outcomes, stays

CDR_HEADER = (
    "calldate,src,dst,dcontext,channel,dstchannel,lastapp,lastdata,duration,billsec,disposition,uniqueid"
)
REPORT_HEADER = "Call Time,Caller ID,Destination,Status,Ringing,Talking,Totals,Cost,Reason"


def case_lines(name):
    return (CASES / name).read_text().splitlines()


@pytest.mark.parametrize(
    ("name", "first_line", "layout"),
    [
        ("freepbx-cdr.csv", 0, "asterisk-cdr"),
        ("freepbx-cdr.csv", 1, "freepbx-cdr"),
        ("asterisk-cdr-master.csv", 0, "asterisk-cdr-master"),
    ],
)
def test_a_cdr_is_answered_only_if_an_agent_took_it(site, caplog, name, first_line, layout):
    assert site.load(case_lines(name)[first_line:]).format == layout
    assert outcomes(site) == {"answered": 3, "abandoned": 4, "diverted": 3}
    assert site.rows("SELECT DISTINCT queue, agent FROM calls WHERE outcome = 'answered'") == [("600", "201")]
    assert site.rows("FROM calls WHERE wait_s IS NOT NULL OR talk_s IS NOT NULL") == []
    assert "queue_log" in lacks(site)["waits"]
    assert "queue_log" in caplog.text


def cdr(call, second, app, seconds, agent=None, *, answered=False, **cells):
    usual = [
        f"2026-03-16 09:{call:02}:{second:02}", "2025550111", "600", "ext-queues", f"SIP/trunk-{call}",
        f"Local/{agent}@from-queue-1a;1" if agent else "", app, "600", seconds, seconds,
        "ANSWERED" if answered else "NO ANSWER", f"{START_S}.{call}",
    ]  # fmt: skip
    row = dict(zip(CDR_HEADER.split(","), usual, strict=True))
    return ",".join(map(str, (row | cells).values()))


@pytest.mark.parametrize("has_ids", [True, False])
def test_the_records_of_one_call_make_one_stay_in_each_queue(site, has_ids):
    rows = [
        CDR_HEADER,
        cdr(1, 0, "Queue", 15, 201),
        cdr(1, 0, "Dial", 15, channel="Local/201@from-queue-1a;2", uniqueid=f"{START_S}.91"),
        cdr(1, 15, "Queue", 40, 202, answered=True),
        cdr(2, 0, "Queue", 15, 201),
        cdr(2, 15, "Queue", 9, 202),
        cdr(2, 24, "Hangup", 1, dst="h"),
        cdr(3, 0, "Queue", 30, 201),
        cdr(3, 30, "VoiceMail", 20, answered=True),
        cdr(4, 0, "Queue", 30, 201),
        cdr(4, 30, "Queue", 20, 203, answered=True, lastdata="601"),
        cdr(5, 0, "Dial", 50, 202, answered=True, src="201", dst="202"),
        cdr(6, 0, "Dial", 50, 1, answered=True, dst="2025550122", lastdata="SIP/trunk/2025550122"),
        cdr(7, 0, "BackGround", 9, answered=True),
        cdr(8, 0, "Queue", 9, channel="SIP/trunk-1"),
    ]
    site.load(rows if has_ids else [row.rpartition(",")[0] for row in rows])
    assert site.calls("minute(arrived_at), queue, outcome, agent") == [
        (1, "600", "answered", "202"),
        (2, "600", "abandoned", None),
        (3, "600", "diverted", None),
        (4, "600", "diverted", None),
        (4, "601", "answered", "203"),
        (7, "direct", "menu", None),
        (8, "600", "abandoned", None),
    ]


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_queue_log_replaces_the_records_of_the_same_call_until_it_is_undone(site, order):
    log = [
        f"{START_S + 60}|{START_S}.1|600|NONE|ENTERQUEUE||2025550111|1",
        f"{START_S + 69}|{START_S}.1|600|NONE|ABANDON|1|1|9",
    ]
    exports = [[CDR_HEADER, cdr(1, 0, "Queue", 9)], log]
    loads = {index: site.load(exports[index]) for index in order}
    assert site.calls("outcome, wait_s") == [("abandoned", 9)]
    site.undo(loads[1])
    assert site.calls("outcome, wait_s") == [("abandoned", None)]


def test_genesys_interactions_leave_out_call_backs(site):
    assert site.load(CASES / "genesys-interactions.csv").format == "genesys-interactions"
    assert site.calls("outcome, wait_s, talk_s") == [("answered", 5, 240)] * 6 + [("abandoned", 90, None)] * 2


def test_genesys_interactions_with_other_columns_and_clock_durations(site):
    site.load([
        "Conversation ID,Date,Users,Queue,Duration,Abandoned,Total IVR,Total Queue,Total Alert,"
        "Total Talk,Total Hold,Total ACW,Time to Abandon",
        "answered,3/16/26 09:00 AM,ann,sales,0:02:00,NO,0:00:30,0:00:20,0:00:05,0:01:00,0:00:10,0:00:15,",
        "moved,3/16/26 09:05 AM,ann,sales; support,0:01:30,YES,,0:00:50,0:00:05,0:00:40,,0:00:15,0:00:45",
        "flow-out,3/16/26 09:10 AM,,sales,0:01:00,NO,,0:00:30,,,,,",
        "outbound,3/16/26 09:15 AM,ann,sales,0:01:00,NO,,,,0:01:00,,,",
    ])  # fmt: skip
    assert stays(site) == {
        "answered": [("sales", 30, "answered", 20, 60)],
        "moved": [("sales", 300, "answered", 5, 40), ("support", 345, "abandoned", 45, None)],
        "flow-out": [("sales", 600, "diverted", 30, None)],
    }
    assert details(site, "answered", "hold_s, wrap_s, ring_s, agent") == (10, 15, 5, "ann")


def test_a_3cx_report_counts_neither_outbound_calls_nor_the_menu(site):
    assert site.load(["Call Reports", *case_lines("3cx-call-report.csv")]).rows_filtered == 20
    assert site.calls("outcome, menu_s, wait_s, ring_s, talk_s, agent") == [
        ("answered", 15, 30, 30, 240, "Desk One (101)"),
        ("abandoned", 15, 60, None, None, None),
    ]


def test_a_3cx_queue_or_voicemail_that_answers_is_no_agent(site):
    site.load([
        REPORT_HEADER,
        "3/16/2026 9:00:00 AM,Pat (2025550111),Sales (8000),Answered,00:00:00,00:00:15,,,",
        ",Pat (2025550111),Ann (101),Answered,00:00:05,00:01:00,00:01:20,,",
        "3/16/2026 9:05:00 AM,2025550111,Q Sales (8000),Unanswered,00:00:30,00:00:00,,,",
        ",2025550111,VMail (101),Answered,00:00:00,00:00:20,00:00:50,,",
        "3/16/2026 9:10:00 AM,2025550111,Welcome (8001),Answered,00:00:00,00:00:09,00:00:09,,",
        "3/16/2026 9:15:00 AM,2025550111,Ann (101),Answered,soon,00:00:09,00:00:09,,",
        "Total:,,,,,00:01:44,,,",
    ])  # fmt: skip
    assert site.calls("outcome, wait_s") == [("answered", 20), ("diverted", 30), ("menu", None)]
    assert [line for line, _ in site.rejects()] == [7]


@pytest.mark.parametrize(
    ("name", "chosen", "first", "expected"),
    [
        ("cisco-ucce.csv", {"delay_time": "menu"}, (10, 15, 5, "101"), {
            "7-1": [("5001", 0, "answered", 20, 60)],  # after the menu and an agent who did not answer
            "7-2": [("5001", 110, "abandoned", 45, None)],
            "7-3": [("5001", 200, "abandoned", 12, None)],  # while ringing, in two rows
        }),
        ("cxone.json", {"agent_seconds": "with-hold"}, (10, 15, None, "11"), {
            "1": [("sales", 30, "answered", 20, 60)],
            "2": [("sales", 110, "abandoned", 45, None)],
            "3": [("sales", 225, "menu", 0, None)],
            "4": [("sales", 310, "diverted", 30, None)],
            "5": [("sales", 400, "diverted", 40, 50)],  # called back
        }),
        ("aircall.json", {"unanswered": "abandoned"}, (None, None, None, "ann"), {
            "1": [("sales", 0, "answered", 20, 60)],
            "2": [("sales", 100, "abandoned", 45, None)],
            "3": [("main", 200, "menu", 25, None)],
            "4": [("sales", 300, "diverted", 50, None)],  # voicemail
            "5": [("sales", 400, "abandoned", 30, None)],
        }),
    ],
)  # fmt: skip
def test_an_unverified_meaning_is_asked_for_and_then_gives_the_stays(site, name, chosen, first, expected):
    with pytest.raises(InputError, match=next(iter(chosen))):
        site.load(CASES / name)
    assert site.load(CASES / name, chosen=chosen).format == name.partition(".")[0]
    assert (stays(site), site.rejects()) == (expected, [])
    assert details(site, next(iter(expected)), "hold_s, wrap_s, ring_s, agent") == first


@pytest.mark.parametrize(("per_second", "calls"), [(1, 3), (1, 40), (1000, 40)])
def test_genesys_durations_show_their_unit_and_whole_minutes_are_no_overlap(site, caplog, per_second, calls):
    rows = [
        f"c{call},3/16/2026 {9 + call * 100 // 3600}:{call * 100 // 60 % 60:02},ann,sales,NO,"
        + ",".join(str(seconds * per_second) for seconds in (7, 5, 99))
        for call in range(calls)
    ]
    site.load(["Conversation ID,Date,Users,Queue,Abandoned,Total IVR,Total Queue,Total Handle", *rows])
    assert site.calls("wait_s, talk_s") == [(5, 99)] * calls
    assert "two calls at once" not in caplog.text


@pytest.mark.parametrize("units", [(1, 1000), (1000, 1)])
def test_each_genesys_export_shows_its_own_unit(site, units):
    for day, unit in enumerate(units, 16):
        calls = [
            f"{day}-{hour},3/{day}/2026 {hour}:00,ann,sales,{5 * unit},{99 * unit}" for hour in range(24)
        ]
        site.load(["Conversation ID,Date,Users,Queue,Total Queue,Total Handle", *calls])
        counts = [f"3/{day + 7}/2026 {hour}:00,sales,9,9,{5 * unit},{99 * unit}" for hour in range(24)]
        site.load(["Interval Start,Queue Name,Offer,Answer,ASA,Avg Handle", *counts])
    assert site.calls("wait_s, talk_s") == [(5, 99)] * 48
    assert site.rows("SELECT asa_s, aht_s FROM interval_counts") == [(5, 99)] * 48


@pytest.mark.parametrize("chosen", ["seconds", "milliseconds", None])
@pytest.mark.parametrize("unit", [1, 1000])
def test_genesys_totals_or_waits_show_the_unit_whatever_was_set_for_another_file(site, unit, chosen):
    settings = dict.fromkeys(("unit", "time_unit"), chosen) if chosen else {}
    calls = [f"{hour},3/16/2026 {hour}:00,ann,sales,{25 * unit}" for hour in range(9, 15)]
    site.load(["Conversation ID,Date,Users,Queue,Total Queue", *calls], chosen=settings)
    counts = [f"3/23/2026 {hour}:00,30,30,{12 * unit},{30 * 240 * unit}" for hour in range(9, 15)]
    site.load(["Interval Start,Offer,Answer,ASA,Total Handle", *counts], chosen=settings)
    assert site.calls("wait_s") == [(25,)] * 6
    assert site.rows("SELECT asa_s, aht_s FROM interval_counts") == [(12, 240)] * 6


def test_genesys_waits_that_fit_either_unit_are_asked_about(site):
    path = site.write(["Conversation ID,Date,Users,Queue,Total Queue", "1,3/16/2026 9:00,ann,sales,500"])
    with pytest.raises(InputError, match='unit = "seconds"'):
        site.load(path)
    site.load(path, chosen={"unit": "seconds"})
    assert site.calls("wait_s") == [(500,)]


@pytest.mark.parametrize(("answer", "expected"), [("queues", ("abandoned", 80)), ("menus", ("menu", None))])
def test_a_call_that_ends_where_others_reach_a_person_is_asked_about(site, answer, expected):
    report = [
        REPORT_HEADER,
        "3/16/2026 9:00:00 AM,2025550111,Sales (800),Answered,00:00:00,00:01:20,00:01:20,,",
        "3/16/2026 9:05:00 AM,2025550122,Sales (800),Answered,00:00:00,00:00:15,,,",
        ",2025550122,Ann (101),Answered,00:00:05,00:01:00,00:01:20,,",
    ]
    with pytest.raises(InputError, match="unlabelled"):
        site.load(report)
    site.load(report, chosen={"unlabelled": answer})
    assert site.calls("outcome, wait_s") == [expected, ("answered", 20)]


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_queue_log_replaces_records_without_an_id_by_their_queue_and_time(site, order):
    log = [
        f"{START_S + 70}|{START_S}.1|600|NONE|ENTERQUEUE||2025550111|1",
        f"{START_S + 79}|{START_S}.1|600|NONE|ABANDON|1|1|9",
    ]
    records = [CDR_HEADER, cdr(1, 0, "Queue", 19), cdr(5, 0, "Queue", 9)]
    exports = [[row.rpartition(",")[0] for row in records], log]
    loads = {index: site.load(exports[index]) for index in order}
    assert site.calls("wait_s") == [(9,), (None,)]
    site.undo(loads[1])
    assert site.calls("wait_s") == [(None,), (None,)]


def test_a_3cx_call_that_meets_a_menu_between_two_queues_is_answered(site):
    site.load([
        REPORT_HEADER,
        "3/16/2026 9:00:00 AM,2025550111,Q Sales (800),Answered,00:00:00,00:00:30,,,",
        ",2025550111,IVR Busy (801),Answered,00:00:00,00:00:09,,,",
        ",2025550111,Q Help (802),Answered,00:00:00,00:00:10,,,",
        ",2025550111,Ann (101),Answered,00:00:05,00:01:00,00:01:54,,",
    ])  # fmt: skip
    assert site.calls("outcome, wait_s, talk_s") == [("answered", 45, 60)]
