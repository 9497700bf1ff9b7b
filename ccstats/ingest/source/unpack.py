"""Opens containers: gzip, zip, workbooks and Parquet each become plain files, within the limits."""

import csv
import glob
import gzip
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from functools import partial
from itertools import count
from pathlib import Path
from typing import IO, Any, NamedTuple

import duckdb

from ccstats.errors import InputError
from ccstats.sql_scripts import one_value, quote_name

from ..sql_text import literal
from . import limits
from .encoding import BLOCK_BYTES
from .files import PassedOver, reason_to_pass_over
from .json_records import cell_text

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MAX_NESTING = 3
_DAMAGE = (EOFError, gzip.BadGzipFile, zipfile.BadZipFile, zlib.error, duckdb.InvalidInputException)


@dataclass
class Scratch:
    """A private folder for unpacked and converted files."""

    folder: Path
    _numbers: Iterator[int] = field(default_factory=count)

    def new_file(self) -> Path:
        """A path in the folder that is not yet in use."""
        return self.folder / str(next(self._numbers))


class Part(NamedTuple):
    """A plain file, or one member or sheet of a container.

    Attributes:
        path: A file that holds its bytes.
        suffix: What to add to the container's name to name this part.
        container: What it came out of: gzip, zip, workbook or parquet. Empty for a plain file.
    """

    path: Path
    suffix: str = ""
    container: str = ""


