"""The model and every reported measure, as docs/model.md and docs/method.md state them.

Nothing here is shared with the library: no turning frame, no windows, no shortcuts, and every step is kept.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components


@dataclass
class Plain:
    """Rows of the matrices are targets. Delays are multiples of ``step``, so nothing is interpolated."""

    weights: np.ndarray
    delays: np.ndarray
    frequencies: np.ndarray
    noise: float
    step: float

    def past(self, phases):
        """Free rotation up to these phases, of shape (copies, nodes)."""
        times = self.step * np.arange(-round(self.delays.max() / self.step), 1)
        return phases + times[:, None, None] * self.frequencies

    def run(self, coupling, past, time, rng):
        """Heun's steps. Returns the ``past`` with the new phases appended: (steps, copies, nodes)."""
        ages = np.rint(self.delays / self.step).astype(int)
        layers = {age: coupling * (self.weights * (ages == age)).T for age in np.unique(ages)}
        phases = np.concatenate([past, np.empty((round(time / self.step), *past.shape[1:]))])
        waves = np.empty(phases.shape, complex)
        waves[: len(past)] = np.exp(1j * past)

        def rates(now):
            waves[now] = np.exp(1j * phases[now])
            field = sum(waves[now - age] @ layer for age, layer in layers.items())
            return self.frequencies + (field * waves[now].conj()).imag

        for now in range(len(past) - 1, len(phases) - 1):
            kick = self.noise and np.sqrt(2 * self.noise * self.step) * rng.standard_normal(past.shape[1:])
            before = rates(now)
            phases[now + 1] = phases[now] + self.step * before + kick
            phases[now + 1] += self.step * (rates(now + 1) - before) / 2
        return phases

    def measures(self, coupling, phases, sets):
        """Of one copy's phases, (steps, nodes). Each measure lists the values that the manual allows."""
        waves, time = np.exp(1j * phases), self.step * (len(phases) - 1)
        order, rates = np.abs(waves.mean(axis=1)), (phases[-1] - phases[0]) / time
        locking = np.abs(waves.T @ waves.conj()) / len(waves)
        found = {
            "global_r": [order.mean()],
            "metastability": [order.std()],
            "set_r": [[np.abs(waves[:, sets == one].mean(axis=1)).mean() for one in np.unique(sets)]],
            "phase_locking": [locking],
            "mean_frequencies": [rates],
        }
        # Whether two nodes count as locked can hang on a threshold, which is therefore moved either way.
        for ease in (0.7, 1, 1.4):
            for name, values in self._of_groups(coupling, waves, rates, locking, time, ease).items():
                found.setdefault(name, []).extend(values)
        return found

    def _of_groups(self, coupling, waves, rates, locking, time, ease):
        moduli, blur = np.abs(self.weights), 3 * np.sqrt(2 * self.noise * time)
        apart, influence = np.abs(rates - rates[:, None]) * time, moduli.sum(axis=0)
        together = apart < ease * (np.pi + blur)
        held = moduli * together * (locking >= 0.5 / ease**0.5 if self.noise else 1)
        moved = (held * apart).sum(axis=1) / np.maximum(held.sum(axis=1), 1e-300)
        strong = ease * coupling * held.sum(axis=1) > np.minimum(np.pi, 4 * moved) / time + 2 * self.noise
        links = held * (strong & (ease * held.sum(axis=1) >= 0.1 * moduli.sum(axis=1)))[:, None]
        parts = connected_components(links > 0, directed=False)[1]
        grouped = np.bincount(parts)[parts] > 1
        found = {"groups": [len(set(parts[grouped]))], "grouped_share": [grouped.mean()]}
        # Under noise it takes a time scale to tell a common field from chance, so either answer is allowed.
        found |= {"omega": [np.nan] * bool(self.noise and not grouped.any()), "locked_share": [], "r": []}

        weights = influence * grouped if grouped.any() else influence
        sizes = (apart < ease * (np.pi + blur) / 2) @ weights
        common = coupling and apart.max() < ease * 0.01
        # Where rivals weigh nearly the same, either may lead.
        for leader in {
            tuple(row): n for n, row in enumerate(together) if sizes[n] >= 0.8 * sizes.max()
        }.values():
            members = weights * together[leader]
            even = np.average(rates, weights=members) * self.step * np.arange(len(waves))
            field = waves @ (members * (waves.T @ waves[:, leader].conj()).conj())
            followed = np.unwrap(np.angle(field * np.exp(-1j * even))) + even
            omega = (followed[-1] - followed[0]) / time
            for frame, rate in ((even, even[-1] / time), (followed, omega)):
                # The frame may be settled as late as halfway.
                for part in (slice(None), slice(len(waves) // 2, None)):
                    phasors = np.exp(-1j * frame[part]) @ waves[part] / len(waves[part])
                    fields = (self.weights * np.exp(-1j * rate * self.delays)) @ phasors
                    found["r"].append(np.abs(fields).sum() / moduli.sum())
                found["omega"].append(rate if grouped.any() or common or self.noise else np.nan)
                found["locked_share"].append(
                    (grouped & (np.abs(rates - rate) * time < ease * (np.pi + blur))).mean()
                )
        return found
