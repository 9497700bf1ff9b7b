"""The flows, against a real Prefect server and a real Dask cluster on loopback."""

import gzip
import os
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import duckdb
import httpx
import pytest

from ccstats.analysis.parts import PARTS
from tests.pipelines.loopback import eventually, free_port, running

CCSTATS = [sys.executable, "-m", "ccstats"]
PREFECT = [sys.executable, "-m", "prefect"]
NEVER_SOON = "0 0 29 2 *"


class Server:
    def __init__(self, home, port):
        self.api = f"http://127.0.0.1:{port}/api"
        ours = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
        self.bare_environment = {**ours, "PREFECT_HOME": str(home), "PREFECT_RUNNER_POLL_FREQUENCY": "2"}
        self.environment = {**self.bare_environment, "PREFECT_API_URL": self.api, "DO_NOT_TRACK": "1"}

    def find(self, kind, **filters):
        return httpx.post(f"{self.api}/{kind}/filter", json=filters, timeout=60).raise_for_status().json()

    def is_serving(self):
        try:
            return len(self.find("deployments")) == 2
        except httpx.TransportError:
            return False

    def runs_in(self, folder, state):
        runs = self.find("flow_runs", flow_runs={"state": {"type": {"any_": [state]}}})
        return [run for run in runs if str(folder) in run["parameters"]["paths"][0]]

    def tries_by_step(self, run):
        tasks = self.find("task_runs", flow_runs={"id": {"any_": [run["id"]]}})
        return {task["name"].split("-")[0]: task["run_count"] for task in tasks if task["end_time"]}

    def call(self, *command, folder, **variables):
        options = {"cwd": folder, "env": self.environment | variables, "capture_output": True, "text": True}
        return subprocess.run([str(part) for part in command], timeout=600, check=False, **options)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """The server that `ccstats schedule` starts when the user has none."""
    home, port = tmp_path_factory.mktemp("prefect"), free_port()
    server = Server(home, port)
    crons = ["--ingest-cron", NEVER_SOON, "--report-cron", NEVER_SOON]
    command = [*CCSTATS, "schedule", home, "--timezone", "UTC", "--port", port, *crons]
    with running(command, home / "log.txt", cwd=home, env=server.bare_environment) as process:
        eventually(lambda: server.is_serving() or process.poll() is not None)
        assert process.poll() is None, (home / "log.txt").read_text()
        yield server
    with socket.create_server(("127.0.0.1", port)):
        pass  # the port is free again, so the server stopped with the command


@pytest.fixture
def exports(tmp_path, samples):
    """A folder with the first day of the samples."""
    with gzip.open(samples / "synthetic-calls.csv.gz", "rt") as log:
        lines = [line for number, line in enumerate(log) if number == 0 or "2025-01-27T" in line]
    (tmp_path / "exports").mkdir()
    (tmp_path / "exports" / "monday.csv").write_text("".join(lines))
    return tmp_path / "exports"


def test_analytics_are_off(server):
    assert httpx.get(f"{server.api}/admin/settings").json()["server"]["analytics_enabled"] is False


def test_a_scheduled_run_loads_the_folder(server, exports, tmp_path):
    every_ten_seconds = "* * * * * */10"
    command = [
        *CCSTATS,
        "schedule",
        "exports",
        "--timezone",
        "Europe/London",
        "--ingest-cron",
        every_ten_seconds,
    ]
    with running(command, tmp_path / "log.txt", cwd=tmp_path, env=server.environment):
        run = eventually(lambda: server.runs_in(exports, "COMPLETED"))[0]
    assert run["auto_scheduled"]
    with duckdb.connect(tmp_path / "ccstats-workspace" / "warehouse.duckdb", read_only=True) as connection:
        [(calls,)] = connection.execute("SELECT count(*) FROM calls").fetchall()
    assert calls == len((exports / "monday.csv").read_text().splitlines()) - 1
    schedules = {
        (schedule["schedule"]["cron"], schedule["schedule"]["timezone"])
        for deployment in server.find("deployments")
        for schedule in deployment["schedules"]
        if deployment["parameters"]["paths"] == [str(exports)]
    }
    assert schedules == {(every_ten_seconds, "Europe/London"), ("0 6 * * mon", "Europe/London")}


def test_a_held_warehouse_is_retried_and_a_bad_file_is_not(server, exports, tmp_path, cli):
    assert cli("ingest", exports, "--timezone", "Europe/London").status == 0
    (exports / "broken.csv").write_text("what,is\nthis,file\n")
    (tmp_path / "ccstats.toml").write_text(
        "[warehouse]\nholder_wait_s = 0\n[schedule]\nretry_delays_s = [3, 3, 3, 3, 30]"
    )
    holder = duckdb.connect(tmp_path / "ccstats-workspace" / "warehouse.duckdb")
    log = tmp_path / "log.txt"
    with running([*CCSTATS, "run", exports], log, cwd=tmp_path, env=server.environment) as process:
        eventually(lambda: "Trying again" in log.read_text() or process.poll() is not None)
        holder.close()
        assert process.wait(300) == 2
    assert "broken.csv" in log.read_text()
    assert "Traceback" not in log.read_text()
    assert (tmp_path / "ccstats-workspace" / "reports" / "2025-W05.html").exists()

    [run] = server.runs_in(exports, "FAILED")
    assert (run["run_count"], "broken.csv" in run["state"]["message"]) == (1, True)
    eventually(lambda: "report" in server.tries_by_step(run))
    tries = server.tries_by_step(run)
    assert tries["ingest"] > 1 == tries["estimate"]


