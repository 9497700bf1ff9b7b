"""Files as people save them give the same rows as the clean file, or stop and name the setting."""

import csv
import gzip
import io
import json
import zipfile
from datetime import UTC, datetime, timedelta

import duckdb
import openpyxl
import pytest

from ccstats.errors import InputError

COLUMNS = ["call_id", "queue", "arrived_at", "outcome", "wait_s", "talk_s", "agent"]
ROWS = [
    ["1", "Sales", datetime(2026, 3, 2, 9, 0, 1), "answered", 12.5, 190, "Zoë"],
    ["2", "Café", datetime(2026, 3, 2, 12, 1), "abandoned", 72, None, None],
    ["3", "Sales", datetime(2026, 3, 13, 0, 30), "answered", 0, 1250, "Lee, Bo"],
    ["4", "Sales", datetime(2026, 3, 13, 23, 59, 59), "answered", 3, 45, "Ann"],
]
SELECTED = "call_id, queue, arrived_at::TIMESTAMP, outcome, wait_s, talk_s, agent"


def text(*, delimiter=",", header=COLUMNS, time=str, duration=str, word=str, **dialect):
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=delimiter, **{"lineterminator": "\n", **dialect})
    writer.writerow(header)
    for call_id, queue, arrived_at, outcome, *durations, agent in ROWS:
        seconds = ["" if value is None else duration(value) for value in durations]
        writer.writerow([call_id, queue, time(arrived_at), word(outcome), *seconds, agent])
    return stream.getvalue()


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def workbook(duration):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in (["Calls in March"], [], COLUMNS):
        book.active.append(row)
    for *start, wait_s, talk_s, agent in ROWS:
        book.active.append([int(start[0]), *start[1:], duration(wait_s), talk_s and duration(talk_s), agent])
    book.active.append(["Total", None, None, None, 87.5])
    book.save(stream)
    return stream.getvalue()


RECORDS = [dict(zip(COLUMNS, [*row[:2], str(row[2]), *row[3:]], strict=True)) for row in ROWS]
LINES = text().splitlines()
SAVED = {
    "tabs": text(delimiter="\t"),
    "pipes, quotes and CRLF": text(delimiter="|", quoting=csv.QUOTE_ALL, lineterminator="\r\n"),
    "old Mac line ends": text(lineterminator="\r"),
    "no final line end": text().rstrip(),
    "byte-order mark": text().encode("utf-8-sig"),
    "UTF-16": text(delimiter="\t").encode("utf-16"),
    "UTF-16 without a mark": text().encode("utf-16-le"),
    "Windows code page": text().encode("cp1252"),
    "one stray byte": text().encode().replace("é".encode(), b"\xe9"),
    "decimal commas": text(delimiter=";", duration=lambda s: f"{s:,}".translate(str.maketrans(".,", ",."))),
    "thousands commas": text(duration=lambda s: f"{s:,}"),
    "furniture": "\n".join(
        [
            "Calls, March",
            "",
            *LINES[:3],
            ",,,,,,",
            "Subtotal,,,,84.5,,",
            *LINES[:1],
            *LINES[3:],
            "Page 1 of 1\n",
        ]
    ),
    "case and spacing": text(header=[f" {n.replace('_', ' ').title()}" for n in COLUMNS], word=" {} ".format),
    "shouted outcomes": text(word=str.upper),
    "milliseconds": text(header=[n.replace("_s", " (ms)") for n in COLUMNS], duration=lambda s: s * 1000),
    "H:MM:SS": text(duration=lambda s: timedelta(seconds=s)),
    "MM:SS": text(duration=lambda s: f"{s // 60:.0f}:{s % 60:04.1f}".removesuffix(".0")),
    "fractions of a day": text(duration=lambda s: s / 86400),
    "day first": text(time="{:%d/%m/%Y %H:%M:%S}".format),
    "month first, AM and PM": text(time="{:%m/%d/%y %I:%M:%S %p}".format),
    "ISO with AM and PM": text(time="{:%Y-%m-%d %I:%M:%S %p}".format),
    "offsets": text(time=lambda t: f"{t + timedelta(hours=2):%Y-%m-%dT%H:%M:%S}+02:00"),
    "epoch": text(time=lambda t: int(t.replace(tzinfo=UTC).timestamp())),
    "Excel serial numbers": text(time=lambda t: (t - datetime(1899, 12, 30)) / timedelta(days=1)),
    "gzip": gzip.compress(text().encode()),
    "zip": zipped({"README.txt": "Hello", "__MACOSX/._calls.csv": "x", "march/calls.csv": text()}),
    "xlsx": workbook(float),
    "xlsx with time cells": workbook(lambda s: timedelta(seconds=s)),
    "JSON": json.dumps(RECORDS, indent=1),
    "JSON under a key": json.dumps({"count": 4, "calls": RECORDS}),
    "JSON under a key, a record to a line": '{"log": [\n' + ",\n".join(map(json.dumps, RECORDS)) + "\n]}",
    "JSON Lines with lists": "\n".join(
        json.dumps(each | {"legs": [dict.fromkeys("abcdefghi")]}) for each in RECORDS
    ),
    "a delimiter after each row": "\n".join([LINES[0], *(f"{line}," for line in LINES[1:])]),
    "JSON Lines": "\n".join(map(json.dumps, RECORDS)),
    "JSON run together": "".join(map(json.dumps, RECORDS)),
}


