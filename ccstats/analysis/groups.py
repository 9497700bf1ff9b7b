"""The sets of queues that are estimated: each queue, each team and the whole centre."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE

from . import fitted
from .context import Context

Queues = tuple[str, ...]
Rows: TypeAlias = pd.DataFrame | list[dict[str, Any]] | None
Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Groups:
    """Each name's queues. Both mappings end with `(all)`."""

    queues: dict[str, Queues]
    teams: dict[str, Queues]

    @classmethod
    def read(cls, connection: DuckDBPyConnection) -> "Groups":
        teams = fitted.teams(connection)
        everything = tuple(sorted(queue for queues in teams.values() for queue in queues))
        centre = {WHOLE_CENTRE: everything} if everything else {}
        return cls({queue: (queue,) for queue in everything} | centre, teams | centre)

    @property
    def scopes(self) -> dict[str, dict[str, Queues]]:
        return {"queue": self.queues, "team": self.teams}

    @property
    def real_teams(self) -> dict[str, Queues]:
        return {
            team: queues
            for team, queues in self.teams.items()
            if team != WHOLE_CENTRE or len(self.teams) == 1
        }

    def team_of(self, queues: Queues) -> str:
        """The smallest team that holds them all."""
        return next(team for team, members in self.teams.items() if set(queues) <= set(members))

    def map(
        self, context: Context, work: Callable[[Item], Result], item: Callable[[Queues], Item]
    ) -> dict[Queues, Result]:
        """Do `work` once for each different set of queues: a team of one queue is that queue."""
        distinct = list(dict.fromkeys([*self.queues.values(), *self.teams.values()]))
        return dict(zip(distinct, context.map(work, map(item, distinct)), strict=True))


def rows_of(frame: pd.DataFrame) -> Callable[[Iterable[Hashable]], pd.DataFrame]:
    """Finds the rows of given queues without searching the whole frame each time."""
    places, nowhere = frame.groupby("queue", observed=True).indices, np.zeros(0, dtype=int)
    return lambda queues: frame.take(np.concatenate([places.get(queue, nowhere) for queue in queues]))


def stacked(column: str, frames: Mapping[str, pd.DataFrame | None]) -> pd.DataFrame:
    """One table, with each frame's name in `column`."""
    filled = {name: frame for name, frame in frames.items() if frame is not None and len(frame)}
    return pd.concat(filled, names=[column]).reset_index(level=0) if filled else pd.DataFrame()


def tabulator(
    found: Mapping[Queues, Result], names: Mapping[str, Queues], column: str
) -> Callable[[Callable[[Result], Rows]], pd.DataFrame]:
    """Makes tables of what was found for each of `names`, from a function that gives one result's rows."""

    def table(rows: Callable[[Result], Rows]) -> pd.DataFrame:
        parts = {name: rows(found[queues]) for name, queues in names.items()}
        records = [
            {column: name, **row} for name, part in parts.items() if isinstance(part, list) for row in part
        ]
        frames = {name: part for name, part in parts.items() if isinstance(part, pd.DataFrame)}
        return stacked(column, frames) if frames else pd.DataFrame(records)

    return table