class Unpacker:
    """Unpacks one file. All its members share one allowance, so nested archives gain nothing."""

    def __init__(self, name: str, packed_bytes: int, scratch: Scratch) -> None:
        self._name, self._scratch = name, scratch
        self._allowance = limits.unpacked_limit(packed_bytes)

    def parts(self, part: Part, depth: int = 0) -> list[Part]:
        """The plain files within a part, or the part itself if it is no container."""
        with part.path.open("rb") as stream:
            head = stream.read(8)
        if not head.startswith((b"\x1f\x8b", b"PK\x03\x04", b"PK\x05\x06", b"PAR1", _OLD_EXCEL)):
            return [part]
        if depth >= _MAX_NESTING:
            raise InputError(f"{self._name} holds archives within archives. Unpack it first.")
        try:
            return [plain for inner in self._open(part, head) for plain in self.parts(inner, depth + 1)]
        except _DAMAGE as error:
            raise self._damaged(part) from error

    def _damaged(self, part: Part) -> InputError:
        return InputError(f"{self._name}{part.suffix} is damaged or cut short. Copy or export it again.")

    def _open(self, part: Part, head: bytes) -> list[Part]:
        if head.startswith(b"\x1f\x8b"):
            with part.path.open("rb") as packed, gzip.open(packed) as stream:
                return [Part(self._copy(stream, packed), part.suffix, "gzip")]
        if head.startswith(b"PAR1"):
            return [Part(self._parquet_as_csv(part.path), part.suffix, "parquet")]
        if head.startswith(_OLD_EXCEL):
            return self._sheets(part)
        with zipfile.ZipFile(part.path) as archive:
            if len(archive.infolist()) > limits.ARCHIVE_MEMBERS:
                raise InputError(
                    f"{self._name} holds more than the limit of {limits.ARCHIVE_MEMBERS:,} files. Split it."
                )
            self._require(sum(member.file_size for member in archive.infolist()))
            try:
                if {"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(archive.namelist()):
                    self._check_workbook(archive)
                    return self._sheets(part)
                return self._members(archive, part)
            except (RuntimeError, NotImplementedError) as error:
                raise InputError(
                    f"{self._name} is encrypted or unusually packed. Unpack it first."
                ) from error

    def _members(self, archive: zipfile.ZipFile, part: Part) -> list[Part]:
        parts, passed_over = [], PassedOver()
        for member in sorted(archive.infolist(), key=lambda member: (member.date_time, member.filename)):
            if member.is_dir():
                continue
            suffix = f"{part.suffix}/{member.filename}"
            if reason := reason_to_pass_over(member.filename, partial(_head_of_member, archive, member)):
                passed_over.add(self._name + suffix, reason)
                continue
            with archive.open(member) as stream:
                parts.append(Part(self._copy(stream), suffix, "zip"))
        passed_over.announce()
        return parts

    def _too_large(self) -> InputError:
        return InputError(
            f"{self._name} unpacks to more than its limit of {limits.UNPACKED_RATIO} times its size, or "
            f"{limits.UNPACKED_BYTES // limits.MIB // 1024} GiB. If it is a real export, unpack it first."
        )

    def _require(self, size: int) -> None:
        """Stop unless `size` more bytes may be unpacked."""
        if size > self._allowance:
            raise self._too_large()

    def _copy(self, stream: IO[bytes] | gzip.GzipFile, packed: IO[bytes] | None = None) -> Path:
        """Unpack a stream. Gzip declares no size, so its ratio to the bytes read of `packed` is checked."""
        target = self._scratch.new_file()
        with target.open("wb") as copy:
            while block := stream.read(BLOCK_BYTES):
                self._require(len(block))
                self._allowance -= copy.write(block)
                if packed and copy.tell() > limits.unpacked_limit(packed.tell()):
                    raise self._too_large()
        return target

    def _check_workbook(self, archive: zipfile.ZipFile) -> None:
        """Refuse a huge sheet. It is read as one rectangle, so one far-off cell could exhaust memory."""
        for member in archive.namelist():
            if not member.startswith("xl/worksheets/"):
                continue
            rows, letters, tail = 1, {b"A"}, b""
            with archive.open(member) as stream:
                while block := stream.read(BLOCK_BYTES):
                    cells = re.findall(rb' r="([A-Z]{1,3})(\d{1,9})"[^>/]*>', tail + block)
                    letters.update(letter for letter, _ in cells)
                    rows, tail = max(rows, int(cells[-1][1]) if cells else 0), block[-100:]
            width = max(
                sum((char - 64) * 26**place for place, char in enumerate(name[::-1])) for name in letters
            )
            if rows * width > limits.SHEET_CELLS:
                raise InputError(
                    f"{self._name} has a sheet of more than the limit of {limits.SHEET_CELLS:,} cells. "
                    "Save it as CSV."
                )

    def _sheets(self, part: Part) -> list[Part]:
        from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        sheets, passed_over = {}, PassedOver()
        try:
            with part.path.open("rb") as stream, CalamineWorkbook.from_filelike(stream) as workbook:
                for about in workbook.sheets_metadata:
                    if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible:
                        rows = workbook.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
                        if rows:
                            sheets[about.name] = self._sheet_as_csv(rows)
                    elif about.typ == SheetTypeEnum.WorkSheet:
                        passed_over.add(f"{self._name}{part.suffix}/{about.name}", "a hidden sheet")
        except CalamineError as error:
            raise self._damaged(part) from error
        passed_over.announce()
        return [
            Part(path, f"{part.suffix}/{sheet}" if len(sheets) > 1 else part.suffix, "workbook")
            for sheet, path in sheets.items()
        ]

    def _sheet_as_csv(self, rows: list[list[Any]]) -> Path:
        """Write a sheet with one line for each row, so that a line number is the row that the user sees."""
        target = self._scratch.new_file()
        with target.open("w", encoding="utf-8", errors="replace", newline="") as stream:
            writer = csv.writer(stream, lineterminator="\n")
            for row in rows:
                self._require(0)
                self._allowance -= writer.writerow(map(_sheet_cell, row))
        return target

    def _parquet_as_csv(self, path: Path) -> Path:
        target = self._scratch.new_file()
        pattern = glob.escape(str(path.absolute()))
        with duckdb.connect(config={"memory_limit": "1GB", "temp_directory": ""}) as connection:
            connection.execute("SET TimeZone = 'UTC'")
            declared = "SELECT coalesce(sum(total_uncompressed_size), 0) FROM parquet_metadata(?)"
            self._require(one_value(connection, declared, [pattern]))
            rows = connection.read_parquet(pattern, hive_partitioning=False)
            cells = [
                cell
                for name, kind in zip(rows.columns, rows.types, strict=True)
                for cell in _flat_columns([name], kind)
            ]
            rows.select(", ".join(cells)).create_view("cells")
            self._require(one_value(connection, "SELECT count(*) FROM cells") * len(cells))
            connection.execute(f"COPY cells TO {literal(str(target))} (FORMAT csv)")
        return target


def _head_of_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as stream:
        return stream.read(4096)


def _flat_columns(names: list[str], kind: Any) -> Iterator[str]:
    """A Parquet column as text, or each field of a struct under a dotted name."""
    if kind.id == "struct":
        for name, child in kind.children:
            yield from _flat_columns([*names, name], child)
        return
    text = f"replace(replace({quote_name(*names)}::VARCHAR, chr(10), ' '), chr(13), ' ')"
    yield f"{text} AS {quote_name('.'.join(names))}"


def _sheet_cell(value: Any) -> str:
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds()), 3), 60)
        sign = "-" if value.days < 0 else ""
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    if isinstance(value, datetime | time):
        return str(value)
    return cell_text(value).replace("\n", " ")
