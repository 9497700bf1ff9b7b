"""Brings text of any encoding to UTF-8, and finds out whether DuckDB can read it line for line."""

import codecs
import logging
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ccstats.errors import InputError

from . import limits

log = logging.getLogger(__name__)

BLOCK_BYTES = limits.LINE_BYTES
_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_ALL_BUT_QUOTES_AND_NEWLINES = bytes(set(range(256)) - set(b'"\n'))
_WORD = re.compile(rb"[@-~\x80-\xff]+")
_MAX_WORDS = 500
_REMEDY = "If names look wrong, set encoding in the [ingest] table of ccstats.toml and load it again."
_BLANK_LINE = re.compile(rb"\n\r?\n")


@dataclass(frozen=True)
class Text:
    """The text of an export.

    Attributes:
        path: A file that holds it as UTF-8.
        encoding: The encoding that it was written in.
    """

    path: Path
    encoding: str


def blocks(path: Path) -> Iterator[bytes]:
    """A file's bytes, a block at a time."""
    with path.open("rb") as stream:
        while block := stream.read(BLOCK_BYTES):
            yield block


def wide_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark declares, or that UTF-16's zero bytes give away."""
    for mark, encoding in _BOMS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[:400:2], head[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros) and letters.count(0) < 0.05 * len(letters):
            return encoding
    return None


def is_binary(head: bytes) -> bool:
    """Whether a file's first bytes hold too many control characters for text."""
    start = head[:2000]
    controls = re.findall(rb"[\x00-\x08]", start)
    if set(controls) == {b"\0"} and b"\n" in head and len(re.findall(rb"\x00+", start)) <= 2:
        return False  # a power cut leaves a run of zeros in a log
    return wide_encoding(head) is None and len(controls) > len(start) / 50


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("ccstats.windows", _as_windows_text)


def as_utf8(source: Path, target: Path, name: str, code_page: str | None) -> Text:
    """`source` itself if it is plain UTF-8 with ordinary line ends; otherwise a copy at `target` that is."""
    head = next(blocks(source), b"")
    encoding = wide_encoding(head) or _encoding_if_not_utf8(source, name, code_page)
    if encoding == "utf-8-sig" and _survey(source).bad:
        _warn_of_stray_bytes(name)
    if encoding is None and (b"\n" in head or b"\r" not in head):
        return Text(source, "utf-8")
    encoding = encoding or "utf-8"
    # An edit on Windows leaves a letter of its code page in a file that is otherwise UTF-8.
    errors = "ccstats.windows" if encoding.startswith("utf-8") else "replace"
    with (
        source.open(encoding=encoding, errors=errors) as reader,
        target.open("w", encoding="utf-8", newline="") as writer,
    ):
        unreadable = 0
        while block := reader.read(BLOCK_BYTES):
            unreadable += block.count("\ufffd")
            writer.write(block.replace("\ufeff", ""))
    if unreadable and encoding == code_page:
        log.warning("%s has %d characters that are not %s. %s", name, unreadable, encoding, _REMEDY)
    return Text(target, encoding)


class _Survey(NamedTuple):
    """How many non-ASCII characters are sound UTF-8 and how many are not, with a sample of their words."""

    good: int
    bad: int
    words: list[bytes]
    is_cut_short: bool


def _survey(source: Path) -> _Survey:
    decoder, good, bad = codecs.getincrementaldecoder("utf-8")("replace"), 0, 0
    words: set[bytes] = set()
    for block in blocks(source):
        if block.isascii() and not decoder.getstate()[0]:
            continue
        text = decoder.decode(block)
        faults = text.count("\ufffd") - block.count("\ufffd".encode())
        good += len(text) - len(text.encode("ascii", "ignore")) - faults
        bad += faults
        if (faults > 0 or not words) and len(words) < _MAX_WORDS:
            words.update(word for word in _WORD.findall(block) if not word.isascii())
    return _Survey(good, bad, sorted(words)[:_MAX_WORDS], bool(decoder.getstate()[0]))


