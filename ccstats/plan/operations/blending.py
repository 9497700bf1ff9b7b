"""Blending over a day, with a fixed threshold or with one that follows the day's service level."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ccstats.errors import InputError
from ccstats.queueing import Patience
from ccstats.queueing.operations.inputs import HOUR_S, seconds, whole
from ccstats.queueing.patience import NO_ABANDONMENT
from ccstats.simulate import BackOffice, CallType, Centre, Estimate, Pool

from .days import DEFAULT_CALLS, by_hour, simulate_days


@dataclass(frozen=True)
class BlendedDays:
    """What blending gives over the simulated days.

    Attributes:
        emails_per_hour: E-mails finished by the whole team.
        sl1: The share of calls answered within `tau_s`.
        sl7: The share of calls abandoned.
        sl1_p10: The service level that nine days in ten reach.
    """

    emails_per_hour: Estimate
    sl1: Estimate
    sl7: Estimate
    sl1_p10: float


def simulate_blend(
    calls_per_hour: ArrayLike,
    aht_s: float,
    agents: ArrayLike,
    *,
    seed: int,
    threshold: float | None = None,
    target_sl1: float | None = None,
    email_s: float | None = None,
    patience: Patience = NO_ABANDONMENT,
    tau_s: float = 20,
    hours: int = 8,
    updates_per_hour: int = 4,
    calls: float = DEFAULT_CALLS,
) -> BlendedDays:
    """Simulate days on which agents write e-mails between calls, under a fixed or an adaptive threshold.

    The adaptive threshold c starts at the s agents. At each update it rises by 1 − c/s if the day so far is
    above the target, and falls by c/s if it is below. Frequent updates make it swing, which costs e-mails.

    Args:
        calls_per_hour: One rate, or one for each hour of the day.
        aht_s: The mean handle time of a call, in seconds.
        agents: One number, or one for each hour.
        seed: Fixes the random numbers.
        threshold: An agent starts an e-mail only if at most this many would then be busy.
        target_sl1: Instead of `threshold`, the service level for the adaptive rule to hold.
        email_s: The mean time for an e-mail, in seconds; by default `aht_s`.
        patience: How long a caller waits before hanging up.
        tau_s: The service level counts calls answered within this many seconds.
        hours: The length of the day, if neither calls nor agents are given by the hour.
        updates_per_hour: How often the adaptive threshold moves.
        calls: About how many calls to simulate; fewer are if e-mails could far outnumber them.

    Returns:
        The e-mails done and the service that calls get.
    """
    if (threshold is None) == (target_sl1 is None):
        raise InputError("Give either a threshold, or a target_sl1 for the adaptive rule.")
    updates = whole("updates_per_hour", updates_per_hour, most=360)
    demand, staff = (np.repeat(values, updates) for values in by_hour(calls_per_hour, agents, hours))
    job_s = seconds("The e-mail time", aht_s if email_s is None else email_s)
    emails = BackOffice(job_s=job_s, threshold=threshold, target_sl1=target_sl1)
    centre = Centre(
        types=[CallType(name="calls", calls_per_hour=demand, aht_s=aht_s, patience=patience)],
        pools=[Pool(name="agents", agents=staff, back_office=emails)],
        interval_s=HOUR_S / updates,
    )
    # An e-mail takes time to simulate too. Where over four fit in for each call, simulate fewer calls.
    share_of_calls = min(demand.sum() / (staff.sum() * HOUR_S / job_s) * 4, 1)
    days = simulate_days(centre, seed=seed, calls=calls, tau_s=tau_s, share_of_calls=share_of_calls)
    poor_day = float(np.nanquantile(days.samples("sl1"), 0.1))
    return BlendedDays(days.measure("jobs_per_hour"), days.measure("sl1"), days.measure("sl7"), poor_day)
