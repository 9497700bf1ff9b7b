"""Converts a centre to the record arrays that the kernel works on. `kernel.state` describes them."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ccstats.queueing.patience import Floats

from .call_type import CallType
from .centre import Centre
from .draws import Draws, Streams
from .kernel import state
from .limits import MAX_AGENTS
from .policies import Announcement
from .pool import Pool
from .roster import build_roster
from .slots import by_slot

Fields = dict[str, Any]

# Whether the first and the second type of a ratio policy go ahead while the ratio is too low, by rule.
_AHEAD_IF_BELOW = {1: (False, True), 2: (True, True), 3: (False, False)}


class KernelLayout:
    """The records that all replications share. `fresh_state` copies them for one replication."""

    def __init__(self, centre: Centre, edges_s: Floats, *, tau_s: float, short_s: float) -> None:
        self.centre, self.edges_s = centre, edges_s
        self.roster = build_roster(centre, edges_s)
        self._type_numbers = {kind.name: number for number, kind in enumerate(centre.types)}
        self._pool_numbers = {pool.name: number for number, pool in enumerate(centre.pools)}
        self._tables: list[float] = []
        self._lines: list[Fields] = []
        self._links: list[Fields] = []
        self._pool_links: list[int] = []
        types = [self._add_type(number, kind, tau_s) for number, kind in enumerate(centre.types)]
        pools = [self._add_pool(number, pool) for number, pool in enumerate(centre.pools)]
        self._records = {
            "run": _records(state.RUN, [self._run_fields() | {"short_s": short_s}]),
            "types": _records(state.TYPE, types),
            "lines": _records(state.LINE, self._lines),
            "links": _records(state.LINK, self._links),
            "pools": _records(state.POOL, pools),
            "pool_links": np.array(self._pool_links, dtype=np.int64),
            "tables": np.array(self._tables, dtype=float),
        }

    @property
    def gauge_count(self) -> int:
        return state.GAUGES_EACH * (len(self.centre.types) + len(self.centre.pools))

    def fresh_state(self, draws: Draws, streams: Streams, max_calls: int) -> state.State:
        """Return the state of an empty centre, with room for `max_calls` attempts."""
        agent_count = len(self.roster.agent_names)
        s = state.State(
            **{name: records.copy() for name, records in self._records.items()},
            agents=np.zeros(agent_count, state.AGENT),
            calls=np.zeros(max_calls, state.CALL),
            heap=np.empty(3 * max_calls + 2 * agent_count + len(self._links) + 8, state.EVENT),
            lists=np.empty(
                (max_calls + len(self._lines) + len(self.centre.pools) + agent_count, 2), np.int64
            ),
            gauges=np.zeros(self.gauge_count, state.GAUGE),
            draws=draws.table,
        )
        s.heap[0] = 0
        s.run["first_attempts"] = draws.first_attempts
        s.types["spares"] = draws.spares
        s.types["first_spare"] = draws.first_attempts + np.cumsum(draws.spares) - draws.spares
        s.types["key"] = [streams.key("callers", kind.name) for kind in self.centre.types]
        s.pools["key"] = [streams.key("jobs", p.name) if p.back_office else 0 for p in self.centre.pools]
        s.agents["pool"] = self.roster.agent_pools
        nodes = np.arange(max_calls, len(s.lists))
        s.lists[max_calls:] = nodes[:, None]
        first_agent = len(s.lines) + len(s.pools)
        s.lines["node"], s.pools["node"] = nodes[: len(s.lines)], nodes[len(s.lines) : first_agent]
        s.agents["node"] = nodes[first_agent:]
        return s

    def _run_fields(self) -> Fields:
        centre = self.centre
        starts_s = np.where(by_slot(centre.closed, self.edges_s), np.inf, self.edges_s[:-1])
        first_opening, _ = self._add_table(np.minimum.accumulate(starts_s[::-1])[::-1])
        fields = {"end_s": centre.end_s, "last_slot": centre.interval_count, "first_opening": first_opening}
        if centre.trunks is not None:
            fields |= {"has_trunks": True, "free_trunks": centre.trunks}
        if policy := centre.ratio_policy:
            first, second = self._type_numbers[policy.first], self._type_numbers[policy.second]
            fields |= {"ratio": policy.ratio, "ratio_first": first, "ratio_second": second}
        return fields

    def _add_table(self, values: ArrayLike) -> tuple[int, int]:
        """Append values to `State.tables`, and return the indexes of the first and the last."""
        first = len(self._tables)
        self._tables += np.asarray(values, dtype=float).tolist()
        return first, len(self._tables) - 1

    def _add_type(self, number: int, kind: CallType, tau_s: float) -> Fields:
        copied = ("to_agent", "redial_probability", "repeat_probability", "repeat_delay_s")
        fields = (
            {name: getattr(kind, name) for name in copied}
            | self._policy_fields(kind)
            | self._flow_fields(kind)
        )
        fields |= {
            "tau_s": tau_s if kind.tau_s is None else kind.tau_s,
            "talk_share": 1 - kind.wrap_share,
            "queue_limit": math.inf if kind.queue_limit is None else kind.queue_limit,
            "timeout_s": math.inf if kind.timeout_s is None else kind.timeout_s,
            "last_first": kind.discipline == "lcfs",
            "gauges": state.GAUGES_EACH * number,
            "first_line": len(self._lines),
        }
        share_so_far = 0.0
        for share, stages in self.centre.routes(kind):
            share_so_far += share
            for ahead in (False, True) if fields.get("in_ratio") else (False,):
                first_link = len(self._links)
                self._links.extend(self._route_links(kind, stages, ahead=ahead))
                line = {"type": number, "share_so_far": share_so_far}
                self._lines.append(line | {"first_link": first_link, "end_link": len(self._links)})
        return fields | {"last_line": len(self._lines) - 1}

    def _flow_fields(self, kind: CallType) -> Fields:
        flow = kind.call_flow
        fields: Fields = {"greeting_s": flow.greeting_s, "rounding_s": flow.rounding_s}
        fields["first_ring"], fields["last_ring"] = self._add_table(flow.ring_edges_s)
        # A phase or an exit is a pair: the chance of it or an earlier one, and its seconds.
        shares, means_s = np.transpose(kind.redial_delays or [(1, kind.redial_delay_s)])
        phases = np.column_stack([np.cumsum(shares), means_s])
        fields["first_phase"], fields["last_phase"] = self._add_table(phases.ravel())
        shares, after_s = np.transpose([*((one.share, one.after_s) for one in flow.exits), (1, math.inf)])
        exits = np.column_stack([1 - np.cumprod(1 - shares), after_s])
        fields["first_exit"], fields["last_exit"] = self._add_table(exits.ravel())
        return fields

    def _policy_fields(self, kind: CallType) -> Fields:
        message = kind.announcement or Announcement()
        fields: Fields = {"patience_weight": message.patience_weight, "call_back_after_s": math.inf}
        fields["first_joining"], fields["last_joining"] = self._add_table(list(message.joining) or [1])
        fields["first_delay"], fields["last_delay"] = self._add_table(list(message.delays_s) or [0])
        if kind.call_break:
            fields |= {"break_s": kind.call_break.break_s, "resume_s": kind.call_break.resume_s}
        if offer := kind.call_back:
            fields |= {
                "call_back_type": self._type_numbers[offer.to],
                "call_back_share": offer.share,
                "call_back_after_s": offer.after_s,
                "call_back_at_queue": offer.at_queue,
            }
        if (policy := self.centre.ratio_policy) and kind.name in (policy.first, policy.second):
            ahead_if_below = _AHEAD_IF_BELOW[policy.rule][kind.name == policy.second]
            fields |= {"in_ratio": True, "ahead_if_below": ahead_if_below}
            fields["ahead_otherwise"] = kind.name == policy.first
        return fields

    def _route_links(self, kind: CallType, stages: list[tuple[str, ...]], *, ahead: bool) -> Iterator[Fields]:
        aht_s = kind.mean_aht_s
        for stage, names in enumerate(stages):
            for name in names:
                prefers = list(self.centre.pools[self._pool_numbers[name]].prefers)
                preference = len(prefers) - prefers.index(kind.name) if kind.name in prefers else 0
                yield {
                    "line": len(self._lines),
                    "pool": self._pool_numbers[name],
                    "stage": stage,
                    "rank": (preference << 32) + 2 * int(kind.priority) + ahead,
                    "slowdown": kind.aht_by_pool_s.get(name, aht_s) / aht_s,
                    "after_s": kind.overflow_after_s.get(name, 0.0),
                    "at_queue": kind.overflow_at_queue.get(name, 1),
                    "credit_s": kind.credit_s,
                }

    def _add_pool(self, number: int, pool: Pool) -> Fields:
        own = [place for place, link in enumerate(self._links) if link["pool"] == number]
        fields = {
            "unlogged_wrap_s": pool.unlogged_wrap_s,
            "preempts": pool.shift_end == "preempt",
            "gauges": state.GAUGES_EACH * (len(self.centre.types) + number),
            "first_link": len(self._pool_links),
            "end_link": len(self._pool_links) + len(own),
        }
        self._pool_links += sorted(own, key=lambda place: -self._links[place]["rank"])
        if work := pool.back_office:
            thresholds = by_slot(MAX_AGENTS if work.threshold is None else work.threshold, self.edges_s)
            fields |= {"job_s": work.job_s, "between_calls": work.between_calls, "in_break": work.in_break}
            fields |= {"first_threshold": self._add_table(thresholds)[0], "target_sl1": work.target_sl1 or 0}
            fields["adaptive_threshold"] = MAX_AGENTS
        return fields


def _records(dtype: np.dtype, rows: list[Fields]) -> np.ndarray:
    """Build a record array. Fields that a row leaves out are 0."""
    return np.array([tuple(row.get(name, 0) for name in dtype.names or ()) for row in rows], dtype)
