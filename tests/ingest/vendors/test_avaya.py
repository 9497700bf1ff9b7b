import struct
from datetime import UTC, datetime

import pytest

from ccstats.errors import InputError
from tests.ingest.vendors.synthetic import lines, stays
from tests.ingest.vendors.test_traps import EXPECTED

SEGMENTS = [line.split(",") for line in lines("avaya-ech-ascii.txt")]
STAYS = EXPECTED["avaya-ech-ascii.txt"][-1]
TEXT_WIDTHS = (21, 8, 10, 8, 10, 10, 10, 25, 13, 17, 17, 3, *[17] * 5, *[8] * 8, 97)


def binary(version=12, padding=0):
    """The synthetic segments as a binary file, built from the list of field widths and not from offsets."""
    content = struct.pack("<II", version, 1)
    for cells in SEGMENTS:
        times = [int(datetime.fromisoformat(cell).replace(tzinfo=UTC).timestamp()) for cell in cells[6:8]]
        numbers = map(int, (*cells[:6], *times, *cells[8:25], 0, *cells[34:51]))
        record = struct.pack("<13i12hH17B", *numbers)
        record += b"".join(
            cell.encode().ljust(width, b"\0") for cell, width in zip(cells[51:], TEXT_WIDTHS, strict=True)
        )
        assert len(record) == 493
        content += record + bytes(padding)
    return content


def test_a_binary_file_gives_what_its_ascii_form_gives(site):
    site.load(lines("avaya-ech-ascii.txt"))
    load = site.load(binary(), "chr0001")
    assert (load.format, load.added, load.duplicates) == ("avaya-ech", 0, 8)


def test_a_record_that_is_cut_short_is_rejected(site):
    site.load(binary()[:-100])
    assert site.rejects() == [(9, "the record has 393 of its 493 bytes")]


@pytest.mark.parametrize(
    "content", [binary(version=16, padding=122), binary(padding=7)], ids=["16", "other-size"]
)
def test_other_binary_layouts_are_refused(site, content):
    with pytest.raises(InputError, match="send it as ASCII"):
        site.load(content)


def test_version_16_is_read_by_its_utc_times(site):
    site.clear("Asia/Tokyo")
    local = "2026-03-16 18:00:00"
    rows = [[*cells[:6], local, cells[6], local, cells[7], *cells[8:], *"0000"] for cells in SEGMENTS]
    assert site.load(list(map(",".join, rows))).format == "avaya-ech-ascii-16"
    assert stays(site) == STAYS


def test_a_layout_without_queue_and_ring_times_is_not_misread(site):
    with pytest.raises(InputError, match="unknown layout"):
        site.load([",".join(cells[:11] + cells[13:]) for cells in SEGMENTS])


@pytest.mark.parametrize("none", ["65535", "\u22121"])
def test_other_spellings_of_no_skill(site, none):
    site.load([",".join(none if cell == "-1" else cell for cell in cells) for cells in SEGMENTS])
    assert stays(site) == STAYS


def test_extensions_and_trunk_locations_are_not_callers(site):
    site.load(binary())
    assert site.column("SELECT call_id FROM calls WHERE caller IS NULL ORDER BY 1") == ["102-1", "104-1"]
