"""How long the steps of ``damped`` may be: bounds beforehand, and the error that a run has shown."""

import math
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from kuranet.simulation.equation import Equation
from kuranet.simulation.legs import Setup

Vector = NDArray[np.float64]

# The limits below hold at this tolerance and above, and shrink with a stricter one.
TOLERANCE = 1e-5
# The radians that a wave may turn in a step.
TURN = 0.3
# The step times the noise D.
DIFFUSION = 2e-3
# The step times the mean pull. Under noise it is also at most this many times the effective inputs.
DECAY, INPUTS = 10.0, 1.5
# The mean square of a step's error, in radians.
SQUARED_ERROR = 2e-4
# Disturbances that turn by this many radians a step must shrink by this factor a hop, within so many hops.
BAND, FADING, HOPS = (1.5, 6.0), 0.87, 60
# In steps. Longer delays have too many rates to try, and count as ringing.
LONGEST_DELAY = 500
# By step, since every stepper of a run asks again.
_RINGING: WeakKeyDictionary[Equation, dict[float, bool]] = WeakKeyDictionary()


class LongSteps:
    """For the plain model with delays and positive weights. Others can be unstable at rates beyond a step."""

    @staticmethod
    def suit(equation: Equation, setup: Setup) -> bool:
        """Whether they may be tried at all."""
        network = equation.network
        return setup.shortcuts and network.delayed and not (network.signed or network.lagged)

    def __init__(self, equation: Equation, setup: Setup) -> None:
        assert equation.network.delays is not None
        self.equation, self.delays = equation, equation.network.delays.data
        self.strictness = min((setup.tolerance or TOLERANCE) / TOLERANCE, 1)
        self.linked = equation.inputs + equation.network.matrix.sum(axis=0) > 0
        inputs = np.where(equation.inputs > 0, equation.inputs, 1)
        # Delays can slow a group from its own frequency down to rest, so the frame turns halfway between.
        self.shift = equation.centre / 2
        self.spans = self._weighed(self.delays)
        # One over each node's effective number of inputs.
        self.echoes = self._weighed(equation.network.matrix.data) / inputs / inputs

    def longest(self, coupling: float) -> float:
        """Before the run, and apart from what the step ``follows``."""
        equation, noise = self.equation, float(np.max(self.equation.noise))
        rates = (
            (abs(self.shift) + np.abs(equation.detunings).max()) / (TURN * self.strictness ** (1 / 3)),
            noise / (DIFFUSION * self.strictness),
            coupling * equation.inputs.mean() * max(1 / DECAY, self.echoes.mean() / INPUTS * bool(noise)),
        )
        return 1 / float(max(rates)) if max(rates) else 0.0

    def follows(self, coupling: float, step: float) -> bool:
        """Whether the step suits the network's short delays and its loops."""
        # Delays under a step are read from a guess. A mean node's rate may trail by a step for that.
        guessed = self._weighed(np.maximum(step - self.delays, 0))
        if np.mean(coupling * guessed / (1 + coupling * self.spans)) > 1:
            return False
        if step not in (known := _RINGING.setdefault(self.equation, {})):
            known[step] = self._rings(step)
        return not known[step]

    def halvings(self, errors: Vector) -> int:
        """Those that a step needs, from each node's squared error in it. That goes with the fourth power."""
        return math.ceil(math.log2(max(errors.mean() / (self.strictness * SQUARED_ERROR), 1)) / 4)

    def slipped(self, advances: Vector) -> bool:
        """Whether nodes have parted. Beats would magnify errors that a locked network forgets."""
        return bool(np.ptp(advances[self.linked]) > np.pi)

    def _rings(self, step: float) -> bool:
        """Whether some loop returns a fast disturbance in phase and nearly whole, as with one common delay.

        A step's small error would then decide how such ringing fades, or make it grow. At the rate ν, a hop
        multiplies by P = k A e^{-iντ} / (k ΣA + iν), here at the strongest k that the step allows. Powers of
        (1 + P) / 2 shrink unless P has an eigenvalue near 1, and cost far less than an eigensolver.
        """
        matrix, inputs = self.equation.network.matrix, self.equation.inputs
        coupling, random = DECAY / (step * inputs.mean()), np.random.default_rng(0)
        longest = np.sqrt(self._weighed(self.delays**2) / np.where(inputs > 0, inputs, 1)).max()
        if longest > LONGEST_DELAY * step:
            return True
        turned = matrix.astype(complex)
        for rate in np.arange(BAND[0] / step, BAND[1] / step, 1 / max(longest, 2 * step)):
            turned.data = matrix.data * np.exp(-1j * rate * self.delays)
            gains = 1 / (inputs + 1j * rate / coupling)
            waves = np.exp(2j * np.pi * random.random(len(inputs)))
            for _ in range(HOPS):
                waves = (waves + gains * (turned @ waves)) / (2 * FADING)
                # Each mode starts at about 1.
                if np.vdot(waves, waves).real < 0.01:
                    break
            else:
                return True
        return False

    def _weighed(self, values: Vector) -> Vector:
        """Σ_m A_nm times a value for each edge."""
        matrix = self.equation.network.matrix
        return sparse.csr_array((matrix.data * values, matrix.indices, matrix.indptr), matrix.shape).sum(
            axis=1
        )
