"""Turns files, folders and globs into the list of files to read."""

import glob
import logging
import os
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePath

from ccstats.errors import InputError

log = logging.getLogger(__name__)

_UNFINISHED = {".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".swp", ".lock", ".bak"}
_DOCUMENTS = {".md", ".rst", ".toml", ".yaml", ".yml", ".ini", ".py", ".pyc", ".sh", ".sql", ".html", ".pdf"}
_MEDIA = {".docx", ".png", ".jpg", ".jpeg", ".svg"}
_DATABASES_AND_MARKERS = {".duckdb", ".wal", ".db", ".key", ".md5", ".sha256", ".done"}
_NOTES = ("readme", "license", "licence", "changelog", "notes.")
_DATA = {".csv", ".tsv", ".json", ".jsonl", ".ndjson", ".xlsx", ".xls", ".ods", ".parquet", ".gz", ".zip"}
_OWN_FILES = re.compile(
    r"warehouse\.duckdb(\.wal.*)?|caller\.key|(digests|readings)\.json|\.lock|\.ccstats.*|\.draft(-\d+)?|"
    r"[\w-]+\.failure"
)
# A workspace's own folders, with the names that ccstats gives to the files in each.
_OWN_FOLDERS = {
    "reports": re.compile(r"index\.html|\d{4}-W\d\d\.\w+|\..*"),
    "parquet": re.compile(r".*\.parquet|\..*"),
    "mappings": re.compile(r".*\.toml|\..*"),
}
_HIDDEN, _TEMPORARY, _NO_DATA = "hidden", "unfinished or temporary", "not an export"
_MAX_NAMES_SHOWN = 5


@dataclass(frozen=True)
class ExportFile:
    """A file to read.

    Attributes:
        path: Where it is.
        is_named: Whether the user named this very file, and so expects rows from it.
    """

    path: Path
    is_named: bool


@dataclass
class PassedOver:
    """The names of what was left unread, by the reason why."""

    names: dict[str, list[str]] = field(default_factory=dict)

    def add(self, name: str | Path, reason: str) -> None:
        """Record a file, folder, member or sheet."""
        self.names.setdefault(reason, []).append(str(name))

    def announce(self) -> None:
        """Log one line for each reason. It is a warning if exports may be among what was left."""
        for reason, names in self.names.items():
            distinct = sorted(set(names))
            listed = ", ".join(distinct[:_MAX_NAMES_SHOWN])
            if rest := distinct[_MAX_NAMES_SHOWN:]:
                kinds = sorted({PurePath(name).suffix.lower() or "no suffix" for name in rest})
                listed += f" and {len(rest):,} more ({', '.join(kinds[: 2 * _MAX_NAMES_SHOWN])})"
            level = logging.INFO if reason in (_HIDDEN, _TEMPORARY, _NO_DATA) else logging.WARNING
            log.log(level, "Passed over (%s): %s", reason, listed)


def reason_to_pass_over(name: str, head: Callable[[], bytes]) -> str | None:
    """Why a file in a folder or an archive is plainly no export, if so. `head` reads its first bytes."""
    path = PurePath(name.lower())
    if path.name.startswith(".") or "__macosx" in path.parts:
        return _HIDDEN
    if path.name.startswith("~") or path.name.endswith("~") or path.suffix in _UNFINISHED:
        return _TEMPORARY
    if path.name == "_success" or path.suffix in _DOCUMENTS | _MEDIA | _DATABASES_AND_MARKERS:
        return _NO_DATA
    if path.name.startswith(_NOTES) and path.suffix not in _DATA and not _looks_like_data(head()):
        return _NO_DATA
    return None


def _looks_like_data(head: bytes) -> bool:
    """Whether text starts as JSON does, or has several lines with the same number of some delimiter."""
    lines = head.splitlines()[:20]
    counts = ([line.count(mark) for line in lines] for mark in (b",", b";", b"\t", b"|"))
    return head.lstrip().startswith((b"{", b"[{")) or any(
        each.count(count) > max(1, len(lines) / 2) for each in counts for count in each if count > 1
    )


def find_files(paths: Iterable[str | Path], passed_over: PassedOver) -> list[ExportFile]:
    """Files in the order named. Within a folder or glob the oldest comes first, so that corrections win.

    Whatever else a folder or glob holds is added to `passed_over`, unless it is ccstats's own.
    """
    found: dict[Path, ExportFile] = {}
    for text in map(str, paths):
        path = Path(os.path.expanduser(text))  # noqa: PTH111 - Path.expanduser raises on a name like ~$book.xlsx
        if path.is_file():
            found[path.resolve()] = ExportFile(path, is_named=True)
            continue
        if path.exists() and not path.is_dir():
            raise InputError(f"{text} is not a regular file. Save the export to a file and name that.")
        matches = [path] if path.is_dir() else [Path(match) for match in glob.glob(str(path), recursive=True)]  # noqa: PTH207
        if not matches:
            raise InputError(f"{text}: there is no such file or folder. Check the path.")
        files = (file for match in matches for file in _walk(match, passed_over, is_top=True))
        for file in sorted(files, key=_age):
            found.setdefault(file.resolve(), ExportFile(file, is_named=False))
    return list(found.values())


def _walk(path: Path, passed_over: PassedOver, *, is_top: bool = False) -> Iterator[Path]:
    """The exports at or below a path. A folder that `is_top` was asked for, so it is read in any case."""
    try:
        if _is_own(path):
            return
        if not path.is_dir():
            reason = reason_to_pass_over(path.name, lambda: _head(path)) if path.is_file() else "not a file"
            if reason:
                passed_over.add(path, reason)
            else:
                yield path
        elif is_top or _is_to_be_entered(path, passed_over):
            for child in path.iterdir():
                yield from _walk(child, passed_over)
    except OSError as error:
        passed_over.add(path, f"cannot be read: {error.strerror}")


def _is_to_be_entered(folder: Path, passed_over: PassedOver) -> bool:
    """Whether to read a subfolder. If not, it is added to `passed_over`, or the user's files in it are."""
    if folder.name in _OWN_FOLDERS and _is_in_workspace(folder):
        for child in folder.iterdir():
            if not _OWN_FOLDERS[folder.name].fullmatch(child.name):
                passed_over.add(child, "in a folder of the workspace's own; name it to load it")
    elif folder.name.startswith((".", "__")):
        passed_over.add(folder, _HIDDEN)
    elif folder.is_symlink():
        passed_over.add(folder, "a link to a folder; name it to load it")
    else:
        return True
    return False


def _is_own(path: Path) -> bool:
    return path.name == "ccstats.toml" or bool(_OWN_FILES.fullmatch(path.name) and _is_in_workspace(path))


def _is_in_workspace(path: Path) -> bool:
    return path.with_name("warehouse.duckdb").exists()


def _head(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(4096)


def _age(path: Path) -> tuple[int, str]:
    try:
        return path.stat().st_mtime_ns, str(path)
    except OSError:
        return 0, str(path)
