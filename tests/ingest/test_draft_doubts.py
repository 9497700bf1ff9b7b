"""A draft acts on, or asks about, whatever could change a KPI, and refuses what holds no calls."""

from datetime import datetime, timedelta
from pathlib import Path

import pytest

from ccstats.errors import InputError
from ccstats.ingest.mapping.drafting.mapping import draft_mapping
from ccstats.ingest.mapping.drafting.survey import profile
from ccstats.ingest.proof.questions import Unanswered
from ccstats.ingest.source.export import open_exports
from ccstats.ingest.source.unpack import Scratch
from tests.ingest.drafted import load_unaided

CASES = Path(__file__).parent / "cases"
COUNTS = "SELECT outcome, count(*) FROM calls GROUP BY 1 ORDER BY 1"
HEADER = "Start,Queue,Status,Wait,Talk,Agent"


def at(number, later_s=0):
    return datetime(2026, 3, 16, 9) + timedelta(seconds=431 * number + later_s)


def table(header, row, size=24):
    return [header, *map(row, range(size))]


def call(number):
    """Every fourth caller gives up after 40 s. The others wait 10 s and talk for 120."""
    return f"{at(number)},sales," + ("Answered,10,120,Ann" if number % 4 else "Abandoned,40,0,")


def with_column(name, usual, other):
    """24 calls, and 6 further rows that have the `other` value."""
    others = [f"{at(number, 7)},sales,Answered,3,200,Bo,{other}" for number in range(6)]
    return table(f"{HEADER},{name}", lambda number: f"{call(number)},{usual}") + others


def draft_of(site, content):
    path = content if isinstance(content, Path) else site.write(content)
    [export] = open_exports(path, Scratch(site.folder))
    return draft_mapping(export, profile(export))


def test_talk_ends_at_the_transfer(site):
    load_unaided(site, CASES / "transfer-time.csv")
    assert set(site.calls("outcome, wait_s, talk_s")) == {("answered", 10, 120), ("abandoned", 40, None)}


def test_vanad_needs_no_question(site, real_data):
    site.clear("Europe/Amsterdam")
    load_unaided(site, real_data / "vanad" / "2014-01-02.csv.gz")
    figures = "count(*), count(answered), avg(epoch(coalesce(answered, hangup) - date_received)), "
    figures += "avg(epoch(coalesce(transfer, hangup) - answered))"
    expected = site.rows(
        f"SELECT {figures} FROM read_csv('{real_data}/vanad/2014-01-02.csv.gz', nullstr = 'NULL')"
    )
    read = site.rows(
        "SELECT count(*), count(*) FILTER (outcome = 'answered'), avg(wait_s), avg(talk_s) FROM calls"
    )
    assert read[0] == pytest.approx(expected[0])


@pytest.mark.parametrize(
    ("name", "usual", "other"),
    [
        ("Direction", "Inbound", "Internal"),
        ("Richting", "Inkomend", "Uitgaand"),
        ("X7", "IN", "OUT"),
        ("Sens", "E", "S"),
        ("isOutbound", "false", "true"),
        ("Inbound", "1", "0"),
        ("Sortant", "N", "O"),
        ("is_internal", "0", "1"),
        ("IsCallback", "N", "Y"),
        ("Kanal", "Telefon", "E-Mail"),
        ("Feld 9", "voice", "callback"),
        ("Type", "Inbound call", "Inbound chat"),
    ],
)
def test_what_is_no_inbound_call_is_left_out(site, name, usual, other):
    load_unaided(site, with_column(name, usual, other))
    assert site.rows(COUNTS) == [("abandoned", 6), ("answered", 18)]


@pytest.mark.parametrize(
    ("name", "usual", "other"),
    [
        ("Direction", "1", "2"),
        ("Direction", "Inbound", "Inbound/Outbound"),
        ("Media", "voice", "voice; callback"),
        ("Direction", "Inbound", ""),
        ("Campaign", "Spring", "Spring outbound"),
        ("Outbound", "ei", "kyllä"),
        ("Caller", "+447700900123", "Desk (101)"),
        ("Call-back requested", "N", "Y"),
    ],
)
def test_rows_that_may_be_no_inbound_calls_are_asked_about(site, name, usual, other):
    with pytest.raises(Unanswered, match=name):
        load_unaided(site, with_column(name, usual, other))


