"""Opens DuckDB with our limits, and turns its failures into messages that say what to do."""

import errno
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from ccstats.errors import CcstatsError, InputError, PassingFault
from ccstats.sql_scripts import quote_text

from .migrations import latest_version, stored_version

# DuckDB 2's own format does not open in the 1.x clients that analysts' tools embed.
STORAGE_VERSION = "v1.2.0"

_THREADS_PER_GB = 4
_DISK_FULL = re.compile(r"No space left|not enough space|quota exceeded|File too large", re.IGNORECASE)
_DAMAGED = re.compile(r"Corrupt database|Could not read enough bytes|Failure while replaying WAL")
_LOCKED = re.compile(r"Could not set lock|used by another process|file handle conflict", re.IGNORECASE)
_HOLDER = re.compile(r"(?:held|open) in\s+(.+?\(PID \d+\)(?: by user [^\s.]+)?|PID \d+)")


@dataclass(frozen=True, kw_only=True)
class Limits:
    """What DuckDB may use, and how long ccstats waits for other users of the warehouse.

    Attributes:
        memory_gb: The memory in gigabytes beyond which DuckDB spills to disk.
        threads: DuckDB's threads. By default one for each core, but at most four for each gigabyte.
        holder_wait_s: Seconds to wait for another program that has the file open for writing.
        update_wait_s: Seconds to wait for another update by ccstats.
    """

    memory_gb: float = 1.6
    threads: int | None = None
    holder_wait_s: float = 30
    update_wait_s: float = 3600


class Busy(PassingFault):
    """Another program or update is using the warehouse."""


def connect(database: Path | str, limits: Limits, spill_folder: Path) -> DuckDBPyConnection:
    """Open a DuckDB file, or ":memory:", within `limits`. What does not fit goes to `spill_folder`."""
    threads = limits.threads or min(os.cpu_count() or 1, max(1, int(limits.memory_gb * _THREADS_PER_GB)))
    connection = duckdb.connect(
        database,
        config={
            "storage_compatibility_version": STORAGE_VERSION,
            "memory_limit": f"{round(limits.memory_gb * 1000)}MB",
            "threads": threads,
            "temp_directory": str(spill_folder),
            # Trying FSST on every block gains almost nothing: our text is either repetitive or unique.
            "disabled_compression_methods": "fsst",
            # Rows are compressed while they are still in the processor's cache.
            "write_buffer_row_group_count": 1,
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
        },
    )
    connection.execute("SET enable_progress_bar = false")
    return connection


def attach_published(connection: DuckDBPyConnection, database: Path) -> None:
    """Make the published file the connection's database, read-only, if it is a warehouse that we understand.

    Connecting to the path itself would share one instance with this process's other connections to it, and
    so could show a file that has since been replaced.
    """
    try:
        connection.execute(
            f"ATTACH {quote_text(str(database.absolute()))} AS warehouse (TYPE duckdb, READ_ONLY)"
        )
    except duckdb.Error as error:
        if _LOCKED.search(str(error)):
            holder = _HOLDER.search(str(error))
            raise Busy(
                f"{database} is open for writing in {holder[1] if holder else 'another connection'}. "
                "Close it there, or open it read-only."
            ) from error
        raise _unreadable(database, error) from error
    connection.execute("USE warehouse")
    version = stored_version(connection)
    if version is None:
        raise InputError(
            f"{database} is not a ccstats warehouse. Move it away, or choose another --workspace."
        )
    if version > latest_version():
        raise InputError(
            f"{database} has schema version {version}, newer than this ccstats knows ({latest_version()}). "
            "Upgrade ccstats; the file was left as it is."
        )


@contextmanager
def explained_failures(database: Path) -> Iterator[None]:
    """Turn a full disk, a lack of memory or a damaged file into an error that says what to do."""
    try:
        yield
    except (duckdb.Error, OSError) as error:
        if _DISK_FULL.search(str(error)) or getattr(error, "errno", None) == errno.ENOSPC:
            raise PassingFault(
                f"The disk is full; {database} is unchanged. Free some space: an update needs room for a "
                "second copy of the warehouse."
            ) from error
        if isinstance(error, duckdb.OutOfMemoryException):
            raise CcstatsError(
                f"DuckDB ran out of memory; {database} is unchanged. Raise memory_gb or lower threads in the "
                "[warehouse] settings."
            ) from error
        if _DAMAGED.search(str(error)):
            raise _unreadable(database, error) from error
        raise


def _unreadable(database: Path, error: Exception) -> CcstatsError:
    return CcstatsError(
        f"{database} cannot be read. If it is damaged, restore a backup, or move it away and load the "
        f"exports again. DuckDB says: {str(error).splitlines()[0]}"
    )
