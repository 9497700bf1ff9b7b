"""Serves the flows on their schedules."""

import hashlib
import logging
import re
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from prefect import serve
from prefect.client.schemas.schedules import CronSchedule
from prefect.types.entrypoint import EntrypointType
from pydantic import ValidationError

from ccstats.errors import InputError

from .jobs import load_exports, whole_job
from .server import scheduling_server

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class JobParameters:
    """The arguments of both flows. Paths are absolute, because a run may start in another folder."""

    paths: list[str]
    workspace: str
    config: str | None
    timezone: str


def serve_schedules(parameters: JobParameters, ingest_cron: str, report_cron: str, port: int) -> None:
    """Run the flows on their schedules, one at a time, until interrupted."""
    schedules: dict[Any, CronSchedule] = {
        load_exports: _cron(ingest_cron, parameters.timezone),
        whole_job: _cron(report_cron, parameters.timezone),
    }
    with scheduling_server(port):
        deployments: list[Any] = [
            flow.to_deployment(
                _deployment_name(parameters.workspace),
                schedules=[schedule],
                parameters=asdict(parameters),
                entrypoint_type=EntrypointType.MODULE_PATH,
            )
            for flow, schedule in schedules.items()
        ]
        log.info(
            "Loading at '%s' and reporting at '%s', %s time. Ctrl-C stops.",
            ingest_cron,
            report_cron,
            parameters.timezone,
        )
        serve(*deployments, limit=1, print_starting_message=False)


def _cron(cron: str, timezone: str) -> CronSchedule:
    try:
        return CronSchedule(cron=cron, timezone=timezone)
    except ValidationError as error:
        raise InputError(
            f"{cron!r} is not a cron schedule. Write five fields, such as '0 6 * * mon'."
        ) from error


def _deployment_name(workspace: str) -> str:
    """Workspaces that share a server must not replace each other's deployments."""
    folder = re.sub(r"\W+", "-", Path(workspace).name)
    return f"{folder}-{hashlib.sha256(workspace.encode()).hexdigest()[:6]}"
