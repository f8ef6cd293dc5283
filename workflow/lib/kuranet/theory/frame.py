"""The frame that turns with the synchronized group, whose rate Ω is an unknown of the solve.

A state ends with Ω less the centre, in units of k ⟨d⟩ / √N, so that it counts like the nodes' entries.
"""

import numpy as np

from kuranet.distributions import robust_mean
from kuranet.theory.fields import Inputs
from kuranet.theory.problem import Problem
from kuranet.theory.start import starting_state
from kuranet.theory.steps import Flags, Floats, States, norms


class Frame:
    """``offsets`` are the frequencies less their ``centre``, and ``start`` the phasors to begin from."""

    def __init__(self, problem: Problem) -> None:
        self.problem, network = problem, problem.network
        self.inputs = Inputs(network.matrix, network.delays if network.delayed else None)
        members = _heaviest_component(self.inputs)
        self.centre = robust_mean(problem.frequencies[members])
        self.offsets = problem.frequencies - self.centre
        self.start: States = starting_state(self.inputs, problem.seed) * members + 0j
        self.noise, self.mean_noise = problem.model.diffusion, problem.model.noise
        self.degree = float(self.inputs.strength.mean())
        self._unit = self.degree / np.sqrt(network.nodes)
        delays = self.inputs.delays
        self._delay = 0.0 if delays is None else np.average(delays, weights=np.abs(network.matrix.data))

    def rates(self, states: States, couplings: Floats) -> Floats:
        """Ω."""
        return self.centre + states[:, -1].real * couplings * self._unit

    def detunings(self, states: States, couplings: Floats) -> Floats:
        """ω_n - Ω."""
        return self.offsets - (states[:, -1].real * couplings * self._unit)[:, None]

    def follow(
        self, states: States, images: States, couplings: Floats, hold: Floats
    ) -> tuple[States, Floats]:
        """The images without the phase that they gained as a whole, and the state's Ω corrected by it.

        A group that is held at the rate ``hold`` gains the phase ΔΩ (1 / hold + τ) a step.
        """
        phasors = states[:, : images.shape[1]]
        gain = np.vecdot(phasors, images).imag / np.maximum(norms(phasors), 1e-150) ** 2
        step = gain * hold / (1 + hold * self._delay)
        return images - 1j * gain[:, None] * phasors, states[:, -1].real + step / (couplings * self._unit)

    def first_states(self, start: States, couplings: Floats) -> States:
        """``start`` for each coupling, with its last entry set to the Ω to begin from."""
        states = np.tile(start, (len(couplings), 1))
        if self.inputs.delays is not None:
            states[:, -1] = [self.rigid_shift(k) / (k * self._unit) for k in couplings]
        if pendulums := self.problem.pendulums:
            states[:, :-1] *= pendulums.first_coherence(np.outer(couplings, self.inputs.strength))[:, None]
        return states

    def rigid_shift(self, coupling: float) -> float:
        """Of the roots of Ω = centre + k Im G(Ω), that with the largest Re G > 0, less the centre; else 0.

        G is the mean field of a rigid group, Σ B_nm e^{i(ψ_m - ψ_n)} / N, and Re G is how well it holds.
        """
        edges, delays, phasors = self.inputs.matrix.tocoo(), self.inputs.delays, np.sign(self.start)
        assert delays is not None
        pulls = edges.data * phasors[edges.col] * phasors[edges.row].conj() / len(phasors)
        bins = np.rint(delays / delays.max() * 128).astype(int)
        by_delay = np.bincount(bins, pulls.real) + 1j * np.bincount(bins, pulls.imag)
        # A root holds best near the centre if the delays are alike, and near Ω = 0 if they are not.
        window = np.linspace(-1, 1, 200) * min(1.01 * coupling * self.degree, 2 * np.pi / self._delay)
        shifts = np.sort([*window, *(window - self.centre)])
        field = np.polyval(by_delay[::-1], np.exp(-1j * (self.centre + shifts) * (delays.max() / 128)))
        excess = coupling * field.imag - shifts
        holds = np.where((excess[:-1] > 0) & (excess[1:] <= 0), field.real[:-1], 0)
        best = holds.argmax()
        return (
            float(np.interp(0, -excess[best : best + 2], shifts[best : best + 2])) if holds[best] > 0 else 0.0
        )


def _heaviest_component(inputs: Inputs) -> Flags:
    """Separate components turn at their own rates, so in the frame of one the others average to 0."""
    from scipy.sparse.csgraph import connected_components

    labels = connected_components(abs(inputs.matrix), directed=False)[1]
    return labels == np.bincount(labels, inputs.strength).argmax()
