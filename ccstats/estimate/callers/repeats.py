"""Repeat calls: answered callers who ring again because their matter was not settled."""

from ccstats.notes import Note

from ..uncertainty import Estimate

REPEAT_DAYS = 3
MIN_CALLS = 100
MIN_ID_SHARE_WITHOUT_CAVEAT = 0.9


def fit_repeats(answered: int, identified: int, again: int, anyway: int) -> Estimate:
    """The chance that an answered caller rings again within `REPEAT_DAYS` because of that call.

    Args:
        answered: Answered calls with `REPEAT_DAYS` and a week of log after them.
        identified: Those with a caller id.
        again: Those whose caller rang again within `REPEAT_DAYS`.
        anyway: Those whose caller rang on the same days a week later, which shows how many ring regardless.
    """
    if identified - anyway < MIN_CALLS:
        text = f"fewer than {MIN_CALLS} answered calls have a caller id and ten days of log after them"
        return Estimate(None, reason=Note("few_identified_calls", text))
    text = f"a lower bound, since only {identified / answered:.0%} of answered calls have a caller id"
    caveat = Note("some_caller_ids", text) if identified < MIN_ID_SHARE_WITHOUT_CAVEAT * answered else None
    return Estimate(max(again - anyway, 0) / (identified - anyway), reason=caveat)
