"""How much e-mail can agents do between calls?

An agent who finds no call starts an e-mail if at most `threshold` agents would then be busy. E-mails never
run out, and a call does not interrupt one. A threshold of 7.3 is 8 with chance 0.3 at each decision.
"""

import math
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from ccstats.errors import InputError

from ..checks import checked
from ..measures import TOLERANCE, slack, steady_state_measures
from ..patience import NO_ABANDONMENT, Floats, Patience
from ..search import least, root
from ..single_queue import performance
from ..targets import DEFAULT_TARGETS, Targets
from .birth_death import queue_shares, stationary
from .chain import Chain
from .inputs import HOUR_S, markov_patience, rate_per_s, require_stable, seconds, whole

BLEND_MEASURES = ("sl1", "sl7", "asa_s", "occupancy")


@dataclass(frozen=True)
class Blend:
    """The steady state of a team that does e-mail between calls.

    Attributes:
        threshold: The most agents who may be busy once an e-mail is started.
        emails_per_hour: The e-mails done by the whole team.
        sl1: The share of offered calls that are answered within tau_s.
        sl7: The share of offered calls that hang up.
        asa_s: The mean wait of answered calls, in seconds.
        p_wait: The share of calls that find every agent busy.
        occupancy: The share of the agents' time on calls and e-mails together.
    """

    threshold: float
    emails_per_hour: float
    sl1: float
    sl7: float
    asa_s: float
    p_wait: float
    occupancy: float


@dataclass(frozen=True)
class BestBlend:
    """The thresholds that give the most e-mail within the targets.

    Attributes:
        fixed: The highest whole threshold that meets them.
        mixed: The mix of it and the next that meets them exactly.
        targets_met: False if they are missed even without e-mail. The threshold is then 0.
    """

    fixed: Blend
    mixed: Blend
    targets_met: bool


def blend(
    calls_per_hour: float,
    aht_s: float,
    agents: int,
    threshold: float,
    *,
    email_s: float | None = None,
    patience: Patience = NO_ABANDONMENT,
    tau_s: float = 20,
) -> Blend:
    """The exact steady state of a team that does e-mail between calls.

    E-mails never run out, and a call does not interrupt one.

    Args:
        calls_per_hour: The arrival rate.
        aht_s: The mean handle time, in seconds.
        agents: The number of agents.
        threshold: A free agent starts an e-mail if at most this many would then be busy. 7.3 means 8 with the
            chance 0.3 at each decision, and 7 otherwise.
        email_s: The mean time for an e-mail, in seconds. By default it is `aht_s`.
        patience: How long callers will wait. If `email_s` differs from `aht_s`, it must be `NoAbandonment`,
            `Exponential` or `Balking`.
        tau_s: The wait in seconds that counts as in time.

    Returns:
        The `emails_per_hour`, with the calls' `sl1`, `sl7`, `asa_s` and `p_wait`, and the `occupancy`.

    Example:
        >>> from ccstats.queueing.operations import blend
        >>> team = blend(calls_per_hour=60, aht_s=300, agents=10, threshold=8)
        >>> round(team.emails_per_hour, 1), round(team.sl1, 3)
        (45.5, 0.811)
    """
    arrivals = rate_per_s("calls_per_hour", calls_per_hour)
    agents = whole("agents", agents)
    email_s = seconds("aht_s", aht_s) if email_s is None else seconds("email_s", email_s)
    checked("threshold", threshold, minimum=0, maximum=agents)
    require_stable(arrivals, agents / seconds("aht_s", aht_s), patience)
    seconds("tau_s", tau_s, may_be_zero=True)
    team = _BlendedTeam(arrivals, aht_s, email_s, agents, threshold, patience, tau_s)
    return team.with_equal_times() if email_s == aht_s or threshold == 0 else team.with_unequal_times()


def best_blend(
    calls_per_hour: float,
    aht_s: float,
    agents: int,
    targets: Targets = DEFAULT_TARGETS,
    *,
    email_s: float | None = None,
    patience: Patience = NO_ABANDONMENT,
    tau_s: float = 20,
) -> BestBlend:
    """The threshold of `blend` that gives the most e-mail within the targets.

    Args:
        calls_per_hour: The arrival rate.
        aht_s: The mean handle time, in seconds.
        agents: The number of agents.
        targets: Limits on any of sl1, sl7, asa_s and occupancy.
        email_s: The mean time for an e-mail, in seconds. By default it is `aht_s`.
        patience: How long callers will wait, as for `blend`.
        tau_s: The wait in seconds that counts as in time.

    Returns:
        The best whole threshold (`fixed`), the best fractional one (`mixed`), and whether the targets can be
        met at all (`targets_met`).
    """
    limits = targets.limits()
    if unknown := limits.keys() - set(BLEND_MEASURES):
        raise InputError(f"Blending has no target {min(unknown)}. Use {', '.join(BLEND_MEASURES)}.")
    at = cache(partial(blend, calls_per_hour, aht_s, agents, email_s=email_s, patience=patience, tau_s=tau_s))

    def spare(threshold: float) -> float:
        return slack(limits, vars(at(threshold))) + TOLERANCE

    if spare(0) < 0:
        return BestBlend(at(0), at(0), targets_met=False)
    fixed = int(agents) - least(lambda free: free >= agents or spare(agents - free) >= 0, may_be_zero=True)
    # Stay just below the root, where the targets are sure to hold.
    mixed = fixed if fixed == agents else max(root(spare, fixed, fixed + 1, tolerance=1e-7) - 2e-7, fixed)
    return BestBlend(at(fixed), at(mixed), targets_met=True)


