"""The records that the event loop reads and writes, and the codes in them."""

from typing import Any, NamedTuple

import numpy as np

NONE = -1

# Events. The first four make a new call, and are kept as its `attempt`.
FIRST, REDIAL, REPEAT, CALL_BACK, LEAVE_MENU, DEADLINE, OVERFLOW, HANG_UP, FINISH, JOIN = range(10)
# Timetabled events, in the order taken at one instant: the next shift logs in before the last logs out.
LOG_IN, LOG_OUT, TICK = range(10, 13)

# Outcomes.
WAITING, ANSWERED, ABANDONED, DIVERTED, MENU, BLOCKED = range(6)

# The rows of `State.draws`.
ARRIVAL_S, TYPE_NUMBER, WORK_S, PATIENCE_S, MENU_S = range(5)

# Each type and each pool owns three gauges, starting at its `gauges`. The orbit is the callers due to redial.
IN_QUEUE, IN_SERVICE, IN_ORBIT = range(3)
ON_CALLS, PRESENT, JOBS_DONE = range(3)
GAUGES_EACH = 3


def _record(*, floats: str = "", integers: str = "", keys: str = "", codes: str = "") -> np.dtype:
    kinds = {"f8": floats, "i8": integers, "u8": keys, "i1": codes}
    return np.dtype([(name, kind) for kind, names in kinds.items() for name in names.split()], align=True)


RUN = _record(
    floats="end_s short_s ratio",
    integers="first_attempts calls slot last_slot first_opening free_trunks offered answered_in_tau "
    "ratio_first ratio_second",
    codes="has_trunks",
)
"""The run as a whole. Slot 0 is the warm-up, and slot i the i-th interval."""

CALL = _record(
    floats="arrived_s menu_s work_s patience_s waiting_since_s wait_s handle_s due_s",
    integers="type line agent origin slot queue_met",
    keys="key",
    codes="attempt outcome ending delayed wants_call_back",
)
"""One attempt. `due_s` is when its wait or its service will end, `ending` how the wait would."""

TYPE = _record(
    floats="to_agent talk_share queue_limit timeout_s redial_probability greeting_s rounding_s tau_s "
    "repeat_probability repeat_delay_s break_s resume_s patience_weight call_back_share call_back_after_s",
    integers="first_line last_line first_spare spares gauges call_back_type call_back_at_queue "
    "first_joining last_joining first_delay last_delay offered answered abandoned "
    "first_ring last_ring first_phase last_phase first_exit last_exit",
    keys="key",
    codes="last_first in_ratio ahead_if_below ahead_otherwise",
)
"""A call type. `first_` and `last_` fields bound its part of `lines`, `draws` and `tables`."""

LINE = _record(floats="share_so_far", integers="type first_link end_link node")
"""The queue of those calls of a type that follow one route."""

LINK = _record(floats="slowdown after_s credit_s", integers="line pool stage rank at_queue")
"""A pool's right to answer a line. Calls try the lowest `stage` first, agents the highest `rank`."""

POOL = _record(
    floats="unlogged_wrap_s job_s threshold adaptive_threshold target_sl1 between_calls in_break",
    integers="first_link end_link node gauges first_threshold idle busy",
    keys="key",
    codes="preempts",
)
"""A pool. Its links are listed in `pool_links`; `busy` includes agents on back-office work."""

AGENT = _record(floats="free_s", integers="pool call open_shifts node", codes="busy")
"""`free_s` is when a busy agent will be free, and since when an idle one has been."""

EVENT = _record(floats="time_s", integers="kind subject")
TIMETABLE_ENTRY = _record(floats="time_s left_s", integers="kind subject")
"""A timetabled event. After a log-out, `left_s` is when the agent really left."""

GAUGE = _record(floats="level moment")
"""A count whose integral over time, up to t, is level·t − moment."""

TALLY = _record(
    floats="attempts first_attempts offered answered abandoned diverted blocked unfinished delayed "
    "answered_in_tau abandoned_in_tau abandoned_short left_in_tau wait_s answered_wait_s handle_s"
)
"""Sums over the calls of one type that arrived in one slot."""


class State(NamedTuple):
    run: Any
    types: Any
    lines: Any
    links: Any
    pools: Any
    pool_links: Any
    agents: Any
    calls: Any
    heap: Any
    lists: Any  # the lists of waiting calls and idle agents; node i is call i, and the others follow
    gauges: Any
    tables: Any  # announcements by queue length; thresholds and opening times by slot; rings, exits, delays
    draws: Any  # a column for each first attempt in order of time, then spare ones for later attempts
