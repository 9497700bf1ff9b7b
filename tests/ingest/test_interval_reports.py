"""Interval reports: their figures, dates in parts, and a sheet or file for each queue."""

from pathlib import Path

import openpyxl
import pytest

from ccstats.errors import InputError
from ccstats.ingest.parse.queue_names import label

CASES = Path(__file__).parent / "cases"
TOTALS = "SELECT sum(calls), sum(answered), sum(abandoned) FROM interval_counts"
BY_QUEUE = "SELECT queue, sum(calls) FROM interval_counts GROUP BY 1 ORDER BY 1"
STARTS = "SELECT strftime(interval_start, '%Y-%m-%d %H:%M') FROM interval_counts ORDER BY line"


def counts(*calls, day="2026-03-02"):
    return ["interval_start,calls", *(f"{day} {9 + hour:02}:00,{count}" for hour, count in enumerate(calls))]


def workbook(site, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        for line in lines:
            sheet.append(line.split(","))
    book.save(site.folder / "book.xlsx")
    return site.folder / "book.xlsx"


@pytest.mark.parametrize("share", ["0.8", "80", "80%", '"80,0 %"'])
def test_a_share_becomes_a_count_at_a_threshold_that_is_assumed_aloud(site, caplog, share):
    site.load(["interval_start,calls,service_level", f"2026-03-02 09:00,50,{share}", "2026-03-02 09:30,0,"])
    assert site.column("SELECT answered_within FROM interval_counts ORDER BY line") == [{20: 40}, {20: 0}]
    assert "export_tau_s = 20" in caplog.text


def test_a_threshold_that_is_set_or_written_is_not_assumed(site, caplog):
    site.load(["interval_start,calls,answered_in_time", "2026-03-02 09:00,50,41"], export_tau_s=30)
    site.load(["interval_start,calls,answered_in_time,threshold_s", "2026-03-03 09:00,50,42,15"])
    assert site.column("SELECT answered_within FROM interval_counts ORDER BY load_id") == [{30: 41}, {15: 42}]
    assert "assumed" not in caplog.text


def test_the_parts_of_handle_time_add_up_and_staffed_time_gives_agents(site):
    rows = ["2026-03-02 09:00,5,200,30,40,5400", "2026-03-02 09:30,5,100,,20,900"]
    site.load(["interval_start,calls,talk_s,hold_s,wrap_s,staffed_s", *rows])
    assert site.rows("SELECT aht_s, agents FROM interval_counts ORDER BY line") == [(270, 3), (120, 0.5)]


def test_rows_that_add_up_weight_their_means(site):
    header = "interval_start,calls,answered,abandoned,asa_s,abandon_wait_s,talk_s,service_level"
    rows = ["2026-03-02 09:00,40,30,10,10,20,100,0.5", "2026-03-02 09:00,40,10,30,50,60,300,0.25"]
    site.load([header, *rows], mapping='extends = "intervals"\nsum_rows = true')
    query = "SELECT calls, asa_s, abandon_wait_s, aht_s, answered_within FROM interval_counts"
    assert site.rows(query) == [(80, 20, 50, 150, {20: 30})]


def test_a_file_without_years_may_run_into_the_next(site):
    mapping = """kind = "intervals"
        export_interval_minutes = 30
        settings.year.help = "Which year?"
        fields.interval_start = { year = "$year", month = "M", date = "D", column = "T", unit = "HHMM" }
        fields.calls = "N" """
    rows = ["M,D,T,N", "Dezember,31,2330,1", "janv.,1,0,2", "1,1,930,3", "Feb,30,0,4", "1,2,975,5"]
    site.load(rows, mapping=mapping, chosen={"year": "2025"})
    assert site.column(STARTS) == ["2025-12-31 23:30", "2026-01-01 00:00", "2026-01-01 09:30"]
    assert [line for line, _ in site.rejects()] == [5, 6]


def test_a_sheet_is_a_queue(site):
    site.load(CASES / "sheet-per-queue.xlsx")
    assert site.rows(BY_QUEUE) == [("Cards", 600), ("Loans", 60)]


def test_two_queues_may_have_the_same_counts(site):
    site.load(workbook(site, {"Cards": counts(1, 2), "Loans": counts(1, 2)}))
    assert site.rows(BY_QUEUE) == [("Cards", 3), ("Loans", 3)]


def test_a_sheet_of_calls_is_a_queue(site):
    header = "arrived_at,outcome,wait_s"
    sheets = {
        "Cards": [header, "2026-03-02 09:00:07,answered,5"],
        "Loans": [header, "2026-03-02 09:00:07,answered,9"],
    }
    site.load(workbook(site, sheets))
    assert site.calls("queue, wait_s") == [("Cards", 5), ("Loans", 9)]


@pytest.mark.parametrize(
    "names", [("March", "April"), ("KW 10", "KW 15"), ("2026-03", "2026-04"), ("Sheet1", "Sheet2")]
)
def test_a_sheet_for_a_period_is_no_queue(site, names):
    site.load(workbook(site, dict(zip(names, [counts(1, 2), counts(3, 4, day="2026-04-06")], strict=True))))
    assert site.rows(BY_QUEUE) == [("main", 10)]


def test_a_sheet_of_totals_is_not_counted_again(site):
    with pytest.raises(InputError, match="sum the other sheets"):
        site.load(workbook(site, {"Cards": counts(1, 2), "Loans": counts(3, 4), "Total": counts(4, 6)}))
    assert site.rows(BY_QUEUE) == [("Cards", 3), ("Loans", 7)]


@pytest.mark.parametrize(
    ("name", "expected"),
    [("in/Cards_2026-03-02.csv.gz", "Cards"), ("Loans März 26", "Loans"), ("export (2).csv", ""),
     ("8001.csv", "8001"), ("queue_2.csv", "queue_2"),
     ("Marketing", "Marketing"), ("wc 2 Mar", ""), ("Week 12", "")],
)  # fmt: skip
def test_a_names_label_has_no_dates(name, expected):
    assert label(name) == expected


def test_files_for_each_queue_do_not_replace_each_other(site):
    site.load(counts(10, 20), "cards-2026-03.csv")
    with pytest.raises(InputError, match='queue_from = "file"'):
        site.load(counts(1, 2), "loans-2026-03.csv")
    site.load(counts(10, 20), "cards-2026-03.csv", queue_from="file")
    site.load(counts(1, 2), "loans-2026-03.csv", queue_from="file")
    assert site.rows(BY_QUEUE) == [("cards", 30), ("loans", 3)]


def test_genesys_queue_performance(site):
    assert site.load(CASES / "genesys-queue-performance.csv").format == "genesys-queue-performance"
    assert site.rows(TOTALS) == [(4782, 4524, 258)]
    assert site.column("SELECT round(sum(aht_s * answered) / sum(answered)) FROM interval_counts") == [281]
    query = "SELECT asa_s, answered_in_tau, interval_minutes FROM interval_counts WHERE line = 3"
    assert site.rows(query) == [(16.3767, 26, 30)]


def test_genesys_leaves_out_other_media_and_the_sum_of_queues(site):
    rows = ["voice,A; B,9", "voice,A,4", "voice,B,5", "chat,A,70", "voice,C,"]
    site.load(["Interval Start,Media Type,Queue Name,Offer", *(f"3/16/26 09:00 AM,{row}" for row in rows)])
    assert site.rows(BY_QUEUE) == [("A", 4), ("B", 5), ("C", 0)]


def test_amazon_historical_metrics(site):
    assert site.load(CASES / "amazon-historical.csv").format == "amazon-connect-metrics"
    assert site.column("SELECT abandoned FROM interval_counts ORDER BY line") == [2, 0, 2, 2]


def test_avaya_split_intervals(site):
    header = (
        "ROW_DATE,STARTTIME,INTRVL,SPLIT,CALLSOFFERED,ACDCALLS,ABNCALLS,ACCEPTABLE,SERVICELEVEL,ANSTIME,"
        "ABNTIME,ACDTIME,ACWTIME,HOLDTIME,I_STAFFTIME"
    )
    rows = [
        "2026-03-02,30,30,7,12,10,2,8,15,120,90,2000,300,100,7200",
        "2026-03-02,930,30,7,0,0,0,0,15,0,0,0,0,0,0",
    ]
    assert site.load([header, *rows]).format == "avaya-hsplit"
    assert site.column(STARTS) == ["2026-03-02 00:30", "2026-03-02 09:30"]
    query = "SELECT answered_within, asa_s, abandon_wait_s, aht_s, agents FROM interval_counts ORDER BY line"
    assert site.rows(query) == [({15: 8}, 12, 45, 240, 4), ({15: 0}, None, None, None, 0)]
