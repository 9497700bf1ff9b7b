"""Greeting, ringing, unlogged time and redials without ids, as estimated from a synthetic ACD's logs."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from ccstats.estimate.agents.duty import agents_on_duty
from ccstats.estimate.callers.arrival_redials import fit_arrival_redials
from ccstats.estimate.callers.lead_in import fit_lead_in

from .acd import acd_log
from .figures import Figure

DAYS, WRAP_S = 40, 20
# The seeds begin past those that the estimators were developed on.
FIRST_SEED = 100
_LEAD_INS = ((0, 0, 0), (0, 7, 0), (0, 7, 0.04), (10, 5, 0.04))  # greeting_s, ring_s, missed
_SPELLS = ((0, 1200), (0.15, 3600), (0.3, 1200), (0.3, 300))  # spell_cv, spell_s


def measure() -> list[Figure]:
    return [*_unlogged_time(), *_redials()]


def _unlogged_time() -> Iterator[Figure]:
    start_s = np.arange(DAYS * 48) * 1800.0
    day = start_s // 86400
    intervals = pd.DataFrame({"start_s": start_s, "end_s": start_s + 1800, "day": day, "week": day // 7})
    no_spans = pd.DataFrame(columns=["agent", "start_s", "end_s", "share"], dtype=float)
    rows = []
    for seed, (agents, lead_in) in enumerate(product((7, 10, 13, 16), _LEAD_INS), start=FIRST_SEED):
        greeting_s, ring_s, missed = lead_in
        calls = acd_log(
            agents=agents, days=DAYS, greeting_s=greeting_s, ring_s=ring_s, missed=missed, seed=seed
        )
        fit, found_s = fit_lead_in(calls), agents_on_duty(calls, intervals, no_spans).latest_wrap_s.or_else(0)
        errors_s = fit.greeting_s.or_else(0) - greeting_s, fit.ring_s.or_else(0) - ring_s
        rows.append((found_s / (WRAP_S + ring_s) - 1, *errors_s))
    unlogged, greetings_s, rings_s = np.array(rows).T
    yield Figure(
        f"unlogged time against the truth, {len(rows)} synthetic centres",
        f"{unlogged.min():+.1%} to {unlogged.max():+.1%}",
        "",
        "within 15%",
        bool(np.abs(unlogged).max() <= 0.15),
    )
    for name, seconds in (("greeting", greetings_s), ("ringing", rings_s)):
        yield Figure(f"{name} against the truth", f"{seconds.min():+.1f} to {seconds.max():+.1f} s")


def _redials() -> Iterator[Figure]:
    centres = list(product(((7, 130), (10, 130), (24, 400)), _SPELLS))
    for number, (redial, redial_s) in enumerate(((0, 90), (0.5, 90), (0.5, 1200))):
        fits = [
            fit_arrival_redials(
                acd_log(
                    agents=agents,
                    calls_per_hour=calls_per_hour,
                    days=DAYS,
                    redial=redial,
                    redial_s=redial_s,
                    day_cv=0.1,
                    spell_cv=spell_cv,
                    spell_s=spell_s,
                    seed=FIRST_SEED * (number + 1) + place,
                )
            )
            for place, ((agents, calls_per_hour), (spell_cv, spell_s)) in enumerate(centres)
        ]
        found = [fit.probability for fit in fits if fit.probability is not None]
        covered = sum(fit.lower <= redial <= (fit.upper or 0) for fit in fits if fit.lower is not None)
        measured = f"declined for {len(fits) - len(found)} of {len(fits)} centres"
        if found:
            measured += f"; {min(found):.2f} to {max(found):.2f}, mean {np.mean(found):.2f}"
            measured += f"; {covered} intervals hold the truth"
        truth = f"{redial:.0%} after {redial_s} s" if redial else "none"
        yield Figure(f"redials from arrival times, where the truth is {truth}", measured)
