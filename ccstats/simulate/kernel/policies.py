"""The decisions of the operating policies. `ccstats.simulate.policies` describes them."""

import math
from typing import Any

from . import rng, state
from .tools import compiled


@compiled
def pool_uniform(pool: Any) -> float:
    """Draw the next uniform number of the pool's own stream."""
    pool.key = rng.scramble(pool.key, rng.NEXT_KEY)
    return rng.uniform(pool.key, rng.JOIN)


@compiled
def job_time_s(pool: Any) -> float:
    return -pool.job_s * math.log(1.0 - pool_uniform(pool))


@compiled
def hear_announcement(tables: Any, kind: Any, call: Any) -> None:
    """Change the patience of a caller who must wait. Balking is a patience of 0."""
    joining = tables[min(kind.first_joining + call.queue_met, kind.last_joining)]
    delay_s = tables[min(kind.first_delay + call.queue_met, kind.last_delay)]
    if call.patience_s < delay_s or (joining < 1 and rng.uniform(call.key, rng.JOIN) >= joining):
        call.patience_s = 0.0
    elif kind.patience_weight == 0:  # 0·∞ would be NaN
        call.patience_s = delay_s
    else:
        call.patience_s = delay_s + kind.patience_weight * (call.patience_s - delay_s)


@compiled
def ratio_puts_ahead(run: Any, types: Any, kind: Any) -> int:
    """1 if the abandonment ratio so far sends this type to the priority line, else 0."""
    first, second = types[run.ratio_first], types[run.ratio_second]
    below = second.answered > 0 and (
        first.abandoned * second.offered < run.ratio * second.abandoned * first.offered
    )
    return kind.ahead_if_below if below else kind.ahead_otherwise


@compiled
def break_time_s(gauges: Any, kind: Any, pool: Any, call: Any) -> float:
    """Draw the length of a call's break plus its last stage. A job begun in the break lengthens the break."""
    break_s = kind.break_s * rng.exponential(call.key, rng.BREAK)
    if pool.in_break > 0 and pool_uniform(pool) < pool.in_break:
        worked_s = 0.0
        while worked_s < break_s:
            worked_s += job_time_s(pool)
            gauges[pool.gauges + state.JOBS_DONE].level += 1
        break_s = worked_s
    return break_s + kind.resume_s * rng.exponential(call.key, rng.RESUME)


@compiled
def wants_job(pool: Any, after_job: bool) -> bool:
    """Whether an agent who finds no call turns to back-office work."""
    if pool.busy + 1 > pool.threshold + pool_uniform(pool):
        return False
    return after_job or pool_uniform(pool) < pool.between_calls


@compiled
def set_threshold(run: Any, tables: Any, pool: Any) -> None:
    """Set the back-office threshold for the slot that begins, from the table or by the adaptive rule."""
    if pool.target_sl1 == 0:
        pool.threshold = tables[pool.first_threshold + run.slot]
        return
    agents = max(pool.idle + pool.busy, 1)
    level = min(pool.adaptive_threshold, agents)
    surplus = run.answered_in_tau - pool.target_sl1 * run.offered
    if surplus != 0:
        level += (surplus > 0) - level / agents
    pool.adaptive_threshold, pool.threshold = level, math.floor(level + 0.5)