@pytest.mark.parametrize(
    ("name", "usual", "later", "filtered", "rejected"),
    [
        ("Direction", "Inbound", "Outbound", 6, 0),
        ("Direction", "Inbound", "Campaign", 0, 6),
        ("Channel", "Voice", "Chat", 6, 0),
        ("isOutbound", "false", "true", 6, 0),
        ("isOutbound", "false", "perhaps", 0, 6),
    ],
)
def test_a_kind_that_only_a_later_file_has_is_not_counted(site, name, usual, later, filtered, rejected):
    mapping = draft_of(site, with_column(name, usual, usual))
    load = site.load(with_column(name, usual, later), mapping=mapping)
    assert (load.rows_loaded, load.rows_filtered, load.rows_rejected) == (24, filtered, rejected)


def lengths(header, answered, abandoned):
    def row(number):
        return f"{at(number)},sales," + (
            f"Answered,Ann,{answered}" if number % 4 else f"Abandoned,,{abandoned}"
        )

    return table(f"Start,Queue,Status,Agent,{header}", row)


@pytest.mark.parametrize(
    ("header", "answered", "abandoned", "expected"),
    [
        ("Wait,Duration", "10,130", "40,40", (10, None, 120)),
        ("Wait,Duration", "10,120", "40,0", (10, None, 120)),
        ("Wait,Ring,Talk,Duration", "4,6,120,130", "40,0,0,40", (10, 6, 120)),
        ("Wait,Ring,Talk,Duration", "10,6,120,130", "40,0,0,40", (10, 6, 120)),
        ("Wait,Talk,Hold,Duration", "10,150,30,160", "40,0,0,40", (10, None, 150)),
        ("Wait,Talk,Handle time", "10,120,150", "40,0,0", (10, None, 150)),
        ("Ring time,Talk", "10,120", "40,0", (10, None, 120)),
        ("Speed of answer,Talk,Duration", "10,120,130", "0,0,40", (10, None, 120)),
        ("Wait,Talk", "10000,120000", "40000,0", (10, None, 120)),
    ],
)
def test_the_files_own_arithmetic_shows_what_a_duration_covers(site, header, answered, abandoned, expected):
    load_unaided(site, lengths(header, answered, abandoned))
    handle_s = "nullif(talk_s + coalesce(hold_s, 0) + coalesce(wrap_s, 0), 0)"
    read = set(site.calls(f"wait_s, nullif(ring_s, 0), {handle_s}"))
    assert read == {expected, (40, None, None)}


@pytest.mark.parametrize(
    ("header", "answered", "abandoned", "question"),
    [
        ("Wait,Ring,Talk", "10,6,120", "40,0,0", "Does Wait include Ring"),
        ("Wait,Talk", "1,4", "2,0", "unit is Talk"),
        ("Ring time,Talk", "10,120", "0,0", "What is Ring time"),
        ("Wait,Talk,Admin time", "10,120,30", "40,0,0", "What does Admin time hold"),
    ],
)
def test_what_no_arithmetic_shows_is_asked(site, header, answered, abandoned, question):
    with pytest.raises(Unanswered, match=question):
        load_unaided(site, lengths(header, answered, abandoned))


def test_a_length_that_holds_more_than_wait_and_talk_is_asked_about(site):
    with pytest.raises(Unanswered, match="more Duration than wait"):
        load_unaided(site, lengths("Wait,Duration", "10,150", "40,60"), total_has_wait="yes")


def test_an_answer_to_a_question_is_used(site):
    load_unaided(site, lengths("Wait,Ring,Talk", "10,6,120", "40,0,0"), wait_has_ring="no")
    assert set(site.calls("wait_s")) == {(16,), (40,)}


def test_a_time_of_zeros_is_no_answer(site):
    def row(number):
        return (
            f"{at(number)},sales,{at(number, 10) if number % 4 else '0000-00-00 00:00:00'},{at(number, 40)}"
        )

    load_unaided(site, table("Start,Queue,Answered,Hangup", row))
    assert set(site.calls("outcome, wait_s, talk_s")) == {("answered", 10, 30), ("abandoned", 40, None)}


def test_the_wait_starts_in_the_queue_and_not_in_the_menu(site):
    def row(number):
        times = [at(number), at(number, 20), at(number, 30) if number % 4 else "", at(number, 60)]
        return ",".join(map(str, ["sales", *times]))

    load_unaided(site, table("Queue,IVR Entry,Queue Entry,Answered,Hangup", row))
    assert set(site.calls("menu_s, wait_s")) == {(20, 10), (20, 40)}


def test_a_caller_who_went_on_to_another_queue_is_not_silently_lost(site):
    def row(number):
        leg = "sales,No answer,20,0," if number % 2 == 0 else "help,Answered,5,120,Ann"
        return f"c{number // 2},{at(number // 2, 20 * (number % 2))},{leg}"

    with pytest.raises(Unanswered, match="rows with the same Call ID"):
        load_unaided(site, table(f"Call ID,{HEADER}", row))


