import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

from ccstats.pipelines.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs `ccstats ARGUMENTS...` in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def real_data():
    """The folder of real exports, which are not ours to ship."""
    folder = os.environ.get("CCSTATS_REAL_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("CCSTATS_REAL_DATA does not name the folder of real exports")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def samples():
    return Path(__file__).parent.parent / "data_samples"


def _workspace_after_the_job(tmp_path_factory, name, *arguments):
    """Run the whole job once, however many test processes ask for it."""
    root = tmp_path_factory.getbasetemp()
    folder = (root.parent if "PYTEST_XDIST_WORKER" in os.environ else root) / name
    with FileLock(f"{folder}.lock"):
        if not (folder / "reports" / "index.html").exists():
            command = [
                sys.executable,
                "-m",
                "ccstats",
                "run",
                *arguments,
                "--no-prefect",
                "--workspace",
                folder,
            ]
            job = subprocess.run(command, cwd=root, capture_output=True, text=True, check=False)
            assert job.returncode == 0, job.stderr
    return folder


@pytest.fixture(scope="session")
def sample_workspace(tmp_path_factory, samples):
    """The whole job on data_samples/. Shared: copy it before changing it."""
    return _workspace_after_the_job(
        tmp_path_factory, "samples", samples, "--config", samples / "ccstats.toml"
    )


@pytest.fixture(scope="session")
def bank_workspace(tmp_path_factory, real_data):
    """The whole job on the Anonymous Bank's calls. Shared: copy it before changing it."""
    return _workspace_after_the_job(
        tmp_path_factory, "bank", real_data / "anonymous-bank", "--timezone", "Asia/Jerusalem"
    )


def pytest_collection_modifyitems(items):
    """The flows are the slowest file, so they start first and the other tests run beside them."""
    items.sort(key=lambda item: item.path.name != "test_flows.py")
