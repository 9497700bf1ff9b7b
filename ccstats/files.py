"""Replaces files so that a reader, or a crash, finds the old content or the new and never a part."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def replacing(target: Path | str) -> Iterator[Path]:
    """Write a file so that a reader finds its old content or its new, and never a part.

    Args:
        target: The file to write or replace. Its folder is made if need be.

    Yields:
        A path to write to, which takes the place of `target` if the block ends without an error.
    """
    target = Path(target)
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        yield draft
        replace_durably(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def replace_durably(draft: Path, target: Path) -> None:
    """Rename once the content is on disk, keeping the permissions that `target` was shared with."""
    with draft.open("rb+") as stream:
        os.fsync(stream.fileno())
    if target.exists():
        shutil.copymode(target, draft)
        if os.name == "posix":
            with suppress(PermissionError):
                os.chown(draft, -1, target.stat().st_gid)
    draft.replace(target)
