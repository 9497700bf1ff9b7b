"""The `ccstats` command."""

import sys

import typer

from ccstats import __version__
from ccstats.errors import CcstatsError, InputError

from .commands.lazy import lazy_app
from .terminal import show_error, show_progress

app = lazy_app(
    "ccstats",
    "Call-centre statistics, forecasts and staffing, measured from ACD logs.",
    f"{__package__}.commands",
    {
        "run": ("run:run", "Load exports, estimate, backtest, plan and report."),
        "ingest": ("ingest:ingest", "Load exports into the warehouse."),
        "estimate": ("analysis:estimate", "Estimate caller behaviour and forecast calls."),
        "backtest": ("analysis:backtest", "Score the models against past weeks."),
        "plan": ("plan:plan", "Plan next week's agents and shifts."),
        "report": ("report:report", "Write the weekly report and its workbook."),
        "query": ("query:query", "Run read-only SQL on the warehouse."),
        "inspect": ("inspect:inspect", "Show how a file would be read; draft a mapping for an unknown one."),
        "schedule": ("schedule:schedule", "Serve scheduled loads and weekly reports."),
        "simulate": ("simulate:simulate", "Write a synthetic call log from a scenario file."),
        "calc": ("calculators.group:app", "The models as calculators."),
        "loads": ("loads:loads", "List what has been loaded."),
        "undo": ("loads:undo", "Take a load back."),
        "check": ("check:check", "Run the data checks."),
        "export": ("export:export", "Write warehouse tables as Parquet files."),
        "erase": ("erase:erase", "Erase one caller from the warehouse."),
        "dictionary": ("dictionary:dictionary", "Describe every table and column."),
        "settings": ("settings:settings", "Describe every setting."),
    },
)


@app.callback(invoke_without_command=True)
def _root(version: bool = typer.Option(False, "--version", help="Show the version and exit.")) -> None:
    if version:
        typer.echo(f"ccstats {__version__}")
        raise typer.Exit


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Exits with 0 when done, 2 on bad input or usage, and 1 on anything else."""
    try:
        with show_progress():
            app(arguments, prog_name="ccstats")
    except (CcstatsError, OSError) as error:
        show_error(str(error))
        sys.exit(2 if isinstance(error, InputError) else 1)
