"""What went wrong in a part, or in one team's share of it, kept so that the rest can go on."""

import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import duckdb

from ccstats import WHOLE_CENTRE
from ccstats.errors import CcstatsError, InputError, PassingFault
from ccstats.notes import Flag, Note

Item = TypeVar("Item")
Result = TypeVar("Result")

MACHINE_FAULTS = (PassingFault, OSError, duckdb.IOException, duckdb.FatalException, duckdb.InterruptException)
"""Faults of the disk, a lock or the cluster. They stop the whole step, which a flow then tries again."""
_MAX_NAMES = 4


@dataclass(frozen=True)
class Failure:
    """An error, with its traceback as text, since a worker cannot send the traceback itself.

    Attributes:
        error: What was raised.
        trace: Where.
        name: The team or queue whose work failed; None for a whole part.
    """

    error: Exception
    trace: str
    name: str | None = None

    @classmethod
    def of(cls, error: Exception) -> "Failure":
        return cls(error, "".join(traceback.format_exception(error)))

    @property
    def fails_the_run(self) -> bool:
        """A model that declines one team's figures has given an answer. All else needs mending."""
        return self.name is None or not isinstance(self.error, InputError)

    @property
    def reason(self) -> Note:
        """The text of an unexpected error stays in the log: it may quote callers' data."""
        if isinstance(self.error, CcstatsError):
            code = "failed" if self.fails_the_run else "beyond_the_model"
            return Note(code, str(self.error).rstrip("."))
        if isinstance(self.error, duckdb.OutOfMemoryException):
            return Note("failed", "memory ran out: raise memory_gb or lower threads under [warehouse]")
        return Note("failed", f"there was an unexpected {type(self.error).__name__}: see the run's log")


def attempt(work: Callable[[Item], Result], item: Item) -> Result | Failure:
    """The result of the work, or its failure."""
    try:
        return work(item)
    except MACHINE_FAULTS:
        raise
    except Exception as error:
        return Failure.of(error)


def failure_flags(activity: str, failures: Sequence[Failure]) -> list[Flag]:
    """One sentence for each different reason, such as "Planning agents failed for “sales”, since ..."."""
    names: dict[Note, list[str]] = {}
    for failure in failures:
        named = [] if failure.name in (None, WHOLE_CENTRE) else [f"“{failure.name}”"]
        names.setdefault(failure.reason, []).extend(named)
    flags = []
    for reason, named in names.items():
        more = f" and {len(named) - _MAX_NAMES} more" if len(named) > _MAX_NAMES else ""
        whose = f" for {', '.join(named[:_MAX_NAMES])}{more}" if named else ""
        flags.append(Flag("part_failed", f"{activity} failed{whose}, so its results are missing ({reason})."))
    return flags
