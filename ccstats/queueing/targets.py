"""Service targets."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ccstats.errors import InputError

from .checks import checked
from .measures import MEASURES, meets
from .single_queue import Performance


@dataclass(frozen=True, kw_only=True)
class Targets:
    """Limits that must all hold: at least `sl1` to `sl6`; at most `sl7`, `asa_s` and `occupancy`."""

    sl1: float | None = None
    sl2: float | None = None
    sl3: float | None = None
    sl4: float | None = None
    sl5: float | None = None
    sl6: float | None = None
    sl7: float | None = None
    asa_s: float | None = None
    occupancy: float | None = None

    def __post_init__(self) -> None:
        if not self.limits():
            raise InputError("Set at least one target, such as sl1=0.8.")
        for measure, limit in self.limits().items():
            if measure == "asa_s":
                checked("The target asa_s", limit, above=0)
            elif measure == "occupancy":
                checked("The target occupancy (a share, such as 0.85)", limit, minimum=0.01, maximum=1)
            else:
                # No number of agents answers every call in time, or loses none.
                checked(f"The target {measure} (a share, such as 0.8)", limit, above=0, below=1 - 1e-12)

    def limits(self) -> dict[str, float]:
        """The limits that are set, by measure."""
        return {measure: limit for measure in MEASURES if (limit := getattr(self, measure)) is not None}

    def met_by(self, performance: Performance) -> Any:
        """Whether a stable queue keeps every limit; an array if the performance is one."""
        return performance.stable & meets(self.limits(), vars(performance))


DEFAULT_TARGETS = Targets(sl1=0.8)


def parse_targets(texts: Iterable[str]) -> Targets:
    """Read targets written as `sl1=0.8` or `sl1=80%`. With no service target among them, sl1=0.8 holds."""
    limits: dict[str, float] = {}
    for text in texts:
        measure, _, number = (part.strip() for part in text.lower().partition("="))
        if measure not in MEASURES:
            raise InputError(
                f"There is no target {text!r}. Write MEASURE=NUMBER, with one of {', '.join(MEASURES)}."
            )
        if measure in limits:
            raise InputError(f"The target {measure} is given twice. Keep one.")
        try:
            limits[measure] = float(number[:-1]) / 100 if number.endswith("%") else float(number)
        except ValueError:
            raise InputError(f"The target {text!r} needs a number, as in sl1=0.8.") from None
    if limits.keys() <= {"occupancy"}:
        limits |= DEFAULT_TARGETS.limits()
    return Targets(**limits)
