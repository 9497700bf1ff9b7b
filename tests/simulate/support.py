import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from ccstats.simulate import CallType, Centre, Pool, simulate

HOUR = 3600


def one_queue(calls_per_hour, aht_s, agents, pool=None, **options):
    """Arguments of `steady` or `Centre` for one call type and one pool."""
    return {
        "types": [CallType(name="calls", calls_per_hour=calls_per_hour, aht_s=aht_s, **options)],
        "pools": [Pool(name="agents", agents=agents, **(pool or {}))],
    }


def steady(calls=600_000, seed=1, **parts):
    """Twenty long replications with about this many calls in all."""
    run_s = HOUR * calls / 20 / sum(kind.calls_per_hour for kind in parts["types"])
    centre = Centre(**parts, interval_s=run_s)
    return simulate(centre, seed=seed, replications=20, warm_up_s=run_s / 10)


def assert_agrees(estimate, truth, sharpness=0.03):
    """Within four standard errors, which must be small enough for that to mean something."""
    assert np.all(np.abs(estimate.value - truth) <= 4 * estimate.standard_error + 1e-9), (estimate, truth)
    assert np.all(estimate.standard_error <= sharpness * np.abs(truth)), (estimate, truth)


def generator(start, moves):
    """The states reached from `start`, and their generator. `moves(*state)` yields (rate, next state)."""
    states, numbers, entries = [start], {start: 0}, []
    for row, state in enumerate(states):
        for rate, target in moves(*state):
            if rate > 0:
                if numbers.setdefault(target, len(states)) == len(states):
                    states.append(target)
                entries += [(rate, row, numbers[target]), (-rate, row, row)]
    rates, rows, columns = zip(*entries, strict=True)
    return states, sparse.csr_array((rates, (rows, columns)), shape=(len(states),) * 2, dtype=float)


def stationary(start, moves):
    """Solves a Markov chain, and returns a function giving the long-run mean of any function of its state."""
    states, rates = generator(start, moves)
    equations = sparse.vstack([np.ones((1, len(states))), rates.T.tocsr()[1:]], format="csc")
    shares = spsolve(equations, np.eye(1, len(states))[0])
    return lambda value: shares @ [value(*state) for state in states]
