import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from ccstats.errors import InputError
from tests.ingest.conftest import HEADER

GOOD = "{n},q,2026-03-02 09:00:00,answered,5,60,0,Ann,"
BAD = {
    "{n},q,yesterday,answered,5,60,0,Ann,": 'arrived_at is not a date and time: "yesterday"',
    "{n},q,,answered,5,60,0,Ann,": "arrived_at is empty",
    "{n},q,9999-03-02 09:00:00,answered,5,60,0,Ann,": "arrived_at is not between 1980 and 2100",
    "{n},q,2026-03-02 09:00:00,exploded,5,60,0,Ann,": 'outcome "exploded" is not known',
    "{n},q,2026-03-02 09:00:00,answered,-5,60,0,Ann,": "wait_s is negative",
    "{n},q,2026-03-02 09:00:00,answered,,60,0,Ann,": "wait_s is empty",
    "{n},q,2026-03-02 09:00:00,answered,5,1e300,0,Ann,": "talk_s is longer than a week",
    "{n},q,2026-03-02 09:00:00,answered,5,tel 555-123-4567,0,Ann,": 'talk_s is not a duration: "tel …"',
    "{n},q,2026-03-02 09:00:00,answered,5,60,0,Ann,,extra": "10 cells where 9 are expected",
    '{n},"q,2026-03-02 09:00:00,answered,5,60,0,Ann,': "a quote is opened and never closed",
    "{n},q,2026-03-02 09:00:00,answered,5,5,60,0,Ann,": "10 cells where 9 are expected",
    "garbage": "1 cell where 9 are expected",
}
FILTERED = [HEADER, ",,,,,,,,", "Total,,,,50,600,,,"]


def test_each_bad_row_has_its_line_and_reason(site):
    site.load_calls(*(row.format(n=n) for n, row in enumerate([GOOD, *BAD, GOOD])))
    assert site.calls("line") == [(2,), (len(BAD) + 3,)]
    for (line, reason), (expected_line, expected) in zip(
        site.rejects(), enumerate(BAD.values(), 3), strict=True
    ):
        assert line == expected_line
        assert expected in reason


@settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.sampled_from([GOOD, GOOD, GOOD, "", *BAD, *FILTERED]), max_size=25))
def test_rows_in_equal_rows_loaded_filtered_and_rejected(site, rows):
    site.clear()
    rows = [GOOD, *rows]
    # The built-in format itself would stop at rejects that are mostly of one outcome.
    load = site.load([HEADER, *(row.format(n=n) for n, row in enumerate(rows))], mapping='extends = "calls"')

    def lines(kinds):
        return [line for line, row in enumerate(rows, 2) if row in kinds]

    assert site.column("SELECT line FROM calls ORDER BY line") == lines([GOOD])
    assert [line for line, _ in site.rejects()] == lines(BAD)
    assert (load.rows_loaded, load.rows_filtered, load.rows_rejected) == tuple(
        len(lines(kinds)) for kinds in ([GOOD], FILTERED, BAD)
    )
    assert load.rows_read == len(rows) - rows.count("")


@pytest.mark.parametrize("oddity", [GOOD, "", "short,row", '0,"two\nlines",2026-03-02 09:00:00,menu,0,,,,'])
def test_lines_stay_right_after_an_oddity_deep_in_a_file(site, oddity):
    rows = [GOOD.format(n=line) for line in range(2, 3000)]
    after = 3001 + oddity.count("\n")
    site.load_calls(*rows, oddity.format(n=3000), GOOD.format(n=after))
    assert site.rows(
        "SELECT count(*) FILTER (call_id::INTEGER <> line), max(line) FROM calls WHERE queue = 'q'"
    ) == [(0, after)]


def test_lines_stay_right_when_duckdb_reads_in_parallel(site):
    path = site.folder / "large.csv"
    site.connection.execute(
        """COPY (SELECT n AS call_id, '2026-03-02T09:00:00Z' AS arrived_at, 'answered' AS outcome,
        n % 9 AS wait_s, repeat('x', 200) AS note FROM range(2, 150_000) AS lines(n)) TO ?""",
        [str(path)],
    )
    site.connection.execute("SET threads = 4")
    try:
        site.load(path)
    finally:
        site.connection.execute("SET threads = 1")
    assert site.rows("SELECT count(*), count(*) FILTER (call_id::INTEGER = line) FROM calls") == [
        (149_998, 149_998)
    ]


def test_a_bad_json_line_costs_only_itself(site):
    record = json.dumps({"arrived_at": "2026-03-02 09:00", "outcome": "answered", "wait_s": 5})
    site.load([record, record[:30], "", "[1]", record])
    assert site.calls("line") == [(1,), (5,)]
    assert [line for line, _ in site.rejects()] == [2, 4]


def test_text_from_a_log_stays_text(site):
    queue = "'); DROP TABLE calls; -- ? $1 {x} v1"
    site.load(
        [
            f"arrived_at,outcome,wait_s,queue,{queue}",
            f"2026-03-02 09:00,answered,5,{queue},",
            f"x,{queue},5,q,",
        ],
        "it's.csv",
    )
    assert site.calls("queue") == [(queue,)]


def test_a_file_of_only_bad_rows_is_refused(site):
    with pytest.raises(InputError, match=r"no row could be read as calls\. Line 2: arrived_at is not"):
        site.load_calls(next(iter(BAD)))
    assert site.rows("FROM loads") == site.rejects() == []
