"""What would offering a call-back do?

A caller who has waited a set time is offered a call-back, and accepts with a fixed chance. An agent rings
back only when nobody is on hold, and always gets through.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from numpy.typing import ArrayLike

from ccstats.queueing import Patience
from ccstats.queueing.operations.inputs import HOUR_S
from ccstats.queueing.single_queue import NO_ABANDONMENT
from ccstats.simulate import CallBack, CallType, Centre, Pool, Results

from .days import DEFAULT_CALLS, by_hour, simulate_days


@dataclass(frozen=True)
class CallBackOutcome:
    """Shares and waits are of inbound calls. One who takes the offer is not answered in time."""

    after_s: float | None
    """When the offer is made; None for never."""
    sl1: float
    sl7: float
    sl7_change_margin: float
    """The half-width of a 95% interval for the change in `sl7` that the offer makes."""
    mean_wait_s: float
    """Time on hold."""
    called_back: float
    call_back_delay_s: float
    owed_at_close: float
    """Call-backs still to be made at the end of the day. The delay assumes that agents stay to make them."""
    occupancy: float


@dataclass(frozen=True)
class CallBackEffect:
    without: CallBackOutcome
    offers: tuple[CallBackOutcome, ...]


def call_back_effect(
    calls_per_hour: ArrayLike,
    aht_s: float,
    agents: ArrayLike,
    *,
    accept: float,
    seed: int,
    after_s: Sequence[float] = (30, 60, 120),
    at_queue: int = 1,
    patience: Patience = NO_ABANDONMENT,
    redial_probability: float = 0,
    tau_s: float = 20,
    hours: int = 8,
    calls: float = DEFAULT_CALLS,
) -> CallBackEffect:
    """Simulate the same days without the offer and with it. First attempts and agents may be by the hour.

    The offer goes only to callers who brought the queue to at least `at_queue`.
    """
    demand, staff = by_hour(calls_per_hour, agents, hours)
    inbound = CallType(
        name="inbound",
        calls_per_hour=demand,
        aht_s=aht_s,
        patience=patience,
        redial_probability=redial_probability,
    )
    outbound = CallType(name="call-backs", aht_s=aht_s, priority=-1)
    offers = [
        CallBack(to=outbound.name, share=accept, after_s=wait_s, at_queue=at_queue) for wait_s in after_s
    ]

    def days(offer: CallBack | None) -> Results:
        types = [replace(inbound, call_back=offer), outbound]
        centre = Centre(types=types, pools=[Pool(name="agents", agents=staff)], interval_s=HOUR_S)
        return simulate_days(centre, seed=seed, calls=calls, tau_s=tau_s)

    without = days(None)
    outcomes = tuple(_outcome(offer.after_s, days(offer), without) for offer in offers)
    return CallBackEffect(_outcome(None, without, without), outcomes)


def _outcome(after_s: float | None, days: Results, without: Results) -> CallBackOutcome:
    change = days.difference(without, "sl7", of="inbound")
    return CallBackOutcome(
        after_s=after_s,
        **{name: days.measure(name, of="inbound").value for name in ("sl1", "sl7", "mean_wait_s")},
        sl7_change_margin=change.upper - change.value,
        called_back=days.measure("p_diverted", of="inbound").value,
        call_back_delay_s=days.measure("asa_s", of="call-backs").value,
        owed_at_close=days.measure("queue_length", of="call-backs").value,
        occupancy=days.measure("occupancy").value,
    )
