"""Spreads a step's independent work over a Dask cluster."""

import logging
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

from ccstats import __version__
from ccstats.analysis.operator import OperatorStudy
from ccstats.errors import InputError, PassingFault

log = logging.getLogger(__name__)

_CONNECT_TIMEOUT_S = 120
_DASK_SETTINGS = {
    # Dask's default hands each freed array back to the system, which slows work on many small ones.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
    "distributed.worker.profile.enabled": False,
    # Items carry their data on purpose: workers cannot read the warehouse.
    "distributed.admin.large-graph-warning-threshold": "1GB",
}


@contextmanager
def on_cluster(study: OperatorStudy) -> Iterator[OperatorStudy]:
    """The study, with its independent work on the configured cluster if there is one."""
    settings = study.settings.dask
    if not (settings.address or settings.workers):
        yield study
        return
    try:
        import dask.config
        from prefect_dask import DaskTaskRunner
    except ImportError as error:
        raise InputError(
            "[dask] is configured, but not installed. Install ccstats with its dask extra."
        ) from error

    local = {
        "n_workers": settings.workers,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    runner = (
        DaskTaskRunner(address=settings.address) if settings.address else DaskTaskRunner(cluster_kwargs=local)
    )
    with dask.config.set(_DASK_SETTINGS), ExitStack() as stack:
        try:
            client = stack.enter_context(runner).client
            client.wait_for_workers(1, timeout=_CONNECT_TIMEOUT_S)
        except OSError as error:
            raise PassingFault(f"The Dask cluster is not ready: {error} Check dask.address.") from error
        _require_same_release(client)
        threads = client.nthreads()
        log.info("Spreading the work over %d Dask workers", len(threads))
        yield study.spread_by(partial(_map_in_order, client, 2 * sum(threads.values())))


def _require_same_release(client: Any) -> None:
    def release() -> str:
        from importlib.metadata import PackageNotFoundError, version

        try:
            return version("ccstats")
        except PackageNotFoundError:
            return "no"

    for worker, found in client.run(release).items():
        if found != __version__:
            raise InputError(
                f"The Dask worker {worker} has {found} ccstats. Install ccstats {__version__} there."
            )


def _map_in_order(
    client: Any, window: int, work: Callable[[Any], Any], items: Iterable[Any]
) -> Iterator[Any]:
    """Keeps only `window` items under way, so that the whole log is never in memory at once.

    Items go as plain Dask calls, not as Prefect tasks, so that workers need not reach the Prefect server.
    """
    under_way: deque[Any] = deque()
    for item in items:
        # Bound to the function, an item is not searched for futures or rebuilt by Dask.
        under_way.append(client.submit(partial(work, item), pure=False))
        if len(under_way) >= window:
            yield under_way.popleft().result()
    while under_way:
        yield under_way.popleft().result()
