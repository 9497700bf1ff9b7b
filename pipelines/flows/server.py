"""Finds the user's Prefect server, or starts one on loopback."""

import logging
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager

import httpx
from prefect.client.orchestration import get_client
from prefect.settings import (
    PREFECT_API_URL,
    PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS,
    temporary_settings,
)

from ccstats.errors import CcstatsError, InputError

log = logging.getLogger(__name__)


def has_own_server() -> bool:
    """Whether the user has named a server. One that does not answer is an error."""
    if not PREFECT_API_URL.value():
        return False
    with get_client(sync_client=True) as client:
        if fault := client.api_healthcheck():
            raise CcstatsError(
                f"The Prefect server that PREFECT_API_URL names does not answer ({fault}). "
                "Start it, unset the variable, or use `ccstats run --no-prefect`."
            )
    return True


@contextmanager
def scheduling_server(port: int) -> Iterator[None]:
    """Point Prefect at a server that keeps schedules, which its temporary one does not."""
    if has_own_server():
        yield
        return
    _require_free(port)
    address = f"http://127.0.0.1:{port}"
    log.info("Starting a Prefect server at %s", address)
    command = [sys.executable, "-m", "prefect", "server", "start", "--host", "127.0.0.1", "--port", str(port)]
    environment = {**os.environ, "PREFECT_API_URL": f"{address}/api"}
    with tempfile.TemporaryFile() as output:
        # In its own session the server outlives Ctrl-C long enough for the schedules to be paused.
        server = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            env=environment,
            start_new_session=True,
        )
        try:
            if not _comes_up(server, f"{address}/api/health"):
                output.seek(0)
                raise CcstatsError(
                    f"The Prefect server did not start:\n{output.read().decode(errors='replace')[-1500:]}"
                )
            with temporary_settings({PREFECT_API_URL: f"{address}/api"}):
                yield
        finally:
            server.terminate()
            try:
                server.wait(15)
            except subprocess.TimeoutExpired:
                server.kill()


def _require_free(port: int) -> None:
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError as error:
        raise InputError(
            f"Port {port} is taken. If a Prefect server has it, set "
            f"PREFECT_API_URL=http://127.0.0.1:{port}/api; otherwise choose another with --port."
        ) from error


def _comes_up(server: subprocess.Popen[bytes], health_url: str) -> bool:
    deadline = time.monotonic() + PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS.value()
    with httpx.Client(trust_env=False) as client:
        while server.poll() is None and time.monotonic() < deadline:
            try:
                if client.get(health_url).is_success:
                    return True
            except httpx.TransportError:
                pass
            time.sleep(0.25)
    return False
