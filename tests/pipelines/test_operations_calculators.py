import subprocess
import sys

import pytest

LOAD = "--calls-per-hour 100 --aht 300 --agents 10"
QUICK = "--simulated-calls 5000"
CALCULATORS = {
    "announce": "--ahead 4 --starts-per-hour 360 --quantile 0.8",
    "reaction": f"{LOAD} --patience exp:200 --coverage 0.8 --max-abandoned 0.02 --patience-weight 0.3",
    "blend": f"{LOAD} --email-time 200 --tau 60 --threshold 7 --adaptive --hours 2 {QUICK}",
    "breaks": f"--calls-per-hour 10 --aht 300 --agents 2 --break 100 --job 60 --max-wait 90 {QUICK}",
    "priority": f"{LOAD} --priority-share 0.3 --tau 20 --within 60",
    "ratio": f"{LOAD} --priority-share 0.3 --ratio 0.7 --patience exp:200 {QUICK}",
    "split": f"{LOAD} --teams 2 --repeat-probability 0.1 --speed-gain 0.02",
    "queue-limit": f"{LOAD} --max-loss 0.01 --places 3",
    "slow-agent": "--calls-per-hour 12 --fast-aht 120 --slow-aht 600 --slow-failure 0.2 --failure-cost 900",
    "first-in-line": f"{LOAD} --backup-agents 2 --after 30 --backup-aht 400",
    "callback": f"{LOAD} --accept 0.4 --after 30 --redial 0.2 --at-queue 2 {QUICK}",
}


@pytest.mark.parametrize("name", CALCULATORS)
def test_each_answers_in_words_and_in_json(cli, name):
    assert "from_log" not in cli("calc", name, *CALCULATORS[name].split(), "--json").json()
    summary = cli("calc", name, *CALCULATORS[name].split()).out.splitlines()[0]
    assert summary.endswith(".")
    assert "nan" not in summary


@pytest.mark.parametrize("name", CALCULATORS)
def test_each_number_is_checked(cli, name):
    words = CALCULATORS[name].split()
    for place in (place for place, word in enumerate(words) if word[0].isdigit()):
        for bad in ("-1", "nan", "1" + "0" * 15):
            outcome = cli("calc", name, *words[:place], bad, *words[place + 1 :])
            assert (outcome.status, outcome.out) == (2, ""), (words[place - 1], bad)


def test_the_keys_that_scripts_rely_on(cli):
    wait = cli("calc", "announce", *CALCULATORS["announce"].split(), "--json").json()
    assert [wait[f"{rule}_s"] for rule in ("erlang", "normal", "robust")] == pytest.approx(
        [67.21, 68.82, 66.77], abs=0.01
    )
    options = "--calls-per-hour 60 --aht 300 --agents 10 --tau 30 --target sl1=0.8 --json"
    best = cli("calc", "blend", *options.split()).json()
    assert (best["threshold"], best["emails_per_hour"]) == (8, pytest.approx(45.47368))


@pytest.mark.parametrize(
    ("command", "remedy"),
    [
        ("blend --aht 300 --agents 10", "Give --calls-per-hour, or a --workspace"),
        ("blend --calls-per-hour 500 --aht 300 --agents 10", "Add agents"),
        (f"blend {LOAD} --target sl3=0.8", "Use sl1"),
        (f"queue-limit {LOAD} --patience hyper:0.2,10,300", "without memory"),
        (f"callback {LOAD} --profile 1,x", "Write numbers"),
        ("blend --queue sales", "ccstats ingest"),
    ],
)
def test_errors_name_the_remedy(cli, command, remedy):
    outcome = cli("calc", *command.split())
    assert outcome.status == 2
    assert remedy in outcome.err


def test_without_a_workspace_neither_duckdb_nor_pandas_is_imported():
    script = f"""
import sys
from ccstats.pipelines.cli import main
for name, options in {CALCULATORS!r}.items():
    try:
        main(["calc", name, *options.split()])
    except SystemExit as stop:
        assert not stop.code
    assert not {{"duckdb", "pandas"}} & sys.modules.keys(), name
"""
    job = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert job.returncode == 0, job.stderr
