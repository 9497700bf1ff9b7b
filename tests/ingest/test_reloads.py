"""Overlaps, corrections, growing files and undo."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from ccstats.ingest.store.loads import touched_days
from tests.ingest.conftest import HEADER

QUICK = settings(max_examples=6, suppress_health_check=[HealthCheck.function_scoped_fixture])


def call(minute, *, call_id=None, queue="q", outcome="answered", wait=5, day=2, caller=""):
    call_id = f"c{minute}" if call_id is None else call_id
    return f"{call_id},{queue},2026-03-{day:02} 09:{minute:02}:00,{outcome},{wait},30,,Ann,{caller}"


def calls(*minutes, **changes):
    return [call(minute, **changes) for minute in minutes]


def waits(site):
    return site.calls("minute(arrived_at), wait_s")


def test_an_overlapping_export_adds_only_what_is_new(site):
    site.load_calls(*calls(1, 2, 3), name="a.csv")
    load = site.load_calls(*calls(2, 3, 4), name="b.csv")
    assert (load.added, load.duplicates, load.replaced) == (1, 2, 0)
    assert site.calls("call_id, parse_filename(file)") == [
        ("c1", "a.csv"),
        ("c2", "a.csv"),
        ("c3", "a.csv"),
        ("c4", "b.csv"),
    ]


def test_identical_rows_are_two_calls_without_ids_and_one_with(site):
    first = site.load_calls(*calls(1, 1, call_id=""), *calls(2, 2))
    assert waits(site) == [(1, 5), (1, 5), (2, 5)]
    assert site.load_calls(*calls(1, 1, call_id=""), *calls(2, 2)) == first
    assert site.load_calls(*calls(1, 1, 1, call_id="")).added == 1


@pytest.mark.parametrize(
    "corrected",
    [call(2, wait=9), call(2, outcome="abandoned"), call(2, queue="other"), call(3, call_id="c2")],
    ids=["wait", "outcome", "queue", "time"],
)
def test_a_corrected_row_replaces_the_earlier_and_undo_restores_it(site, corrected):
    site.load_calls(*calls(1, 2, 5))
    before = site.calls()
    load = site.load_calls(corrected)
    assert (load.added, load.replaced, len(site.calls())) == (1, 1, 3)
    site.undo(load)
    assert site.calls() == before


@pytest.mark.parametrize(
    "other",
    [
        call(2, call_id="c1", queue="other"),
        call(1, day=3),
        call(1, queue="other", outcome="diverted"),
        call(1, call_id="x"),
    ],
    ids=["a transfer", "an id used again", "an overflow", "another call at the same time"],
)
def test_other_stays_are_kept_apart(site, other):
    site.load_calls(call(1))
    site.load_calls(other)
    assert len(site.calls()) == 2


def test_a_reexport_without_ids_corrects_by_time(site):
    site.load_calls(*calls(1, 2, 3, call_id=""))
    site.load_calls(call(1, call_id=""), call(2, call_id="", wait=9), call(3, call_id=""))
    assert waits(site) == [(1, 5), (2, 9), (3, 5)]


def test_exports_without_ids_may_meet_within_one_second(site):
    site.load_calls(*calls(1, 2, call_id=""))
    site.load_calls(*calls(2, 3, call_id="", wait=9))
    assert waits(site) == [(1, 5), (2, 5), (2, 9), (3, 9)]


@pytest.mark.parametrize("order", [1, -1])
def test_a_finished_call_beats_its_unfinished_version_in_either_order(site, order):
    for row in [call(1, outcome="unknown"), call(1)][::order]:
        site.load_calls(row)
    assert site.calls("outcome") == [("answered",)]


@pytest.mark.parametrize(
    ("saved_again", "left"),
    [
        ((1, 3, 4, 5), [1, 3, 4, 5]),
        ((1, 2, 3, 4), [1, 2, 3, 4]),
        ((3, 5, 6), [1, 2, 3, 4, 5, 6]),
        ((2, 3, 4), [1, 2, 3, 4, 5]),
    ],
    ids=["a row removed", "the last removed", "a moving window", "a part"],
)
def test_a_file_saved_again_withdraws_rows_only_if_it_is_a_correction(site, saved_again, left):
    site.load_calls(*calls(1, 2, 3, 4, 5), name="export.csv")
    site.load_calls(*calls(*saved_again), name="export.csv")
    assert [minute for minute, _ in waits(site)] == left


def test_a_mended_file_clears_its_rejects_and_a_reverted_one_counts_again(site):
    broken = [call(1), call(2, wait="x"), call(3)]
    site.load_calls(*broken, name="export.csv")
    site.load_calls(*calls(1, 2, 3), name="export.csv")
    assert (len(site.calls()), site.rejects()) == (3, [])
    site.load_calls(*broken, name="export.csv")
    assert (len(site.calls()), len(site.rejects())) == (2, 1)


def test_a_moving_window_is_not_kept_once_for_every_version(site):
    loads = [site.load_calls(*calls(*range(start, start + 20)), name="window.csv") for start in range(9)]
    assert site.column("SELECT count(*) FROM ingest.calls_aside") < [6 * 20]
    site.undo(loads[0])
    assert [minute for minute, _ in waits(site)] == list(range(1, 28))


def test_a_file_is_read_anew_when_its_settings_change(site):
    row = ",q,03/04/2026 09:00,answered,5,,,,"
    site.load_calls(row, name="export.csv", date_order="month-first")
    load = site.load_calls(row, name="export.csv", date_order="day-first")
    assert site.calls("month(arrived_at)") == [(4,)]
    site.undo(load)
    assert site.calls("month(arrived_at)") == [(3,)]


def test_a_growing_file_gives_only_its_new_lines(site):
    rows = [call(1, call_id=""), "bad", call(1, call_id=""), call(2, call_id="")]
    first = site.load_calls(*rows[:2], name="live.csv")
    second = site.load_calls(*rows, name="live.csv")
    assert (second.rows_read, second.added, len(site.rejects())) == (2, 2, 1)
    assert site.calls("line") == [(2,), (4,), (5,)]
    assert site.undo(first) == [first, second]
    assert site.calls() == site.rejects() == []


@pytest.mark.parametrize("cut", [1, 5, 13, 25])
def test_a_half_written_last_line_waits_for_its_end(site, cut):
    path = site.folder / "live.csv"
    start = "arrived_at,outcome,wait_s\n2026-03-02 09:01:00,answered,5\n"
    last = "2026-03-02 09:02:00,answered,123\n"
    for text, expected in (
        (start, [(1, 5)]),
        (start + last[: -cut - 1], [(1, 5)]),
        (start + last, [(1, 5), (2, 123)]),
    ):
        path.write_text(text)
        site.load(path)
        assert (waits(site), site.rejects()) == (expected, [])


def test_a_last_line_that_looked_whole_is_mended_when_it_grows(site):
    path, text = site.folder / "live.csv", "arrived_at,outcome,wait_s\n2026-03-02 09:01:00,answered,12"
    for ending, wait in (("", 12), ("3\n", 123)):
        path.write_text(text + ending)
        site.load(path)
        assert waits(site) == [(1, wait)]


def test_a_cut_last_line_of_an_old_file_is_a_reject(site):
    site.load(f"{HEADER}\n{call(1)}\n{call(2)[:20]}")
    assert [line for line, _ in site.rejects()] == [3]


def test_undo_keeps_rows_that_another_load_also_holds(site):
    first = site.load_calls(call(1, day=1), call(2))
    site.load_calls(*calls(2, 3))
    site.connection.execute("DELETE FROM touched")
    site.undo(first)
    assert waits(site) == [(2, 5), (3, 5)]
    assert [day.day for day in touched_days(site.connection)] == [1, 2]


def test_intervals_are_replaced_by_any_that_overlap_them(site):
    site.load(["interval_start,calls", "2026-03-02 09:00,10", "2026-03-02 09:30,20", "2026-03-02 10:00,30"])
    load = site.load(["interval_start,calls", "2026-03-02 09:30,8", "2026-03-02 09:45,9"])
    query = "SELECT interval_minutes, calls FROM interval_counts ORDER BY interval_start"
    assert site.rows(query) == [(30, 10), (15, 8), (15, 9), (30, 30)]
    site.undo(load)
    assert site.rows(query) == [(30, 10), (30, 20), (30, 30)]


def test_a_changed_shift_replaces_the_one_it_overlaps(site):
    site.load(
        ["agent,start,end", "Ann,2026-03-02 08:00,2026-03-02 16:00", "Bo,2026-03-02 08:00,2026-03-02 12:00"]
    )
    site.load(["agent,date,start,end", "Ann,2026-03-02,15:00,01:00"])
    events = site.column("SELECT agent || ' ' || event || strftime(occurred_at, ' %d %H') FROM agent_events")
    assert sorted(events) == ["Ann login 02 15", "Ann logout 03 01", "Bo login 02 08", "Bo logout 02 12"]


@st.composite
def logs_and_windows(draw):
    """A log with ties, repeated rows and transfers, and windows of time that cover it."""
    stays = draw(
        st.lists(
            st.tuples(st.integers(0, 9), st.sampled_from("ab"), st.integers(1, 2)), min_size=4, max_size=20
        )
    )
    with_ids = draw(st.booleans())
    log = [
        (
            minute,
            call(
                minute,
                call_id=f"c{n // 2}" if with_ids else "",
                queue=f"{queue}{n % 2}",
                wait=wait + 2 * (n % 2),
            ),
        )
        for n, (minute, queue, wait) in enumerate(stays)
    ]
    cut = draw(st.integers(0, 9))
    spans = [
        (0, cut),
        (cut + 1, 9),
        *draw(st.lists(st.tuples(st.integers(0, 5), st.integers(4, 9)), max_size=2)),
    ]
    windows = [
        [row for minute, row in log if low <= minute <= high] for low, high in draw(st.permutations(spans))
    ]
    return [row for _, row in log], [window for window in windows if window]


@QUICK
@given(logs_and_windows())
def test_order_and_overlap_of_loads_do_not_matter(site, case):
    log, windows = case
    site.clear()
    site.load_calls(*log)
    whole = site.calls()
    assert len(whole) == len(log)
    site.clear()
    for window in windows:
        site.load_calls(*window)
    assert site.calls() == whole


EXPORT = st.tuples(st.sampled_from("ab"), st.dictionaries(st.integers(0, 4), st.integers(1, 2), min_size=1))


@QUICK
@given(st.lists(EXPORT, min_size=2, max_size=3), st.integers(0, 1), st.booleans())
def test_undo_leaves_what_never_loading_would(site, exports, index, with_ids):
    def load(numbered):
        site.clear()
        return [
            site.load(
                [
                    f"title {n}",
                    HEADER,
                    *(call(m, wait=w, call_id=None if with_ids else "") for m, w in rows.items()),
                ],
                name,
            )
            for n, (name, rows) in numbered
        ]

    site.undo(load(enumerate(exports))[index])
    undone = site.calls()
    load(each for each in enumerate(exports) if each[0] != index)
    assert undone == site.calls()
