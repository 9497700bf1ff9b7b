"""Gives the columns of an export of calls their roles, by name and shape."""

from dataclasses import dataclass, field

from . import vocabulary as words
from .amounts import span, spread
from .draft import is_amount, is_label, is_time, take_start
from .profile import Column, Unclaimed

_MAX_MENU_S = 600
_MAX_QUEUES = 40  # a column called just Queue with more numbers than this holds waits


@dataclass
class CallColumns:
    """The column of each role, or None.

    Attributes:
        rest: The columns without a role.
        rows: The rows to learn from: all, less those that a filter leaves out.
        start: The arrival: in the queue if the export says when that was.
        date: Its date, if `start` is only a time of day.
        dialled: The start of the call, where `start` is the later entry into the queue.
        alert: When the agent's phone began to ring.
        left: When the call left the queue.
        until_abandon: The wait of an abandoned call.
        total: The length of the call, whatever that covers.
        starts_at_end: Whether `start` is the time at which the call ended, for lack of any other.
        is_by_values: Whether the headers are not understood, and the roles come from the values.
    """

    rest: Unclaimed
    rows: list[int] = field(default_factory=list)
    start: Column | None = None
    date: Column | None = None
    dialled: Column | None = None
    alert: Column | None = None
    answer: Column | None = None
    left: Column | None = None
    transfer: Column | None = None
    end: Column | None = None
    wrap_end: Column | None = None
    menu: Column | None = None
    wait: Column | None = None
    until_abandon: Column | None = None
    ring: Column | None = None
    talk: Column | None = None
    hold: Column | None = None
    wrap: Column | None = None
    handle: Column | None = None
    total: Column | None = None
    agent: Column | None = None
    queue: Column | None = None
    caller: Column | None = None
    starts_at_end: bool = False
    is_by_values: bool = False


def find_call_columns(columns: list[Column]) -> CallColumns:
    """Give each role the column that fits it best. A column goes to the first role that it fits."""
    usable = (column for column in columns if not column.name.startswith("$"))  # that would name a setting
    found = CallColumns(Unclaimed(usable), list(range(len(columns[0].cells))))
    _find_times(found)
    _find_durations(found)
    if found.end and not (found.start or found.answer) and found.wait and found.talk:
        found.start, found.end, found.starts_at_end = found.end, None, True
        found.date = found.date if found.start.shape == "clock" else None
    take = found.rest.take
    found.agent = take(_is_name, *words.AGENT, unless=f"{words.NOT_AGENT}|{words.OUTCOME}")
    found.queue = take(_is_name, *words.QUEUE, unless=f"{words.NOT_QUEUE}|{words.OUTCOME}")
    found.caller = take(_is_name, *words.CALLER, unless=words.NOT_CALLER)
    return found


def _is_name(column: Column) -> bool:
    return is_label(column) and not (column.is_flag and column.shape == "text")


def _find_times(found: CallColumns) -> None:
    take = found.rest.take
    found.start, found.date = take_start(found.rest)
    if found.start and found.start.is_named(words.MENU):  # "IVR entry" is not the entry into the queue
        if queued := take(is_time, words.ENQUEUED, unless=f"{words.NOT_ARRIVAL}|{words.MENU}"):
            found.start, found.dialled = queued, found.start
    elif found.start and found.start.is_named(words.ENQUEUED):
        others = f"{words.NOT_ARRIVAL}|{words.IDLE_TIMES}"
        found.dialled = take(is_time, words.STARTED, unless=others) or take(
            lambda each: _comes_just_before(each, found), "", unless=others
        )
    found.wrap_end = take(lambda each: is_time(each) and each.is_named(words.WRAP), words.ENDED)
    take(is_time, words.WRAP)  # wrap-up starts where the call ends
    found.transfer = take(is_time, words.TRANSFERRED)
    found.answer = take(is_time, words.ANSWERED_AT, unless=f"{words.ENDED}|system|ivr")
    found.alert = take(is_time, words.ALERTED, unless=words.ENDED)
    found.left = take(is_time, words.DEQUEUED)
    found.end = take(is_time, words.HUNG_UP, words.ENDED, unless=f"{words.IDLE_TIMES}|{words.MENU}|ring")


def _comes_just_before(column: Column, found: CallColumns) -> bool:
    """Whether a time lies a voice menu's length before the entry into the queue."""
    if not is_time(column) or column.is_on_grid:
        return False
    menus = [each for each in map(span(column, found.start).seconds, spread(found.rows)) if each is not None]
    return any(menus) and sum(0 <= each <= _MAX_MENU_S for each in menus) >= 0.95 * len(menus)


def _find_durations(found: CallColumns) -> None:
    def take(*names: str, unless: str = words.NOT_DURATION) -> Column | None:
        return found.rest.take(could_be_duration, *names, unless=unless)

    found.menu = take(words.MENU)
    found.wrap = take(words.WRAP)
    found.until_abandon = take("ab+an")
    found.hold = take(words.HOLD)
    found.wait = take(rf"total ({words.WAIT[0]})", *words.WAIT)
    _prefer_whole_wait(found)
    found.talk = take(*words.TALK)
    found.handle = take(words.HANDLE)
    found.ring = take(words.RING)
    found.total = take(words.TOTAL, unless=f"{words.NOT_DURATION}|{words.WAIT[0]}|queue|ring|hold")


def _prefer_whole_wait(found: CallColumns) -> None:
    """Of two waits, such as Initial Wait and Wait Time, one that is never the longer is part of the other."""
    wait = found.wait
    if not (wait and wait.is_named(words.WAIT[0])):
        return
    for other in list(found.rest.columns):
        if (
            could_be_duration(other)
            and other.is_named(words.WAIT[0])
            and not other.is_named(words.NOT_DURATION)
        ):
            excesses = [b - a for a, b in zip(wait.amounts, other.amounts, strict=True)]
            # A wait in a smaller unit, or with the menu in it, is longer in every row.
            if min(excesses) == 0 and 0 in (
                each for each, size in zip(excesses, wait.amounts, strict=True) if size
            ):
                found.rest.columns.remove(other)
                wait = found.wait = other


def could_be_duration(column: Column) -> bool:
    """Whether a column's values could be lengths of time, rather than flags or the numbers of queues."""
    if not is_amount(column):
        return False
    if column.shape != "number" or column.is_named(words.LENGTH_OF_TIME):
        return True
    is_queue = column.is_named(rf"^({words.QUEUE[0]}|service)( ?d?\w? attente| de espera)?$")
    is_flag = column.is_flag and (len(column.counts) > 1 or column.is_named("ab+an|answered"))
    return not is_flag and not (is_queue and len(column.counts) <= _MAX_QUEUES)
