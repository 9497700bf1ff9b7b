"""`ccstats plan`, and its what-ifs."""

import json
from typing import Annotated, Any

import typer

from ccstats.analysis.operator import OperatorStudy

from ..terminal import printable, show_result
from .calculators.options import AsJson, TargetTexts
from .options import DEFAULT_WORKSPACE, ConfigOption, WorkspaceOption

_TABLES = ("staffing", "staffing_daily", "staffing_basis")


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
    study = OperatorStudy.from_options(workspace, config)
    what_ifs: dict[str, Any] = {
        "volume": volume,
        "aht": aht,
        "shrinkage": shrinkage,
        "confidence": confidence,
    }
    answer: dict[str, Any] = {"what_if": []}
    if target or any(value is not None for value in what_ifs.values()):
        what_if = study.plan(targets=target, **what_ifs)
        text, tables = repr(what_if), {name: what_if.table(name) for name in _TABLES}
        answer = {"what_if": what_if.changes, "sl1_with_planned_agents": what_if.sl1_with_planned_agents}
    else:
        study.run("plan")
        text, tables = study.stored_plan()
    if as_json:
        show_result(json.dumps(answer | {name: _records(rows) for name, rows in tables.items()}, indent=2))
    else:
        show_result(printable(text))


def _records(rows: Any) -> Any:
    forms = {"interval_start": lambda start: start.isoformat(), "day": lambda day: day.date().isoformat()}
    times = {name: rows[name].map(form) for name, form in forms.items() if name in rows}
    return json.loads(rows.assign(**times).to_json(orient="records"))
