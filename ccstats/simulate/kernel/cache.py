"""Compiles the event loop at its first use, and keeps it on disk where that is possible."""

import hashlib
import inspect
from typing import Any

import numba

from . import agents, callers, loop, policies, rng, routing, state, tally, tools


def _jit(*, cache: bool) -> Any:
    return numba.njit(loop.run_events, cache=cache, nogil=True, **tools.OPTIONS)


def _compile(argument_types: tuple[Any, ...]) -> Any:
    kernel = None
    try:
        # numba watches only the cached function's own file, but names the cache after the function.
        sources = map(inspect.getsource, (agents, callers, loop, policies, rng, routing, state, tally, tools))
        digest = hashlib.sha256("".join(sources).encode()).hexdigest()
        loop.run_events.__qualname__ = f"run_events_{digest[:16]}"
        kernel = _jit(cache=True)
        kernel.compile(argument_types)
    except (RuntimeError, OSError):  # no folder can be written, the cache is unreadable, or the disk is full
        if kernel is None or not kernel.signatures:
            kernel = _jit(cache=False)
    return kernel


_kernels: list[Any] = []


def run_events(*arguments: Any) -> bool:
    if not _kernels:
        _kernels.append(_compile(tuple(map(numba.typeof, arguments))))
    return _kernels[0](*arguments)
