"""Sets up .venv in this checkout, then runs one task. It needs only Python 3.11 or later.

python3 bootstrap.py demo        the whole job on the synthetic samples; prints the report's path
python3 bootstrap.py test        the tests; further arguments go to pytest
python3 bootstrap.py lint        ruff, mypy and import-linter
python3 bootstrap.py benchmark   the measurements of speed and accuracy; further arguments choose some
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent
VENV = CHECKOUT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")

# Each task's extra of pyproject.toml, and its commands. Further arguments go to the last.
TASKS = {
    "demo": ("", ["ccstats run data_samples --config data_samples/ccstats.toml"]),
    "test": ("test", ["python -m pytest --numprocesses auto --maxprocesses 4"]),
    "lint": ("lint", ["ruff check .", "ruff format --check .", "mypy", "lint-imports"]),
    "benchmark": ("benchmark", ["python -m benchmarks"]),
}


def install(extra: str) -> None:
    """Install the checkout into .venv, unless that was done for this pyproject.toml."""
    fingerprint = hashlib.sha256((CHECKOUT / "pyproject.toml").read_bytes()).hexdigest()[:12]
    done = VENV / f"installed-{extra or 'base'}-{fingerprint}"
    if done.exists():
        return
    print(f"Installing into {VENV}; the first time takes a few minutes.", file=sys.stderr)
    if not any(SCRIPTS.glob("pip*")):
        run([sys.executable, "-m", "venv", str(VENV)])
    run(
        [
            str(SCRIPTS / "python"),
            "-m",
            "pip",
            "install",
            "--quiet",
            "--editable",
            f".[{extra}]" if extra else ".",
        ]
    )
    done.touch()


def run(command: list[str]) -> None:
    if status := subprocess.run(command, cwd=CHECKOUT, check=False).returncode:
        sys.exit(status)


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"ccstats needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    if not arguments or arguments[0] not in TASKS:
        print(__doc__, file=sys.stderr)
        sys.exit(2)
    extra, lines = TASKS[arguments[0]]
    install(extra)
    commands = [line.split() for line in lines]
    commands[-1] += arguments[1:]
    for program, *options in commands:
        run([str(SCRIPTS / program), *options])


if __name__ == "__main__":
    main(sys.argv[1:])
