"""The flow on a Dask cluster of this machine's cores, against the same flow without one."""

import os
import tempfile
from pathlib import Path

from .figures import Figure
from .job import make_log, whole_job


def measure() -> list[Figure]:
    figures = []
    with tempfile.TemporaryDirectory() as name:
        folder, workers = Path(name), os.cpu_count()
        config = folder / "cluster.toml"
        config.write_text(f"[dask]\nworkers = {workers}\n")
        logs = {
            "the samples, 2 teams": Path(__file__).parent.parent / "data_samples",
            "1,000,000 calls, 10 teams": make_log(folder / "log.csv", 1_000_000),
            "2,000,000 calls, 40 teams": make_log(folder / "wide.csv", 2_000_000, teams=40),
        }
        for number, (work, log) in enumerate(logs.items()):
            alone = whole_job(log, folder / f"alone-{number}")
            spread = whole_job(log, folder / f"spread-{number}", "--config", config)
            figures.append(
                Figure(
                    f"{work}, {workers} workers",
                    f"{spread.wall_s:.0f} s",
                    f"no cluster: {alone.wall_s:.0f} s",
                )
            )
    return figures