def test_bad_input_fails_at_the_first_try_with_one_message(server, tmp_path):
    (tmp_path / "empty.csv").touch()
    job = server.call(*CCSTATS, "run", tmp_path / "empty.csv", folder=tmp_path)
    assert (job.returncode, job.stdout, job.stderr.count("Error")) == (2, "", 1)
    assert not (tmp_path / "ccstats-workspace" / "warehouse.duckdb").exists()
    [run] = server.runs_in(tmp_path, "FAILED")
    assert eventually(lambda: server.tries_by_step(run)) == {"ingest": 1}


def test_a_flow_on_a_dask_cluster_gives_the_local_results(server, samples, sample_workspace, tmp_path):
    address, dask = f"tcp://127.0.0.1:{free_port()}", [sys.executable, "-m", "dask"]
    config = (samples / "ccstats.toml").read_text() + f'\n[dask]\naddress = "{address}"\n'
    (tmp_path / "ccstats.toml").write_text(config)
    quiet = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as cluster:
        cluster.enter_context(
            running([*dask, "scheduler", "--host", address, *quiet], tmp_path / "scheduler.txt")
        )
        for number in (1, 2):
            worker = [*dask, "worker", address, "--host", "127.0.0.1", "--nthreads", 1, "--no-nanny", *quiet]
            cluster.enter_context(running(worker, tmp_path / f"worker-{number}.txt"))
            eventually(
                lambda number=number: "Registered to" in (tmp_path / f"worker-{number}.txt").read_text()
            )
        shutil.copy(samples / "synthetic-calls.csv.gz", tmp_path)
        job = server.call(*CCSTATS, "run", tmp_path / "synthetic-calls.csv.gz", folder=tmp_path)
        assert job.returncode == 0, job.stderr
        from distributed import Client

        with Client(address, set_as_default=False) as client:
            done = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert len(done) == 2
    assert min(done.values()) > 0
    assert Path(job.stdout.strip()).name == "2025-W14.html"
    assert results_of(tmp_path / "ccstats-workspace") == results_of(sample_workspace)

    [run] = server.runs_in(tmp_path, "COMPLETED")
    [artifact] = server.find("artifacts", flow_runs={"id": {"any_": [run["id"]]}})
    assert artifact["key"] == "ccstats-weekly-kpis"
    assert artifact["data"].startswith("# 2025-W14")

    eventually(lambda: "report" in server.tries_by_step(run))
    tasks = server.find("task_runs", flow_runs={"id": {"any_": [run["id"]]}})
    tasks = {task["name"].rpartition("-")[0]: task for task in tasks}
    for step, parts in PARTS.items():
        for name, part in parts.items():
            task = tasks[f"{step} {name}"]
            assert 0 < task["total_run_time"] < tasks[step]["total_run_time"]
            logs = eventually(partial(server.find, "logs", logs={"task_run_id": {"any_": [task["id"]]}}))
            assert part.activity in [log["message"] for log in logs]


def results_of(workspace):
    with duckdb.connect(workspace / "warehouse.duckdb", read_only=True) as connection:
        names = [name for (name,) in connection.execute("SELECT table_name FROM run_tables").fetchall()]
        return {name: connection.execute(f"FROM {name} ORDER BY ALL").fetchall() for name in names}


def test_prefect_yaml_deploys_flows_that_a_worker_runs(server, exports, tmp_path):
    shutil.copy(Path(__file__).parents[2] / "prefect.yaml", tmp_path)
    httpx.post(f"{server.api}/work_pools/", json={"name": "etl", "type": "process"}).raise_for_status()
    variables = {
        "CCSTATS_WORK_POOL": "etl",
        "CCSTATS_HOME": str(tmp_path),
        "CCSTATS_EXPORTS": str(exports),
        "CCSTATS_TIMEZONE": "Europe/London",
    }
    deploy = server.call(*PREFECT, "--no-prompt", "deploy", "--all", folder=tmp_path, **variables)
    assert deploy.returncode == 0, deploy.stdout + deploy.stderr
    deployments = {deployment["name"]: deployment for deployment in server.find("deployments")}
    assert deployments["weekly-report"]["schedules"][0]["schedule"]["timezone"] == "Europe/London"

    httpx.post(
        f"{server.api}/deployments/{deployments['frequent-ingest']['id']}/create_flow_run", json={}
    ).raise_for_status()
    worker = server.call(
        *PREFECT, "--no-prompt", "worker", "start", "--pool", "etl", "--run-once", folder=exports
    )
    assert server.runs_in(exports, "COMPLETED"), worker.stdout + worker.stderr
    assert (tmp_path / "ccstats-workspace" / "warehouse.duckdb").exists()


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [((), "Name the folder"), (("absent", "--timezone", "UTC"), "does not exist"), ((".",), "--timezone")],
)
def test_schedule_refuses_what_could_never_run(cli, arguments, remedy):
    outcome = cli("schedule", *arguments)
    assert (outcome.status, remedy in outcome.err) == (2, True)
