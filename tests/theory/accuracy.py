"""The figures in the manual for forcing and uneven noise: python tests/theory/accuracy.py SEED."""

import itertools
import sys

import numpy as np
import pandas as pd

from kuranet import Forcing, Network, predict, simulate

NODES, DEGREE, CENTRE = 300, 60, 2.0
COUPLINGS = np.array([0.8, 1.4, 2, 3, 6]) / DEGREE  # the plain model sets in at 1.6 / DEGREE
RUN = {"transient": 150, "duration": 400}
KINDS = {
    "plain": {},
    "noise": {"noise": 0.3},
    "lags": {"lag": 0.6},
    "signs": {"negative": 0.15},
    "delays": {"delay": 0.4},
    "all": {"noise": np.linspace(0, 0.3, NODES), "lag": -0.3, "negative": 0.05, "delay": 0.2},
}


def drawn(seed, noise=0.0, lag=0.0, negative=0.0, delay=0.0):
    """A random network, directed if it has lags, with Gaussian frequencies of unit width."""
    rng = np.random.default_rng(seed)
    matrix = (rng.random((NODES, NODES)) < DEGREE / NODES) * np.sign(rng.random((NODES, NODES)) - negative)
    matrix = matrix * np.exp(1j * lag) if lag else np.triu(matrix) + np.triu(matrix).T
    np.fill_diagonal(matrix, 0)
    delays = rng.uniform(0.5, 1.5, matrix.shape) * delay * (matrix != 0) if delay else None
    network = Network.from_matrix(matrix, rows="targets", delays=delays)
    return {"network": network, "frequencies": rng.normal(CENTRE, 1, NODES), "noise": noise}


def compared(method, model, seed):
    simulated = simulate(couplings=COUPLINGS, seed=seed, **model, **RUN)
    return predict(method=method, couplings=COUPLINGS, **model).join(simulated.add_suffix("_simulated"))


def forced(seed):
    for kind, terms in KINDS.items():
        for strength, gap, share in itertools.product([0.15, 0.6, 2], [-1, -0.3, 0.1, 2.5], [0.2, 1]):
            forcing = Forcing(strength, CENTRE + gap, range(int(share * NODES)))
            rows = compared("rotating", drawn(seed, **terms) | {"forcing": forcing}, seed)
            yield rows.assign(kind=kind, strength=strength, gap=gap, share=share)


def counts(rows):
    """A refusal is needless if the simulation has no group apart from the drive's: R is the entrainment."""
    found = {"points": rows.r.isna() | True, "answers": rows.converged}
    for name in ("entrainment", "r", "global_r"):
        found[f"false {name}"] = (rows[name] - rows[f"{name}_simulated"]).abs() > 0.05
    found["needless"] = ~rows.converged & (rows.global_r_simulated - rows.entrainment_simulated < 0.05)
    return pd.DataFrame(found).groupby(rows.kind).sum()


def uneven(seed):
    noises = {"ramp": np.linspace(0, 0.8, NODES), "halves": np.arange(NODES) % 2 * 1.5}
    for method, (kind, noise) in itertools.product(["rotating", "fluctuation"], noises.items()):
        for terms in ("plain", "lags", "delays"):
            model = drawn(seed, noise, **KINDS[terms])
            rows = compared(method, model, seed)
            even = predict(method=method, couplings=COUPLINGS, **model | {"noise": noise.mean()})
            yield rows.assign(method=method, kind=kind, r_even=even.r)


if __name__ == "__main__":
    rows = pd.concat(forced(int(sys.argv[1])), ignore_index=True)
    print(
        counts(rows).to_string(), (rows.entrainment - rows.entrainment_simulated).abs().describe(), sep="\n"
    )
    rows = pd.concat(uneven(int(sys.argv[1])), ignore_index=True).query("r_simulated > 0.3")
    print(rows.groupby("method").converged.sum())
    errors = rows[["r", "r_even"]].sub(rows.r_simulated, axis=0).abs()
    print(errors.groupby(rows.method).agg(["count", "median", "max"]))