def _encoding_if_not_utf8(source: Path, name: str, code_page: str | None) -> str | None:
    """None for sound UTF-8, and "utf-8" if only a few bytes are not."""
    good, bad, words, is_cut_short = _survey(source)
    # Many Chinese and Korean characters are, by chance, sound UTF-8 too.
    may_be_double_byte = _is_double_byte(words, code_page or "gb2312")
    if good < bad or (may_be_double_byte and (bad > 0 or any(map(_is_gibberish, words)))):
        if code_page is None:
            code_page = _guess_code_page(words) if good < bad else "gb18030"
            log.warning("%s does not look like UTF-8, so it was read as %s. %s", name, code_page, _REMEDY)
        return code_page
    if bad > 0:
        _warn_of_stray_bytes(name)
    return "utf-8" if bad > 0 or is_cut_short else None


def _warn_of_stray_bytes(name: str) -> None:
    log.warning("%s is UTF-8 but for some bytes, which were read as cp1252. %s", name, _REMEDY)


def _is_double_byte(words: list[bytes], code_page: str) -> bool:
    """Whether the words are sound in a code page that takes more than one byte for a character."""
    sample = b" ".join(words)
    try:
        return len(sample.decode(code_page)) < len(sample) and codecs.lookup(code_page).name != "utf-8"
    except UnicodeError:
        return False


def _is_gibberish(word: bytes) -> bool:
    """Whether a word, read as UTF-8, is all two-byte characters that no one alphabet would put together."""
    text = word.decode(errors="replace")
    if len(text) < 2 or not all("\x7f" < char < "\u0800" for char in text):
        return False
    letters = [char for char in text if unicodedata.category(char)[0] in "LMC"]
    scripts = {unicodedata.name(char, "NONE").split()[0] for char in letters}
    return len(scripts) > 1 or (scripts == {"LATIN"} and len(letters) > 1 and max(letters) > "\u017f")


def _guess_code_page(words: list[bytes]) -> str:
    """Guess from non-ASCII words. Accents among plain letters mean Latin; other scripts need statistics."""
    sample = b" ".join(words)
    if not re.search(rb"[\x80-\xff]{4}|(\x83.){2}", sample):
        central = re.search(rb"[\x8d\x8f\x9d\x9f\xa5\xb3\xb9\xbe][a-z]|[a-z][\xb3\xb9\xbf][a-z]", sample)
        return "cp1250" if central else "cp1252"
    import charset_normalizer

    pages = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949"]
    best = charset_normalizer.from_bytes(sample, cp_isolation=pages).best()
    if best and best.encoding == "cp932" and _is_double_byte(words, "gb2312"):
        return "gb18030"  # as Japanese, such bytes are nearly all half-width kana
    return best.encoding if best else "cp1252"


def line_too_long(name: str, line: int) -> InputError:
    """The error for a line beyond `limits.LINE_BYTES`."""
    return InputError(
        f"{name}, line {line}: the line is longer than the limit of {limits.LINE_BYTES // limits.MIB} MiB. "
        "Check that the file is a text export with one row to a line."
    )


def has_one_row_per_line(path: Path, name: str) -> bool:
    """Whether DuckDB's row numbers would be line numbers: no blank lines, and no quote that spans lines."""
    regular = True
    with path.open("rb") as stream:
        while block := stream.read(BLOCK_BYTES):
            rest = stream.readline(limits.LINE_BYTES + 1)
            if len(block) - block.rfind(b"\n") - 1 + len(rest) > limits.LINE_BYTES:
                raise line_too_long(name, _line_at(path, stream.tell() - len(rest)))
            block += rest
            regular = regular and _is_regular(block)
    return regular


def _is_regular(lines: bytes) -> bool:
    if lines.startswith((b"\n", b"\r\n")) or b"\0" in lines or _BLANK_LINE.search(lines):
        return False
    if b"\r" in lines and not lines.count(b"\r") == lines.count(b"\r\n") == lines.count(b"\n"):
        return False
    return b'"' not in lines or b'"' not in lines.translate(None, _ALL_BUT_QUOTES_AND_NEWLINES).replace(
        b'""', b""
    )


def _line_at(path: Path, position: int) -> int:
    starts = range(0, position, BLOCK_BYTES)
    return 1 + sum(
        block[: position - start].count(b"\n") for start, block in zip(starts, blocks(path), strict=False)
    )
