"""`ccstats schedule`."""

import signal
import sys
from pathlib import Path
from typing import Annotated

import typer

from ccstats.analysis.operator import OperatorStudy
from ccstats.config import DEFAULT_FILE
from ccstats.errors import InputError

from ..delivery.mail import require_password
from .options import DEFAULT_WORKSPACE, ConfigOption, TimezoneOption, WorkspaceOption


def schedule(
    paths: Annotated[
        list[str] | None,
        typer.Argument(metavar="[PATH]...", help="Where exports arrive; schedule.paths if none."),
    ] = None,
    timezone: TimezoneOption = None,
    ingest_cron: Annotated[
        str | None, typer.Option(metavar="CRON", help="When to load; every 15 minutes.")
    ] = None,
    report_cron: Annotated[
        str | None, typer.Option(metavar="CRON", help="When to report; 06:00 on the week's first day.")
    ] = None,
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="The port of the server it starts; 4200.")
    ] = None,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    config: ConfigOption = None,
) -> None:
    """Load exports as they arrive and run the whole job weekly, until stopped.

    Uses the Prefect server that PREFECT_API_URL names, or else starts one on this machine.
    """
    study = OperatorStudy.from_options(workspace, config, timezone)
    settings = study.settings.schedule
    require_password(study.settings.delivery)
    places = [Path(path) for path in paths or []] or [study.config_dir / path for path in settings.paths]
    if not places:
        raise InputError("Name the folder where exports arrive: ccstats schedule FOLDER, or schedule.paths.")
    for place in places:
        if not place.exists() and not set("*?[") & set(str(place)):
            raise InputError(f"{place} does not exist. Name the folder where exports arrive.")
    zone, week_start = study.zone_and_week_start()
    if zone is None:
        raise InputError(
            "Schedules need the centre's time zone. Add --timezone, such as --timezone Europe/London."
        )
    config = config or (DEFAULT_FILE if DEFAULT_FILE.exists() else None)

    from ..flows.deployments import JobParameters, serve_schedules

    # A service manager stops us with SIGTERM; leaving by an exception stops the server too.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    serve_schedules(
        JobParameters(
            [str(place.absolute()) for place in places],
            str(workspace.absolute()),
            str(config.absolute()) if config else None,
            zone,
        ),
        ingest_cron or settings.ingest_cron,
        report_cron or settings.report_cron or f"0 6 * * {week_start[:3]}",
        port or settings.port,
    )
