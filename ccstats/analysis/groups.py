"""The sets of queues that are estimated: each queue, each team and the whole centre."""

import operator
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE
from ccstats.notes import Note

from . import fitted
from .context import Context
from .failures import Failure

Queues = tuple[str, ...]
Result = TypeVar("Result")


@dataclass(frozen=True)
class Groups:
    """The sorted queues that each queue's or team's name stands for. Both mappings end with `(all)`."""

    queues: dict[str, Queues]
    teams: dict[str, Queues]

    @classmethod
    def read(cls, connection: DuckDBPyConnection) -> "Groups":
        """From the table `teams`."""
        teams = fitted.teams(connection)
        everything = tuple(sorted(queue for queues in teams.values() for queue in queues))
        centre = {WHOLE_CENTRE: everything} if everything else {}
        return cls({queue: (queue,) for queue in everything} | centre, teams | centre)

    @property
    def scopes(self) -> dict[str, dict[str, Queues]]:
        """Both mappings, by the value of a `scope` column."""
        return {"queue": self.queues, "team": self.teams}

    @property
    def real_teams(self) -> dict[str, Queues]:
        """The teams that are staffed: without `(all)`, unless it is the only one."""
        return {
            team: queues
            for team, queues in self.teams.items()
            if team != WHOLE_CENTRE or len(self.teams) == 1
        }

    def team_of(self, queues: Queues) -> str:
        """The smallest team that holds all of `queues`."""
        return next(team for team, members in self.teams.items() if set(queues) <= set(members))

    def map(
        self,
        context: Context,
        task: Callable[[Queues], Callable[[], Result]],
        instead: Callable[[Note], Result] | None = None,
    ) -> dict[Queues, Result]:
        """Run the `task` of each different set of queues once: a team of one queue is that queue.

        A task is a `partial` of a module-level function, so that it can be sent to a worker. One that fails
        gets what `instead` makes of the reason; without that, the whole part fails.
        """
        names = {queues: name for name, queues in (*self.queues.items(), *self.teams.items())}
        if instead is None:
            return dict(zip(names, context.map(operator.call, map(task, names)), strict=True))
        outcomes = context.map_each(operator.call, names.values(), map(task, names))
        return {
            queues: instead(outcome.reason) if isinstance(outcome, Failure) else outcome
            for queues, outcome in zip(names, outcomes, strict=True)
        }


def rows_of(frame: pd.DataFrame) -> Callable[[Iterable[Hashable]], pd.DataFrame]:
    """A function that finds the rows of given queues without searching the whole frame each time."""
    places, nowhere = frame.groupby("queue", observed=True).indices, np.zeros(0, dtype=int)
    return lambda queues: frame.take(np.concatenate([places.get(queue, nowhere) for queue in queues]))


def stacked(column: str, parts: Mapping[str, pd.DataFrame | list[dict[str, Any]] | None]) -> pd.DataFrame:
    """One table from frames, or from lists of rows, with each part's name in `column`."""
    frames = {name: part for name, part in parts.items() if isinstance(part, pd.DataFrame) and len(part)}
    if frames:
        # A column that is empty in one part takes its type from the others.
        filled = {name: frame.dropna(axis="columns", how="all") for name, frame in frames.items()}
        columns = list(dict.fromkeys(name for frame in frames.values() for name in frame))
        return pd.concat(filled, names=[column]).reindex(columns=columns).reset_index(level=0)
    return pd.DataFrame(
        {column: name, **row} for name, part in parts.items() if isinstance(part, list) for row in part
    )
