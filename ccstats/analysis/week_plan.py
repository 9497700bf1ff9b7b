"""Next week's plan, worked out on request and stored nowhere."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from ccstats import WHOLE_CENTRE
from ccstats.errors import InputError
from ccstats.plan import TeamModel, expected_service
from ccstats.plan.what_if import WhatIf
from ccstats.queueing import Targets, parse_targets
from ccstats.queueing.checks import checked
from ccstats.warehouse.results import preview

from . import plan_summary
from .context import Context
from .parts import PARTS
from .steps import part_tables, teams_for_plans

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

STAFFING_TABLES = tuple(PARTS["plan"]["staffing"].tables.split())
# The part that makes each table. Those after staffing take seconds, so they run when first asked for.
_LATER_PARTS = ("shifts", "staffing_ahead", "check", "shifts_ahead", "skill_mix")
_PARTS = {table: part for part in ("staffing", *_LATER_PARTS) for table in PARTS["plan"][part].tables.split()}
_READS = {
    "check": ("staffing", "staffing_ahead"),
    "shifts_ahead": ("staffing_ahead", "shift_plan"),
    **dict.fromkeys(("shifts", "staffing_ahead", "skill_mix"), ("staffing",)),
}


class Plan:
    """Next week's agents and shifts, from `Study.plan`. Its frames are shaped like the tables of their names.

    Attributes:
        teams: The model that each team was planned with.
        changes: The what-ifs in words, such as ("volume +10%",); empty for the real plan.
        notes: The caveats on the staffing, as rows of `result_notes`.
    """

    def __init__(
        self, _context: Context, _unchanged: Context | None = None, _changes: tuple[str, ...] = ()
    ) -> None:
        self._context, self._unchanged, self.changes = _context, _unchanged, _changes
        self.teams: Mapping[str, TeamModel] = _context.teams or {}
        self._tables: dict[str, pd.DataFrame] = {}
        self.notes = self._work_out("staffing")

    @property
    def staffing(self) -> pd.DataFrame:
        """The agents that each team needs in each interval."""
        return self.table("staffing")

    @property
    def staffing_daily(self) -> pd.DataFrame:
        """Each team's hours, service and chance of meeting the targets, by day."""
        return self.table("staffing_daily")

    @property
    def shift_plan(self) -> pd.DataFrame:
        """The shifts that cover the staffing."""
        return self.table("shift_plan")

    @property
    def staffing_ahead(self) -> pd.DataFrame:
        """Like `staffing`, from the data's end through the last week forecast."""
        return self.table("staffing_ahead")

    @property
    def shift_plan_ahead(self) -> pd.DataFrame:
        """The shifts that cover `staffing_ahead`."""
        return self.table("shift_plan_ahead")

    def table(self, name: str) -> pd.DataFrame:
        """The plan's version of the table `name`, such as staffing_basis, plan_check or pool_staffing."""
        if name not in _PARTS:
            raise InputError(f"A plan has no table {name!r}. Use one of: {', '.join(_PARTS)}.")
        if name not in self._tables:
            self._work_out(_PARTS[name])
        return self._tables[name].copy()

    @cached_property
    def baseline(self) -> "Plan":
        """The plan without the what-ifs."""
        return Plan(self._unchanged) if self._unchanged else self

    @cached_property
    def sl1_with_planned_agents(self) -> dict[str, float]:
        """By team: the week's service level if the what-if came true and the agents stayed as planned."""
        planned, levels = self.baseline.staffing, {}
        for name, team in self.teams.items():
            agents = planned.loc[planned["team"] == name, "agents"]
            if not (team.no_plan_reason or agents.isna().any()):
                service = expected_service(team.inputs, agents.astype(int))
                levels[name] = float(
                    (service["sl1"] * service["offered"]).sum() / max(service["offered"].sum(), 1e-9)
                )
        return levels

    def chart(self, team: str = WHOLE_CENTRE) -> "Figure":
        """A Plotly figure of the agents that the `team` needs through the week, beside Erlang C's."""
        from ccstats.report.notebook import staffing_chart

        return staffing_chart(plan_summary.rows_of_team(self.staffing, team))

    def _work_out(self, part: str) -> pd.DataFrame:
        """Run a part on temporary tables that hide the stored ones, and return its notes."""
        earlier = {name: self.table(name) for name in _READS.get(part, ())}
        with self._context.workspace.read() as connection:
            preview(connection, earlier)
            tables = part_tables(connection, self._context, "plan", part)
            preview(connection, tables)
            self._tables |= {name: connection.execute(f"FROM {name}").df() for name in tables}
            return connection.execute("FROM result_notes").df()

    def _parts_shown(self) -> list[plan_summary.TeamPart]:
        parts = plan_summary.team_parts(self.staffing_daily, self.table("staffing_basis"))
        if not self.changes:
            return parts
        before = self.baseline.staffing_daily
        return [
            plan_summary.compared(part, self.staffing_daily, before, self.sl1_with_planned_agents)
            for part in parts
        ]

    def __repr__(self) -> str:
        return plan_summary.as_text(self._parts_shown(), self.changes)

    def _repr_html_(self) -> str:
        return plan_summary.as_html(self._parts_shown(), self.changes)


def plan_next_week(
    context: Context,
    volume: str | float | None,
    aht: str | float | None,
    targets: Mapping[str, float] | Sequence[str] | Targets | None,
    given_shares: Mapping[str, float | str | None],
) -> Plan:
    """The arguments are those of `Study.plan`; `given_shares` has its shrinkage and confidence."""
    staffing = {name: _share(name, value) for name, value in given_shares.items() if value is not None}
    checked("The shrinkage (a share, such as 0.3)", staffing.get("shrinkage", 0), minimum=0, maximum=0.9)
    checked("The confidence", staffing.get("confidence", 0.9), minimum=0.5, maximum=0.99)
    texts = _target_texts(targets)
    what_if = WhatIf.parse(volume, aht, parse_targets(texts) if texts else None)
    given = {"volume": volume, "aht": aht, "target": ", ".join(texts) or None, **staffing}
    changes = tuple(f"{name} {value}" for name, value in given.items() if value is not None)
    with context.read() as connection:
        teams = teams_for_plans(connection, context)
    unchanged = replace(context, teams=teams)
    if not changes:
        return Plan(unchanged)
    settings = context.settings.model_copy(
        update={"staffing": context.settings.staffing.model_copy(update=staffing)}
    )
    changed = {name: what_if.applied_to(team) for name, team in teams.items()}
    return Plan(replace(context, settings=settings, teams=changed, what_if=what_if), unchanged, changes)


def _target_texts(targets: Mapping[str, float] | Sequence[str] | Targets | None) -> list[str]:
    if isinstance(targets, Targets):
        targets = targets.limits()
    if isinstance(targets, Mapping):
        return [f"{name}={limit}" for name, limit in targets.items()]
    return list(targets) if isinstance(targets, list | tuple) else [] if targets is None else [str(targets)]


def _share(name: str, given: float | str) -> float:
    try:
        return float(str(given).removesuffix("%")) / (100 if str(given).endswith("%") else 1)
    except ValueError:
        raise InputError(f"The {name} {given!r} is not a share. Write one like 0.3 or 30%.") from None
