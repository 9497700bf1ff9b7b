"""`python -m benchmarks [NAME...]` measures each figure beside its baseline, in one run."""

import argparse
import importlib
import os
import platform
import sys

from .figures import Figure

SPEED = ("staffing", "simulator", "shifts", "multiskill", "ingest", "asterisk", "job")
BENCHMARKS = (*SPEED, "accuracy", "accidents", "cluster")
PARTS = (
    "year_ahead",
    "promises",
)  # of `accuracy`, which can also be measured alone


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help=f"{', '.join(BENCHMARKS + PARTS)}; all if none is named"
    )
    names = parser.parse_args().names or BENCHMARKS
    if unknown := set(names) - {*BENCHMARKS, *PARTS}:
        parser.error(f"there is no benchmark {', '.join(sorted(unknown))}")
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    for name in names:
        print(f"Measuring {name}", file=sys.stderr)
        figures = importlib.import_module(f"benchmarks.{name}").measure()
        print(f"\n## {name}\n\n| work | measured | baseline | target | met |\n|---|---|---|---|---|")
        print("\n".join(map(_row, figures)), flush=True)


def _row(figure: Figure) -> str:
    met = "" if figure.met is None else "yes" if figure.met else "NO"
    return f"| {figure.work} | {figure.measured} | {figure.baseline} | {figure.target} | {met} |"


if __name__ == "__main__":
    main()
