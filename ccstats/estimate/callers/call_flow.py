"""What the ACD does to calls besides queueing them, as the latest weeks show it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ccstats.notes import Note
from ccstats.queueing import CallFlow, Exit

from ..uncertainty import Estimate
from .exits import MIN_CALLS, fit_exits
from .lead_in import LeadInFit, fit_lead_in, waits_until_offered

RECENT_WEEKS = 8
"""Greetings and time-outs are settings of the ACD, so older weeks may show others."""
_CLOSED_S = 900
_MIN_SHARE_WHOLE_SECONDS = 0.95


@dataclass(frozen=True)
class CallFlowFit:
    """The greeting, ringing and exits of one team or queue.

    Attributes:
        lead_in: The ringing and greeting.
        waits: The waits until calls were offered or left, by `queue`, with each row's `greeting_s`.
        rounding_s: Half a second if the log has whole seconds, and otherwise 0.
        untimed_exits: Diverted calls without a wait.
    """

    lead_in: LeadInFit
    waits: pd.DataFrame
    rounding_s: float
    untimed_exits: int = 0

    @property
    def exits(self) -> pd.DataFrame:
        """The rows of the table `queue_exits`."""
        return fit_exits(self.waits, self.waits["greeting_s"].to_numpy(float), self.lead_in.longest_ring_s)

    @property
    def row(self) -> dict[str, Any]:
        """The row of the table `call_flow_fit`."""
        lead_in, diverted = self.lead_in, int(self.waits["diverted"].sum())
        exits_reason = None
        if self.untimed_exits > diverted:
            exits_reason = Note("untimed_exits", "the data does not say how long diverted calls had waited")
        elif 0 < diverted < MIN_CALLS:
            exits_reason = Note(
                "few_exits", f"{MIN_CALLS} diverted calls are needed, and there are {diverted}"
            )
        return {
            "calls": lead_in.calls,
            "ring_s": lead_in.ring_s.value,
            "ring_se_s": lead_in.ring_s.se,
            "ring_quantiles_s": list(lead_in.ring_quantiles_s),
            "ring_source": lead_in.ring_source,
            "greeting_s": lead_in.greeting_s.value,
            "greeting_se_s": lead_in.greeting_s.se,
            "rounding_s": self.rounding_s,
            "reason": lead_in.greeting_s.reason,
            "exits_reason": exits_reason,
        }

    @property
    def flow(self) -> CallFlow:
        """The fit as the formulas and the simulator take it."""
        return stored_flow(self.row, self.exits.to_dict("records"))

    def of_queue(self, queue: str) -> "CallFlowFit":
        """The fit for one of the team's queues: its own greeting and exits, and the team's ringing."""
        lead_in = replace(self.lead_in, greeting_s=self.lead_in.greeting_of(queue))
        return CallFlowFit(lead_in, self.waits[self.waits["queue"] == queue], self.rounding_s)


def fit_call_flow(calls: pd.DataFrame) -> CallFlowFit:
    """Fit one team's `calls`, which are as for `fit_lead_in`, with `queue` and the flag `abandoned`."""
    arrived_s = calls["arrived_s"].to_numpy(float)
    calls = calls.iloc[np.searchsorted(arrived_s, arrived_s.max(initial=0) - RECENT_WEEKS * 7 * 86400) :]
    lead_in = fit_lead_in(calls)
    diverted = ~calls["answered"] & ~calls["abandoned"]
    # A voicemail that takes every call after hours says nothing of what happens while agents are there.
    counted = (~diverted | _while_open(calls)).to_numpy()
    timed = (calls["wait_s"] >= 0).to_numpy()
    rows = pd.DataFrame(
        {
            "queue": calls["queue"],
            "wait_s": calls["wait_s"].round(1),
            "abandoned": calls["abandoned"],
            "censored": ~calls["abandoned"],
            "diverted": diverted,
        }
    )
    waits = rows[counted & timed].groupby(["queue", "wait_s"], observed=True).sum().reset_index()
    waits = waits_until_offered(waits, lead_in)
    positive_s = calls["wait_s"][calls["wait_s"] > 0]
    is_rounded = len(positive_s) and np.mean(positive_s % 1 == 0) >= _MIN_SHARE_WHOLE_SECONDS
    untimed = int(np.sum(diverted & counted & ~timed))
    return CallFlowFit(
        lead_in, waits.assign(greeting_s=lead_in.greetings_s(waits)), 0.5 if is_rounded else 0, untimed
    )


def pooled_call_flow(teams: Sequence[CallFlowFit]) -> CallFlowFit:
    """The whole centre's fit: its teams' exits together, and the mean of their greetings and rings."""
    if len(teams) == 1:
        return teams[0]
    waits = pd.concat([team.waits for team in teams], ignore_index=True)
    rounding_s, untimed = max(team.rounding_s for team in teams), sum(team.untimed_exits for team in teams)
    measured = [team for team in teams if team.lead_in.calls]
    if not measured:
        return CallFlowFit(teams[0].lead_in, waits, rounding_s, untimed)
    parts = [team.lead_in for team in measured]
    shares = np.array(
        [team.waits[["abandoned", "censored"]].to_numpy().sum() + 1 for team in measured], float
    )
    shares /= shares.sum()

    def mean(estimates: list[Estimate]) -> Estimate:
        values, errors = np.array([(each.or_else(0), each.se or 0) for each in estimates]).T * shares
        return Estimate(float(values.sum()), float(np.linalg.norm(errors)))

    size = max(len(part.ring_quantiles_s) for part in parts)
    quantiles_s = shares @ np.array([part.ring_quantiles_s or (0.0,) * size for part in parts])
    lead_in = LeadInFit(
        sum(part.calls for part in parts),
        mean([part.ring_s for part in parts]),
        mean([part.greeting_s for part in parts]),
        tuple(quantiles_s.tolist()),
        min(part.ring_source or "inferred" for part in parts),
        longest_ring_s=max(part.longest_ring_s for part in parts),
    )
    return CallFlowFit(lead_in, waits, rounding_s, untimed)


def stored_flow(fit: Mapping[str, Any], exits: Iterable[Mapping[Any, Any]]) -> CallFlow:
    """From a row of `call_flow_fit` and its rows of `queue_exits`. What is unknown is taken as none."""
    return CallFlow(
        greeting_s=fit["greeting_s"] or 0,
        ring_quantiles_s=tuple(fit["ring_quantiles_s"] or ()),
        exits=tuple(Exit(row["after_s"], row["share"]) for row in exits),
        rounding_s=fit["rounding_s"] or 0,
    )


def _while_open(calls: pd.DataFrame) -> np.ndarray:
    """Whether someone was at work around each arrival: on a call shortly before, and on one shortly after."""
    arrived_s, answered = calls["arrived_s"].to_numpy(float), calls["answered"].to_numpy(bool)
    began_s = arrived_s[answered]
    ended_s = began_s + calls[["wait_s", "handle_s"]].fillna(0).to_numpy(float).sum(axis=1)[answered]
    after = np.searchsorted(began_s, arrived_s)
    busy_until_s = np.append(-np.inf, np.maximum.accumulate(ended_s))[after]
    next_s = np.append(began_s, np.inf)[after]
    return np.asarray((arrived_s - busy_until_s <= _CLOSED_S) & (next_s - arrived_s <= 4 * _CLOSED_S))
