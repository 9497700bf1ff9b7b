import gzip
import io
import zipfile

import openpyxl
import pytest

from ccstats.errors import InputError
from ccstats.ingest.source import limits
from tests.ingest.conftest import HEADER

ROW = "1,q,2026-03-02 09:00,answered,5,,,,\n"


def far_cell():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = "near", "far"
    book.save(stream)
    return stream.getvalue()


def zip_of_zeros():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("calls.csv", bytes(3 * limits.MIB))
    return stream.getvalue()


PAST_THE_LIMITS = {
    "line 1: the line is longer": lambda: "x" * (limits.LINE_BYTES + 2),
    "line 2002: the line is longer": lambda: f"{HEADER}\n{ROW * 2000}{'x' * 2 * limits.LINE_BYTES}\n",
    "nested deeper than the limit of 64": lambda: '{"a":' * 70 + "1" + "}" * 70,
    "nested deeper": lambda: "[" * 100_000,
    "larger than the limit": lambda: '[{"a": "' + "x" * 3 * limits.MIB,
    "unpacks to more": lambda: gzip.compress(b"\n" * 3 * limits.MIB),
    "unpacks to more than its limit": zip_of_zeros,
    "archives within archives": lambda: gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"x")))),
    "sheet of more than the limit": far_cell,
    "damaged or cut short": lambda: gzip.compress(f"{HEADER}\n{ROW}".encode())[:-9],
    "is damaged": lambda: b"PAR1 and then nothing",
    "JSON is damaged or cut short": lambda: '[{"arrived_at": "2026-03-02 09:00"}, {"arr',
    "not text": lambda: bytes(range(256)) * 9,
}


@pytest.mark.parametrize("message", PAST_THE_LIMITS)
def test_refused_with_one_message(site, monkeypatch, message):
    monkeypatch.setattr(limits, "UNPACKED_FLOOR_BYTES", limits.MIB)
    monkeypatch.setattr(limits, "JSON_DOCUMENT_BYTES", 2 * limits.MIB)
    with pytest.raises(InputError, match=message):
        site.load(PAST_THE_LIMITS[message]())
    assert site.rows("FROM loads") == []
