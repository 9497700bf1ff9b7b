"""Turns files, folders and globs into the list of files to read."""

import glob
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePath

from ccstats.errors import InputError

_UNFINISHED = {".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".swp", ".lock", ".bak"}
_DOCUMENTS = {".md", ".rst", ".toml", ".yaml", ".yml", ".ini", ".py", ".pyc", ".sh", ".sql", ".html", ".pdf"}
_MEDIA = {".docx", ".png", ".jpg", ".jpeg", ".svg"}
_DATABASES_AND_MARKERS = {".duckdb", ".wal", ".db", ".key", ".md5", ".sha256", ".done"}
_NOTES = ("readme", "license", "licence", "changelog", "notes.")


@dataclass(frozen=True)
class ExportFile:
    """A file to read.

    Attributes:
        path: Where it is.
        is_named: Whether the user named this very file, and so expects rows from it.
    """

    path: Path
    is_named: bool


def is_not_an_export(name: str) -> bool:
    """Whether a file in a folder or an archive is plainly no export: hidden, unfinished or a document."""
    path = PurePath(name.lower())
    return (
        path.name.startswith((".", "~", "_success", *_NOTES))
        or path.name.endswith("~")
        or path.suffix in _UNFINISHED | _DOCUMENTS | _MEDIA | _DATABASES_AND_MARKERS
        or "__macosx" in path.parts
    )


def find_files(paths: Iterable[str | Path]) -> list[ExportFile]:
    """Files in the order named. Within a folder or glob the oldest comes first, so that corrections win."""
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
        for file in sorted((file for match in matches for file in _walk(match)), key=_age):
            found.setdefault(file.resolve(), ExportFile(file, is_named=False))
    return list(found.values())


def _walk(path: Path) -> Iterator[Path]:
    """The files below a path, leaving out hidden folders, links to folders and a workspace's own files."""
    if not path.is_dir():
        if path.is_file() and not is_not_an_export(path.name):
            yield path
        return
    is_workspace = (path / "warehouse.duckdb").exists()
    for child in path.iterdir():
        ours = is_workspace and (child.is_dir() or child.name == "digests.json")
        if not ours and not (child.is_dir() and (child.is_symlink() or child.name.startswith((".", "__")))):
            yield from _walk(child)


def _age(path: Path) -> tuple[int, str]:
    try:
        return path.stat().st_mtime_ns, str(path)
    except OSError:
        return 0, str(path)
