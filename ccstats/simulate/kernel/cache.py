"""Compiles the event loop at its first use, and keeps it on disk where that is possible."""

import hashlib
import inspect
from typing import Any

import numba

from ccstats.simulate.kernel import agents, callers, loop, policies, routing, state, tally, tools


def _compile() -> Any:
    # numba watches only the cached function's own file, yet keys the cache on its qualified name too.
    modules = (agents, callers, loop, policies, routing, state, tally, tools)
    digest = hashlib.sha256("".join(map(inspect.getsource, modules)).encode()).hexdigest()
    loop.run_events.__qualname__ = f"run_events_{digest[:16]}"
    try:
        return numba.njit(cache=True, nogil=True, **tools.OPTIONS)(loop.run_events)
    except RuntimeError:  # no folder for the cache can be written
        return numba.njit(nogil=True, **tools.OPTIONS)(loop.run_events)


_compiled = _compile()


def run_events(*arguments: Any) -> bool:
    try:
        return _compiled(*arguments)
    except OSError:  # compiled, but not saved: the disk is full, say
        return _compiled(*arguments)
