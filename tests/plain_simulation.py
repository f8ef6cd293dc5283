"""The model and every reported measure, as docs/reference/model.md and docs/reference/method.md state them.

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
    noise: float | np.ndarray
    step: float
    harmonics: tuple = (1,)
    forcing: float | np.ndarray = 0.0
    drive: float | None = None
    rule: str | None = None  # one of the two in ``rates``, in place of the harmonics
    pace: float | np.ndarray = 0.0  # its parameter
    inertia: float | np.ndarray = 0.0
    damping: float | np.ndarray = 1.0
    initial_rates: np.ndarray | None = None

    @property
    def first_rates(self):
        free = self.frequencies / self.damping
        return free if self.initial_rates is None else np.where(self.inertia, self.initial_rates, free)

    @property
    def orders(self):
        return np.arange(1, 3 if self.rule == "pulsing" else 1 + len(self.harmonics))[:, None, None]

    def rates(self, k, time, phases, states, fields):
        """The right side, and the rates of two states. ``fields`` holds Z_h e^{-ihθ} for each harmonic."""
        first, (lag, shift), changes = fields[0], states, 0
        if self.rule == "adapting":
            pull = k * np.abs(first) * np.sin(np.angle(first) - lag)
            changes = self.pace * np.array([first.real / (2 + 2 * np.abs(first)) - lag, pull / 2 - shift])
            pull = pull + shift
        elif self.rule == "pulsing":
            triads = (fields[1] * first.conj()).imag / (1 + np.abs(first))
            pull = k * ((1 + 0.3 * np.sin(self.pace * time)) * first.imag + triads)
        else:
            pull = k * sum(c * field for c, field in zip(self.harmonics, fields, strict=True)).imag
        if self.drive is not None:
            pull = pull + self.forcing * np.sin(self.drive * time - phases)
        return self.frequencies + pull, changes

    def response(self, coupling):
        """The k at which the plain model's rates would depend as steeply on inputs that share a phase."""
        inputs, random = np.abs(self.weights).sum(axis=1), np.random.default_rng(0)
        ahead, times = random.uniform(0, 2 * np.pi, (2, 500, 1)) * [[[1]], [[1e3 * self.step]]]
        low, high = (
            self.rates(coupling, times, 0, (0, 0), inputs * np.exp(1j * self.orders * (ahead + change)))[0]
            for change in (0, 1e-3)
        )
        return np.abs(high - low).max(axis=0).sum() / 1e-3 / inputs.sum()

    def past(self, phases):
        """Steady rotation up to these phases, of shape (copies, nodes)."""
        times = self.step * np.arange(-round(self.delays.max() / self.step), 1)
        return phases + times[:, None, None] * self.first_rates

    def run(self, coupling, past, time, rng, clock=0.0, states=None):
        """Heun's steps. Returns the ``past`` with the new phases, (steps, copies, nodes), and the states.

        Those are the rule's two, and θ' of the nodes that have inertia.
        """
        ages, orders, kept = np.rint(self.delays / self.step).astype(int), self.orders, len(past)
        distinct = np.unique(ages)
        layers = np.array([[(self.weights * (ages == age)).T + 0j] for age in distinct])
        phases = np.concatenate([past, np.empty((round(time / self.step), *past.shape[1:]))])
        waves, size = np.exp(1j * orders * past[:, None]), np.sqrt(2 * self.noise * self.step)
        if states is None:
            states = np.array([state + np.zeros(past.shape[1:]) for state in (0, 0, self.first_rates)])
        heavy = np.greater(self.inertia, 0)
        masses = np.where(heavy, self.inertia, np.inf)

        def rates(now, states, kick):
            own = waves[now % kept]
            own[0] = np.exp(1j * phases[now])
            for h in range(1, len(own)):
                own[h] = own[h - 1] * own[0]
            fields = (waves[(now - distinct) % kept] @ layers).sum(axis=0) * own.conj()
            moment, changes = clock + (now + 1 - kept) * self.step, np.empty_like(states)
            force, changes[:2] = self.rates(coupling, moment, phases[now], states[:2], fields)
            force = force + kick / self.step
            changes[2] = (force - self.damping * states[2]) / masses
            return np.where(heavy, states[2], force / self.damping), changes

        noisy = np.any(self.noise)
        for now in range(kept - 1, len(phases) - 1):
            kick = noisy and size * rng.standard_normal(past.shape[1:])
            before, first = rates(now, states, kick)
            phases[now + 1] = phases[now] + self.step * before
            after, second = rates(now + 1, states + self.step * first, kick)
            phases[now + 1] += self.step * (after - before) / 2
            states = states + self.step * (first + second) / 2
        return phases, states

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
        if self.drive is not None:
            back = np.exp(-1j * self.drive * self.step * np.arange(len(waves)))
            found["entrainment"] = [abs((back @ waves).sum()) / waves.size]
        coupling = self.response(coupling) / self.damping
        # Whether two nodes count as locked can hang on a threshold, which is therefore moved either way.
        for ease in (0.7, 1, 1.4):
            for name, values in self._of_groups(coupling, waves, rates, locking, time, ease).items():
                found.setdefault(name, []).extend(values)
        return found

    def _of_groups(self, coupling, waves, rates, locking, time, ease):
        moduli, noisy = np.abs(self.weights), np.any(self.noise)
        noise = self.noise / self.damping**2 + np.zeros(len(rates))
        slack = ease * (np.pi + 3 * np.sqrt(2 * noise * time))
        apart, influence = np.abs(rates - rates[:, None]) * time, moduli.sum(axis=0)
        together = apart < np.maximum(slack, slack[:, None])
        held = moduli * together * (locking >= 0.5 / ease**0.5 if noisy else 1)
        shares = held / np.maximum(held.sum(axis=1), 1e-300)[:, None]
        moved, shaken = (shares * apart).sum(axis=1), noise + shares @ noise
        strong = ease * coupling * held.sum(axis=1) > np.minimum(np.pi, 4 * moved) / time + shaken
        links = held * (strong & (ease * held.sum(axis=1) >= 0.1 * moduli.sum(axis=1)))[:, None]
        # The drive is one more node, without noise.
        links, moved = np.pad(links, (0, 1)), np.abs(rates - (self.drive or 0)) * time
        strong = ease * self.forcing / self.damping > np.minimum(np.pi, 4 * moved) / time + noise
        links[:-1, -1] = strong & (moved < slack)
        parts = connected_components(links > 0, directed=False)[1]
        parts, grouped = parts[:-1], np.bincount(parts)[parts[:-1]] > 1
        found = {"groups": [len(set(parts[grouped]))], "grouped_share": [grouped.mean()]}
        # Under noise it takes a time scale to tell a common field from chance, so either answer is allowed.
        found |= {"omega": [np.nan] * bool(noisy and not grouped.any()), "locked_share": [], "r": []}

        weights = influence * grouped if grouped.any() else influence
        sizes = (apart < np.maximum(slack, slack[:, None]) / 2) @ weights
        driven = 0
        if np.any(self.forcing):
            phasors = np.exp(-1j * self.drive * self.step * np.arange(len(waves))) @ waves / len(waves)
            driven = np.abs((self.weights * np.exp(-1j * self.drive * self.delays)) @ phasors).sum()
        common = np.any(coupling) and apart.max() < ease * 0.01
        # Ω is of the weightiest members that stay within a radian, besides the noise.
        bands = (rates >= rates[:, None]) & (apart <= 1 + 3 * np.sqrt(2 * noise.min() * time))
        # Where rivals weigh nearly the same, either may lead.
        for leader in {
            tuple(row): n for n, row in enumerate(together) if sizes[n] >= 0.8 * sizes.max()
        }.values():
            members = weights * together[leader]
            even = np.average(rates, weights=members) * self.step * np.arange(len(waves))
            field = waves @ (members * (waves.T @ waves[:, leader].conj()).conj())
            followed = np.unwrap(np.angle(field * np.exp(-1j * even))) + even
            omega = (followed[-1] - followed[0]) / time
            core = members * bands[(bands @ members).argmax()]
            found["omega"] += [np.average(rates, weights=core)] * bool(grouped.any())
            for frame, rate in ((even, even[-1] / time), (followed, omega)):
                # The frame may be settled as late as halfway.
                for part in (slice(None), slice(len(waves) // 2, None)):
                    phasors = np.exp(-1j * frame[part]) @ waves[part] / len(waves[part])
                    fields = (self.weights * np.exp(-1j * rate * self.delays)) @ phasors
                    found["r"].append(max(np.abs(fields).sum(), driven) / moduli.sum())
                found["omega"].append(rate if grouped.any() or common or noisy else np.nan)
                found["locked_share"].append((grouped & (np.abs(rates - rate) * time < slack)).mean())
        return found
