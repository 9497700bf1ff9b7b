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
    """Service targets, which must all hold. Set at least one; shares are between 0 and 1.

    Attributes:
        sl1: The least share answered within tau_s, of offered calls.
        sl2: The same, leaving out short abandons.
        sl3: The same, leaving out all who hang up within tau_s.
        sl4: The same, of answered calls only.
        sl5: The least share that would be answered within tau_s if they never hung up.
        sl6: The least share that leave the queue within tau_s, answered or not.
        sl7: The largest share that may hang up.
        asa_s: The longest mean wait of answered calls, in seconds.
        occupancy: The largest share of the agents' time that may be spent on calls.

    Example:
        >>> from ccstats.queueing import Targets, performance
        >>> targets = Targets(sl1=0.8, occupancy=0.85)
        >>> targets.met_by(performance(200, 180, agents=[12, 13, 14])).tolist()
        [False, False, True]
    """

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
        """Whether `performance` is stable and keeps every limit: a bool, or an array if it holds arrays."""
        return performance.stable & meets(self.limits(), vars(performance))


@dataclass(frozen=True)
class QueueTargets:
    """What one of a team's queues must get, whatever the team's average.

    Attributes:
        targets: Its limits.
        tau_s: The wait in seconds that its service levels count up to.
    """

    targets: Targets
    tau_s: float


DEFAULT_TARGETS = Targets(sl1=0.8)


def parse_targets(texts: Iterable[str]) -> Targets:
    """Read targets as the command line writes them.

    Args:
        texts: One target each, such as `sl1=0.8` or `sl1=80%`.

    Returns:
        The targets. If there are none, or only occupancy, sl1=0.8 is added.

    Example:
        >>> from ccstats.queueing import parse_targets
        >>> parse_targets(["occupancy=85%"]).limits()
        {'sl1': 0.8, 'occupancy': 0.85}
    """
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
