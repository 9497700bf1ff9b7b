"""One plain export, whatever container it came in, and the ways to look into it."""

import hashlib
import re
import shutil
import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from pathlib import Path

from ccstats.errors import InputError

from . import limits
from .delimited import Dialect, Row, read_rows, sniff_delimiter
from .encoding import Text, as_utf8, blocks, is_binary
from .json_records import Record, flatten, is_json_lines, looks_like_json, read_records
from .table import SAMPLE_ROWS
from .unpack import Part, Scratch, Unpacker

_MAX_TITLE_ROWS = 50
_WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")  # a lone sheet goes by its workbook's name


@dataclass
class Export:
    """One plain export: a file, or a member or sheet of one.

    Attributes:
        name: What to call it in messages and in the `file` column.
        location: Its absolute path, by which a later version of it is recognised.
        path: A file that holds its unpacked bytes.
        scratch: Where converted copies go.
        container: What it came out of: gzip, zip, workbook or parquet. Empty for a plain file.
        code_page: Its encoding if it is not Unicode. If None, that is guessed.
        is_recent: Whether it changed so lately that it may still be being written.
        held_back: Whether its last line was left for a later load.
        other_sheets: For a sheet, the others of its workbook.
    """

    name: str
    location: str
    path: Path
    scratch: Scratch
    container: str = ""
    code_page: str | None = None
    is_recent: bool = False
    held_back: bool = False
    other_sheets: "list[Export]" = field(default_factory=list, repr=False, compare=False)
    _previews: dict[Dialect, list[Row]] = field(default_factory=dict, init=False)
    _field_names: dict[str | None, list[str]] = field(default_factory=dict, init=False)

    @cached_property
    def size(self) -> int:
        """Its length in bytes when first asked for."""
        return self.path.stat().st_size

    @property
    def inspect_command(self) -> str:
        """The command that inspects it. Double quotes work in Windows's shells too."""
        name = f'"{self.name}"' if re.search(r"[\s()&;'*?#]", self.name) else self.name
        return f"ccstats inspect {name}"

    @property
    def is_converted(self) -> bool:
        """Whether it is a sheet or a Parquet file that was written out as plain CSV."""
        return self.container in ("workbook", "parquet")

    def has_changed(self) -> bool:
        """Whether it has grown or shrunk since `size` was taken."""
        return self.path.stat().st_size != self.size

    @cached_property
    def head(self) -> bytes:
        """The first bytes, for recognising a binary layout."""
        return self.read_bytes(0, 4096)

    def read_bytes(self, start: int, length: int) -> bytes:
        """Up to `length` bytes from the offset `start`."""
        with self.path.open("rb") as stream:
            stream.seek(max(start, 0))
            return stream.read(length)

    @cached_property
    def digest(self) -> str:
        """The SHA-256 of its bytes, and of a sheet's name if another sheet has the same bytes."""
        digest = self.digest_of_first(self.size)
        if any(
            each.size == self.size and each.digest_of_first(each.size) == digest for each in self.other_sheets
        ):
            return hashlib.sha256(f"{digest}{self.name.rpartition('/')[2]}".encode()).hexdigest()
        return digest

    def digest_of_first(self, size: int) -> str:
        """The SHA-256 of its first `size` bytes."""
        digest = hashlib.sha256()
        for block in blocks(self.path):
            digest.update(block[:size])
            if (size := size - len(block)) <= 0:
                break
        return digest.hexdigest()

    @cached_property
    def text(self) -> Text:
        """Its text as UTF-8."""
        return as_utf8(self.path, self.scratch.new_file(), self.name, self.code_page)

    @cached_property
    def shape(self) -> str:
        """How it is written: binary, json or delimited."""
        if is_binary(self.head):
            return "binary"
        start = next(blocks(self.text.path), b"").decode(errors="ignore")
        return "json" if looks_like_json(start) else "delimited"

    def ends_within_a_line(self) -> bool:
        """Whether it is read line by line, and its last line has no end."""
        if self.shape == "binary" or self.text.encoding.startswith(("utf-16", "utf-32")):
            return False
        _, line_end, rest = self._tail.rpartition(b"\n")
        if not line_end or not rest.strip():
            return False
        with self.text.path.open(encoding="utf-8", errors="replace") as stream:
            return self.shape == "delimited" or is_json_lines(stream)

    @property
    def _tail(self) -> bytes:
        return self.read_bytes(self.size - limits.LINE_BYTES, limits.LINE_BYTES)

    @cached_property
    def delimiter(self) -> str:
        """The character between its cells."""
        return "," if self.is_converted else sniff_delimiter(self.text.path, self.name)

    def rows(self, dialect: Dialect | None = None) -> Iterator[Row]:
        """Every row of a delimited export, titles and header included."""
        return read_rows(self.text.path, self.name, dialect or Dialect(self.delimiter))

    def first_rows(self, dialect: Dialect | None = None) -> list[Row]:
        """Enough rows to hold any titles, the header and a sample of the data."""
        dialect = dialect or Dialect(self.delimiter)
        if dialect not in self._previews:
            self._previews[dialect] = list(islice(self.rows(dialect), _MAX_TITLE_ROWS + SAMPLE_ROWS))
        return self._previews[dialect]

    def header_candidates(self, dialect: Dialect | None = None) -> list[Row]:
        """The rows near the top, any of which may be the header."""
        return self.first_rows(dialect)[:_MAX_TITLE_ROWS]

    def records(self, key: str | None = None) -> Iterator[Record]:
        """Every record of a JSON export. `key` names their list within a wrapping object."""
        return read_records(self.text.path, self.name, key)

    def field_names(self, key: str | None = None) -> list[str]:
        """The dotted names in the first records of a JSON export."""
        if key not in self._field_names:
            first = islice(self.records(key), SAMPLE_ROWS)
            names = (name for record in first for name in flatten(record.fields))
            self._field_names[key] = list(dict.fromkeys(names))
        return self._field_names[key]

    def without_last_line(self) -> "Export":
        """The export up to its last line end."""
        copy = Path(shutil.copyfile(self.path, self.scratch.new_file()))
        with copy.open("r+b") as stream:
            stream.truncate(self.size - len(self._tail.rpartition(b"\n")[2]))
        return replace(self, path=copy)


