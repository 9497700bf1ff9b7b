"""The [skills] table of the configuration."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from ccstats.schema import Count, Section, Weeks


class PoolSettings(Section):
    """Agents with the same skills."""

    queues: Annotated[list[str], Field(min_length=1)]
    """The queues that the pool can answer, all of one team."""
    agents: list[str] = Field(default_factory=list)
    """Its agents, named as in the log. Those in no pool's list join the pool that fits their calls best."""
    size: Annotated[float, Field(gt=0, le=1e6)] | None = None
    """Agents usually on duty. If all of a team's pools give it, it replaces the proportions in the log."""


class SkillSettings(Section):
    """Pools, skills and their wages."""

    pools: dict[str, PoolSettings] = Field(default_factory=dict)
    """Pools by name. Those of a team replace the pools inferred for it."""
    routes: dict[str, list[str]] = Field(default_factory=dict)
    """For a queue, the pools that its calls try first, in order, instead of the order inferred."""
    weeks: Weeks = 4
    """The latest weeks of the log from which skills are inferred."""
    premium: Annotated[float, Field(ge=0, le=100)] = 0.1
    """What each skill beyond the first adds to an agent's wage, as a share of it."""
    simulated_calls: Count = 15_000_000
    """About the most calls that a run simulates to plan pools. Teams that do not fit are left out."""

    @model_validator(mode="after")
    def _one_pool_each(self) -> Self:
        homes: dict[str, str] = {}
        for name, pool in self.pools.items():
            for agent in pool.agents:
                if homes.setdefault(agent, name) != name:
                    raise ValueError(
                        f"the agent {agent!r} is in both {homes[agent]!r} and {name!r}. Keep one"
                    )
        return self