@pytest.mark.parametrize("way", SAVED)
def test_same_rows_as_the_clean_file(site, way):
    load = site.load(SAVED[way])
    assert site.calls(SELECTED) == [tuple(row) for row in ROWS]
    assert (load.rows_loaded, site.rejects()) == (4, [])


def test_parquet(site):
    path = site.folder / "calls [1].parquet"
    duckdb.read_csv(site.write(text())).write_parquet(str(path))
    site.load(path)
    assert site.calls(SELECTED) == [tuple(row) for row in ROWS]


def test_a_workbooks_lines_are_its_row_numbers(site):
    site.load(workbook(float))
    assert site.calls("line") == [(4,), (5,), (6,), (7,)]


def test_a_change_of_style_after_the_sample_is_still_read(site):
    early = [f"2026-03-02 09:00:00,answered,{wait}" for wait in range(1100)]
    late = [
        "2026-03-02 09:30 PM,Abandoned,1:40",
        '2026-03-02T12:00:00+02:00,answered,"2,5"',
        "03/04/2026 9:00,menu,0",
    ]
    site.load(["arrived_at,outcome,wait_s", *early, *late])
    assert site.calls("arrived_at::VARCHAR, outcome, wait_s")[-2:] == [
        ("2026-03-02 10:00:00+00", "answered", 2.5),
        ("2026-03-02 21:30:00+00", "abandoned", 100),
    ]
    assert [line for line, _ in site.rejects()] == [1104]


@pytest.mark.parametrize(
    ("rows", "setting", "value", "expected"),
    [
        (["03/04/2026 09:00;answered;5"], "date_order", "day-first", ("2026-04-03", 5)),
        (["03/04/2026 09:00;answered;5"], "date_order", "month-first", ("2026-03-04", 5)),
        (["24/03/02 09:00;answered;5"], "date_order", "year-first", ("2024-03-02", 5)),
        (["2026-03-04 09:00;answered;1,250"], "decimal_mark", ",", ("2026-03-04", 1.25)),
        (["2026-03-04 09:00;answered;1.250"], "decimal_mark", ",", ("2026-03-04", 1250)),
        (["2026-03-04 09:00;answered;21000"] * 3, "duration_unit", "milliseconds", ("2026-03-04", 21)),
    ],
)
def test_true_ambiguity_stops_and_names_the_setting(site, rows, setting, value, expected):
    lines = ["arrived_at;outcome;wait", *rows]
    with pytest.raises(InputError, match=setting):
        site.load(lines)
    assert site.calls() == []
    site.load(lines, **{setting: value})
    assert site.calls("arrived_at::DATE::VARCHAR, wait_s")[0] == expected


def test_one_late_date_settles_the_order_of_all(site):
    site.load(
        ["arrived_at,outcome,wait_s", *["03/04/2026 09:00,answered,5"] * 1100, "13/04/2026 09:00,answered,5"]
    )
    assert site.column("SELECT DISTINCT month(arrived_at) FROM calls") == [4]


@pytest.mark.parametrize(
    ("rows", "style", "message"),
    [
        (["13/04/2026 9:00,answered,5", "04/13/2026 9:00,answered,5"] * 2, {}, "date_order"),
        (
            ["13/04/2026 9:00,answered,5", "03/04/2026 9:00,answered,5"],
            {"date_order": "month-first"},
            "13/04/2026",
        ),
        (["2026-04-13 9:00,answered,5"], {"duration_unit": "minutes"}, "wait_s says seconds"),
        (["2026-04-13,answered,5"], {}, "dates without times"),
        (["2026-04-13 9:00,answered,5", "wait_s,outcome,arrived_at"], {}, "line 3: a second header"),
    ],
)
def test_files_that_cannot_be_trusted_are_refused(site, rows, style, message):
    with pytest.raises(InputError, match=message):
        site.load(["arrived_at,outcome,wait_s", *rows], **style)


def test_a_code_page_is_guessed_with_a_warning_and_can_be_set(site, caplog):
    content = "arrived_at,outcome,wait_s,queue\n2026-03-02 09:00,answered,5,Podpora účtů\n".encode("cp1250")
    site.load(content, "calls.csv")
    assert "set encoding" in caplog.text
    site.load(content, "calls.csv", encoding="cp1250")
    assert site.calls("queue") == [("Podpora účtů",)]
