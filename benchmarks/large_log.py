"""A synthetic enterprise log: 50 queues in 10 teams over 26 weeks, from the simulator."""

import sys
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

from ccstats.queueing import Hyperexponential, Targets, required_agents
from ccstats.simulate import CallType, Centre, Pool, simulate_log

TIMEZONE = "Europe/London"
TEAMS, DAYS = 10, 182
_QUEUE_SHARES = (0.4, 0.25, 0.15, 0.12, 0.08)
_START = pd.Timestamp("2025-01-06", tz=TIMEZONE)
_AHT_S = 240
_PATIENCE = Hyperexponential(0.1, 15, 500)


def write_log(path: Path, calls: int, teams: int = TEAMS) -> int:
    """Write about `calls` calls as CSV in our own layout, with local times. Returns how many there are."""
    with duckdb.connect() as connection:
        connection.execute("SET enable_progress_bar = false")
        connection.execute("SET TimeZone = ?", [TIMEZONE])
        for team in range(teams):
            log = simulate_log(_team(team, calls / teams), seed=team, start=_START).calls
            connection.register("log", log)
            rows = f"""
                SELECT '{team}-' || call_id AS call_id, queue::VARCHAR AS queue,
                    date_trunc('second', arrived_at::TIMESTAMP) AS arrived_at, outcome::VARCHAR AS outcome,
                    wait_s::INTEGER AS wait_s, talk_s::INTEGER AS talk_s, wrap_s::INTEGER AS wrap_s,
                    'team-{team}-' || agent AS agent,
                    (1000000000 + hash({team}, caller) % 9000000000)::VARCHAR AS caller
                FROM log"""
            connection.execute(f"INSERT INTO calls {rows}" if team else f"CREATE TABLE calls AS {rows}")
        connection.sql("FROM calls ORDER BY arrived_at, call_id").write_csv(str(path))
        [(written,)] = connection.execute("SELECT count(*) FROM calls").fetchall()
    return written


def _team(team: int, calls: float) -> Centre:
    starts = pd.date_range(_START, _START + pd.DateOffset(days=DAYS), freq="30min", inclusive="left")
    hour = np.asarray(starts.hour + starts.minute / 60)
    daily_curve = np.where((hour >= 7) & (hour < 21), 0.3 + np.sin(np.pi * (hour - 7) / 14), 0)
    shape = daily_curve * np.array([1.2, 1.1, 1, 1, 1, 0.6, 0.5])[starts.weekday]
    calls_per_hour = 2 * calls * shape / shape.sum()
    types = [
        CallType(
            name=f"queue-{team}-{number}",
            calls_per_hour=share * calls_per_hour,
            aht_s=_AHT_S,
            handle_law="lognormal",
            wrap_share=0.1,
            patience=_PATIENCE,
            redial_probability=0.3,
            route=("front", "all") if number == 0 and team < 3 else ("all",),
        )
        for number, share in enumerate(_QUEUE_SHARES)
    ]
    agents = required_agents(calls_per_hour, _AHT_S, Targets(sl1=0.8), patience=_PATIENCE)
    # Three teams also have specialists for their largest queue, so that skill mixes are planned too.
    specialists = agents // 4 if team < 3 else 0 * agents
    pools = [Pool(name="front", agents=specialists)] * (team < 3) + [
        Pool(name="all", agents=agents - specialists)
    ]
    return Centre(types=types, pools=pools, day_cv=0.06, closed=shape == 0)


if __name__ == "__main__":
    write_log(Path(sys.argv[1]), *map(int, sys.argv[2:]))