def test_voicemail_in_the_place_of_an_agent_is_no_answer(site):
    load_unaided(site, [*table(HEADER, call), f"{at(30)},sales,Answered,60,25,Voicemail"])
    assert site.rows(COUNTS) == [("abandoned", 6), ("answered", 18), ("diverted", 1)]


def test_of_several_agents_in_a_cell_one_is_taken(site):
    load_unaided(site, [*table(HEADER, call), f"{at(30)},sales,Answered,5,99,Ann; Bo"])
    assert set(site.calls("agent")) == {("Ann",), (None,)}


@pytest.mark.parametrize(
    "rows",
    [
        table(
            "Time,From,To,Status,Duration,Billable seconds",
            lambda n: f"{at(n)},07700900{n:03},600,ANSWERED,{50 + n},{50 + n}",
        ),
        table(
            "when,src,dst,disposition,duration,billsec",
            lambda n: (
                f"{at(n)},07700900{n:03},600," + (f"ANSWERED,{58 + n},{50 + n}" if n % 9 else "NO ANSWER,9,0")
            ),
        ),
        table("Start,Answer,End,Caller", lambda n: f"{at(n)},{at(n, 1)},{at(n, 90 + n)},07700900{n:03}"),
    ],
)
def test_a_switchs_own_answer_does_not_pass_for_an_agents(site, rows):
    with pytest.raises(Unanswered, match="Did an agent answer"):
        load_unaided(site, rows)


def test_counts_on_a_grid_are_never_calls(site):
    def row(number):
        return f"{hour(number)},c{number},Final,{20 + number},18,12,180"

    try:
        draft = draft_of(site, table("Start,Session ID,Outcome,Offered,Answered,Wait,Talk", row))
    except InputError as refusal:
        assert "seems to count calls by interval" in str(refusal)
    else:
        assert 'kind = "intervals"' in draft


def hour(number):
    return datetime(2026, 3, 16) + timedelta(hours=number)


STATES = ["Available", "On Call", "Wrap-up", "Break"]
NO_CALLS = {
    "invoices": table(
        "Invoice No,Date,Customer,Total,Status",
        lambda n: f"{900 + n},{hour(24 * n).date()},Acme,{40 + n},Paid",
    ),
    "orders": table(
        "Ref,Created,Customer Phone,Status,Total",
        lambda n: f"A{n},{at(n)},07700900{n:03},{['Completed', 'Cancelled'][n % 2]},{n}.50",
    ),
    "staff": table(
        "Employee,Department,Phone,Start Date,End Date",
        lambda n: f"P{n},Sales,07700900{n:03},2020-01-13,2025-02-14",
    ),
    "weather": table("time,temperature,humidity,pressure", lambda n: f"{hour(n)},{n % 9},{60 + n},1013"),
    "readings": table("Zeit,Pegel,Abfluss", lambda n: f"{hour(n)},{n % 9}.25,-{n}.5"),
    "states": table("Agent,State,Start,End", lambda n: f"Ann,{STATES[n % 4]},{at(n)},{at(n + 1)}"),
    "states in codes": table("Agent,Code,Start,End", lambda n: f"Ann,{n % 4},{at(n)},{at(n + 1)}"),
    "web log": table(
        "timestamp,ip,method,url,status,bytes,duration,user_agent",
        lambda n: f"{at(n)},192.0.2.{n},GET,/a,200,{n}00,{n},Firefox",
    ),
    "tickets": table(
        "Ticket ID,Created,Queue,Agent,Status,Closed", lambda n: f"{n},{at(n)},IT,Ann,Resolved,{at(n + 9)}"
    ),
    "bookings": table("User,Room,Start,End", lambda n: f"Ann,Blue,{hour(3 * n)},{hour(3 * n + 2)}"),
    "absences": table("Employee,Kind,Start,End", lambda n: f"P{n},Sick leave,{hour(n)},{hour(n + 8)}"),
}


@pytest.mark.parametrize("subject", NO_CALLS)
def test_a_file_without_calls_is_refused(site, subject):
    with pytest.raises(InputError, match="holds no calls"):
        draft_of(site, NO_CALLS[subject])


def test_any_header_is_safe_in_a_draft(site):
    names = '"a ""b"" \\ c",$cost,x\x1b[2J,"two\nlines"'
    load_unaided(site, table(f"{HEADER},{names}", lambda number: f"{call(number)},p,q,r,u"))
    assert site.rows(COUNTS) == [("abandoned", 6), ("answered", 18)]
