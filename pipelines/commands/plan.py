"""`ccstats plan`, and its what-ifs."""

from typing import Annotated

import typer

from ccstats.analysis.context import Context

from .calculators.options import AsJson, TargetTexts
from .options import DEFAULT_WORKSPACE, ConfigOption, WorkspaceOption


def plan(
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    config: ConfigOption = None,
    volume: Annotated[
        str | None,
        typer.Option("--volume", metavar="CHANGE", help="What if calls change: +10%, or the factor 1.1."),
    ] = None,
    aht: Annotated[
        str | None,
        typer.Option("--aht", metavar="CHANGE", help="What if handle time changes: -5%, or 240 seconds."),
    ] = None,
    target: TargetTexts = None,
    shrinkage: Annotated[
        float | None, typer.Option("--shrinkage", help="What if shrinkage were this share.")
    ] = None,
    confidence: Annotated[
        float | None,
        typer.Option("--confidence", help="What if each day had to be this sure to meet the targets."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Plan next week's agents and shifts.

    With --volume, --aht, --target, --shrinkage or --confidence it is a what-if: its staffing is printed
    beside the real plan's, and nothing is stored.
    """
    from ccstats.analysis.steps import run_step
    from ccstats.analysis.what_if import WhatIf, compare

    from .plan_output import show_plan, show_what_if

    what_if = WhatIf.parse(volume=volume, aht=aht, targets=target, shrinkage=shrinkage, confidence=confidence)
    context = Context.from_options(workspace, config)
    if what_if.changes:
        show_what_if(what_if, compare(context, what_if), as_json)
        return
    run_step("plan", context)
    with context.read() as connection:
        names = ("staffing", "staffing_daily", "staffing_basis")
        show_plan({name: connection.execute(f"FROM {name}").df() for name in names}, as_json)
