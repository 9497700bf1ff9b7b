"""What the ACD does to a call besides queueing it: a greeting, ringing, and exits such as a time-out."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ccstats.errors import InputError

from .checks import checked
from .patience import Floats


@dataclass(frozen=True, order=True)
class Exit:
    """A point at which waiting calls leave without hanging up: a time-out, an overflow or a call-back offer.

    Attributes:
        after_s: The wait in seconds, from the call's arrival.
        share: The share of the calls still waiting that leave then.
    """

    after_s: float
    share: float = 1.0

    def __post_init__(self) -> None:
        checked("An exit's after_s", self.after_s, minimum=0, maximum=1e7)
        checked("An exit's share", self.share, minimum=0, maximum=1)


@dataclass(frozen=True, kw_only=True)
class CallFlow:
    """A call hears the greeting, queues, and rings at an agent's phone. All three count as waiting.

    Patience and exits run from the call's arrival until the phone starts to ring. The defaults are a plain
    queue.

    Attributes:
        greeting_s: Seconds for which every call waits before an agent may take it. It holds no agent.
        ring_quantiles_s: The time for which a phone rings, as evenly spaced quantiles from the least to the
            most. `(5,)` is always 5 seconds, and `(2, 12)` is uniform. It holds the agent.
        exits: Where calls leave the queue unanswered.
        rounding_s: How far a wait may pass a threshold and still be logged as within it: 0.5 where waits are
            rounded to whole seconds.

    Example:
        >>> from ccstats.queueing import CallFlow, Exit
        >>> flow = CallFlow(greeting_s=10, ring_quantiles_s=(2, 12), exits=(Exit(after_s=60),))
        >>> flow.ring_s, flow.rung_within([2, 7, 20]).tolist()
        (7.0, [0.0, 0.5, 1.0])
    """

    greeting_s: float = 0.0
    ring_quantiles_s: tuple[float, ...] = ()
    exits: tuple[Exit, ...] = ()
    rounding_s: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "ring_quantiles_s", tuple(map(float, self.ring_quantiles_s)))
        object.__setattr__(self, "exits", tuple(sorted(self.exits)))
        times_s = (self.greeting_s, self.rounding_s, *self.ring_quantiles_s)
        checked("greeting_s, rounding_s and ring_quantiles_s", times_s, minimum=0, maximum=1e7)
        if np.any(np.diff(self.ring_quantiles_s) < 0):
            raise InputError("ring_quantiles_s must not fall.")

    @property
    def ring_s(self) -> float:
        """The mean seconds for which a phone rings."""
        edges_s = self.ring_edges_s
        return float((edges_s[:-1] + edges_s[1:]).mean() / 2)

    @property
    def ring_edges_s(self) -> Floats:
        """The ring's quantiles, as at least two numbers."""
        given = self.ring_quantiles_s or (0.0,)
        return np.resize(given, max(len(given), 2))

    def rung_within(self, t_s: ArrayLike) -> Floats:
        """The chance that a ringing phone is picked up within `t_s` seconds."""
        edges_s = self.ring_edges_s
        return np.interp(np.asarray(t_s, dtype=float), edges_s, np.linspace(0, 1, len(edges_s)), 0, 1)
