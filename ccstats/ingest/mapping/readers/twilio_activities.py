"""Reads a TaskRouter worker's change of activity as states: ready, paused or offline."""

import logging
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

from ...source.json_records import cell_text
from ...source.values import word_key
from ..layout import Layout

log = logging.getLogger(__name__)

_USUAL_PAUSES = {"unavailable", "break", "lunch"}
_LONGEST_STATE_MS = 25 * 3_600_000


class Activities:
    """The activities in one export. Each site names its own, and an event does not say which take calls."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._states = {
            word_key(name): state
            for state in ("ready", "offline")
            for name in layout.setting(f"{state}_activities").split(",")
        }
        self._unlisted: set[str] = set()

    def states(self, event: dict[str, Any], time: str) -> Iterator[dict[str, str]]:
        """The cells of the state that ends, which may have begun before the export, and of the new one."""
        worker = cell_text(event.get("workername") or event.get("workersid"))
        before = self._state(event.get("workerpreviousactivityname"))
        began = _earlier(time, cell_text(event.get("workertimeinpreviousactivityms")))
        if began and before in ("ready", "paused"):
            yield {"time": began, "event": before, "worker": worker}
        yield {"time": time, "event": self._state(event.get("workeractivityname")), "worker": worker}

    def _state(self, activity: Any) -> str:
        name = cell_text(activity)
        key = word_key(name)
        if name and key not in self._states and key not in _USUAL_PAUSES:
            self._unlisted.add(name)
        return self._states.get(key, "paused") if name else ""

    def warn_of_unlisted(self, export_name: str) -> None:
        """Name the activities that were taken for pauses, unless the user has said which take calls."""
        if self._unlisted and "ready_activities" not in self._layout.chosen:
            log.warning(
                "%s: these activities were read as pauses: %s. List those in which agents take calls as "
                "ready_activities in the %s table of ccstats.toml.",
                export_name,
                ", ".join(sorted(self._unlisted)),
                self._layout.config_table,
            )


def _earlier(time: str, milliseconds: str) -> str | None:
    """A time less some milliseconds, written as the time is; None if either is unreadable or too long ago."""
    with suppress(ValueError, OverflowError):
        if 0 < (gap_ms := int(milliseconds)) <= _LONGEST_STATE_MS:
            if time.isdigit():
                return str(int(time) - (gap_ms if len(time) > 10 else gap_ms // 1000))
            return (datetime.fromisoformat(time) - timedelta(milliseconds=gap_ms)).isoformat()
    return None
