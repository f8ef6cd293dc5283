"""A resting scan and its measures, stated plainly and with nothing of kuranet's."""

import numpy as np
from scipy.signal import detrend


def connectome(nodes, seed=0):
    """Uneven weights that differ by direction, with a total input of 1 at the average node; and lengths."""
    random = np.random.default_rng(seed)
    places = random.uniform(0, 100, (nodes, 2))
    lengths = np.linalg.norm(places[:, None] - places, axis=2)
    weights = np.exp(-lengths / 15) * random.lognormal(0, 0.7, (nodes, nodes)) * (lengths > 0)
    return weights / weights.sum(axis=1).mean(), lengths


def scan(weights, frequencies, coupling, noise, samples, delays=0.0, seed=0, step=0.1):
    """sin θ once a second, by Euler and Maruyama. Rows of ``weights`` are targets."""
    random, nodes, each = np.random.default_rng(seed), len(weights), round(1 / step)
    back = np.rint(np.broadcast_to(delays, weights.shape) / step).astype(int)
    start = back.max() + 1
    phases = np.tile(random.uniform(0, 2 * np.pi, nodes), (start + (samples + 200) * each, 1))
    kicks = random.normal(step * frequencies, np.sqrt(2 * noise * step), phases.shape)
    for now in range(start, len(phases)):
        own, heard = phases[now - 1], phases[now - 1 - back, np.arange(nodes)]
        phases[now] = (
            own + kicks[now] + step * coupling * (weights * np.sin(heard - own[:, None])).sum(axis=1)
        )
    return np.sin(phases[-samples * each :: each])


def connectivity(series):
    return np.corrcoef(detrend(series, axis=0).T)


def agreement(first, second):
    different = ~np.eye(len(first), dtype=bool)
    return np.corrcoef(first[different], second[different])[0, 1]


def dynamics(series):
    series, pairs = detrend(series, axis=0), np.triu_indices(series.shape[1], 1)
    windows = [np.corrcoef(series[start : start + 30].T)[pairs] for start in range(0, len(series) - 29, 5)]
    return np.corrcoef(windows)[np.triu_indices(len(windows), 1)]


def distance(first, second):
    """Kolmogorov and Smirnov's."""
    both = np.concatenate([first, second])
    below = [np.searchsorted(np.sort(one), both, "right") / len(one) for one in (first, second)]
    return np.abs(below[0] - below[1]).max()