@dataclass(frozen=True)
class _BlendedTeam:
    """The checked inputs of `blend`, with `arrivals` per second, and its two ways of solving them."""

    arrivals: float
    aht_s: float
    email_s: float
    agents: int
    threshold: float
    patience: Patience
    tau_s: float

    def _restarts(self, busy: np.ndarray) -> Floats:
        """The chance that one of this many busy agents, on finishing, starts an e-mail."""
        return np.clip(self.threshold + 1 - busy, 0, 1)

    def with_equal_times(self) -> Blend:
        """Solve for e-mails that take as long as calls, with any patience.

        While all agents are busy, the queue is that of one agent who is as fast as all of them together.
        """
        fast = performance(
            self.arrivals * HOUR_S, self.aht_s / self.agents, 1, patience=self.patience, tau_s=self.tau_s
        )
        busy = np.arange(math.floor(self.threshold), self.agents + 1.0)
        finishing = busy / self.aht_s
        finishing[-1] = self.arrivals * max(1 - fast.p_wait, 1e-300) / fast.p_wait  # with nobody waiting
        restarts = self._restarts(busy)
        shares = stationary(self.arrivals, (finishing * (1 - restarts))[1:])
        scale = shares[-1] / fast.p_wait
        return self._blend(
            emails=float(shares @ (finishing * restarts)),
            answered_in_tau=1 - scale * (1 - fast.sl1),
            abandoned=scale * fast.sl7,
            answered_wait_s=scale * np.nan_to_num(fast.asa_s) * (1 - fast.sl7),
            delayed=shares[-1],
        )

    def with_unequal_times(self) -> Blend:
        """Solve a Markov chain in two dimensions, with enough places that the queue is almost never full."""
        joining, hazard = markov_patience(self.patience)
        places = len(queue_shares(lambda _: self.arrivals * joining, self.agents / self.aht_s, hazard))
        while (shares := self._shares(places))[-1].sum() > 1e-9:
            places *= 2
        queue = shares[-places - 1 :]
        p_wait = queue.sum()
        in_time, answered, wait_s = joining * self._waits(queue)
        return self._blend(
            emails=shares.sum(axis=0) @ np.arange(shares.shape[1]) / self.email_s,
            answered_in_tau=1 - p_wait + in_time,
            abandoned=p_wait - answered if self.patience.share_never_leaving < 1 else 0,
            answered_wait_s=wait_s,
            delayed=p_wait,
        )

    def _shares(self, places: int) -> Floats:
        """The long-run shares. Rows count the jobs present, from the threshold up; columns, the e-mails."""
        joining, hazard = markov_patience(self.patience)
        erlangs = self.arrivals * self.aht_s
        likely = max(self.agents - erlangs, 0) + 8 * math.sqrt(erlangs) + 8
        width = math.ceil(min(self.threshold, likely)) + 1
        levels = np.arange(math.floor(self.threshold), self.agents + places + 1)
        chain = Chain(len(levels) * width, "Leave out the e-mail time, or use `simulate_blend`.")
        state, jobs, emails = np.arange(chain.size).reshape(-1, width), levels[:, None], np.arange(width)
        busy = np.minimum(jobs, self.agents)
        possible = emails <= busy
        calls_end, emails_end = possible * (busy - emails) / self.aht_s, possible * emails / self.email_s
        restarts = self._restarts(jobs) * (jobs <= self.agents)
        arriving = possible * (jobs < levels[-1]) * np.where(jobs < self.agents, 1, joining)
        chain.add(state, state + width, self.arrivals * arriving)
        chain.add(state, state - width, calls_end * (1 - restarts) + (jobs - busy) * hazard)
        chain.add(state, state - width - 1, emails_end * (1 - restarts))
        chain.add(state, state + 1, calls_end * restarts * (emails < width - 1))
        return chain.stationary().reshape(state.shape)

    def _waits(self, queue: Floats) -> Floats:
        """Per call, if all delayed callers join: those answered in time, those answered, and their wait."""
        from scipy.sparse import eye_array
        from scipy.sparse.linalg import expm_multiply, splu

        _, hazard = markov_patience(self.patience)
        width = queue.shape[1]
        chain = Chain(queue.size + width)  # the first row is "answered"
        state = np.arange(width, chain.size).reshape(queue.shape)
        ahead, emails = np.arange(len(queue))[:, None], np.arange(width)
        chain.add(state, state - width, (self.agents - emails) / self.aht_s + ahead * hazard)
        chain.add(state, state - width - 1, emails / self.email_s)
        rates = chain.generator()[width:]
        waiting = (rates[:, width:] - hazard * eye_array(queue.size)).tocsc()
        solve = splu(-waiting, permc_spec="NATURAL").solve
        answered = solve(rates[:, :width].sum(axis=1))
        if -waiting.diagonal().min() * self.tau_s > 1e5:
            raise InputError("tau_s is too long beside these handle times and this patience. Shorten it.")
        answered_late = expm_multiply(waiting * self.tau_s, answered)
        return np.array([answered - answered_late, answered, solve(answered)]) @ queue.ravel()

    def _blend(self, emails: float, abandoned: float, **counts: float) -> Blend:
        """The result, from the e-mails done a second and the counts per call."""
        answered = 1 - np.clip(abandoned, 0, 1)
        busy = self.arrivals * answered * self.aht_s + emails * self.email_s
        counts |= {"answered": answered, "abandoned": abandoned, "busy_s": busy, "duty_s": self.agents}
        measures = steady_state_measures((*BLEND_MEASURES, "p_wait"), **counts)
        if not answered:
            measures["asa_s"] = math.inf
        return Blend(self.threshold, float(emails) * HOUR_S, **measures)