def empty_message(name: str) -> str:
    """What to say of a file that holds nothing."""
    return f"{name} is empty. Export it again, or remove it."


def open_exports(
    path: Path, scratch: Scratch, *, code_page: str | None = None, settle_s: float = 0
) -> list[Export]:
    """Unpack a file into its plain exports.

    Args:
        path: The file.
        scratch: Where unpacked copies go.
        code_page: The encoding of text that is not Unicode. If None, it is guessed.
        settle_s: For how many seconds after a change a file counts as still being written.

    Returns:
        The file itself, or its members or sheets.
    """
    status = path.stat()
    is_recent = abs(time.time() - status.st_mtime) < settle_s
    # A file that is being written is read from a copy, so that the digest and the rows are of the same bytes.
    source = Path(shutil.copyfile(path, scratch.new_file())) if is_recent else path
    name = str(path).encode(errors="replace").decode()
    location = str(path.resolve()).encode(errors="replace").decode()
    parts = Unpacker(name, status.st_size, scratch).parts(Part(source))
    if not parts:
        raise InputError(empty_message(name))
    exports = [
        Export(
            name + suffix,
            location + suffix,
            plain,
            scratch,
            container,
            code_page,
            is_recent and not container,
        )
        for plain, suffix, container in parts
    ]
    books: dict[str, list[Export]] = {}
    for export in exports:
        if export.container == "workbook" and not export.name.lower().endswith(_WORKBOOK_ENDINGS):
            books.setdefault(export.name.rpartition("/")[0], []).append(export)
    for sheets in books.values():
        for sheet in sheets:
            sheet.other_sheets = [other for other in sheets if other is not sheet]
    return exports
