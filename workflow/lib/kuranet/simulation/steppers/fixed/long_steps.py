"""How long the steps of ``damped`` may be: bounds beforehand, and the error that a run has shown."""

import math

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
        """Before the run, and apart from the ``lag``."""
        equation, noise = self.equation, float(np.max(self.equation.noise))
        rates = (
            (abs(self.shift) + np.abs(equation.detunings).max()) / (TURN * self.strictness ** (1 / 3)),
            noise / (DIFFUSION * self.strictness),
            coupling * equation.inputs.mean() * max(1 / DECAY, self.echoes.mean() / INPUTS * bool(noise)),
        )
        return 1 / float(max(rates)) if max(rates) else 0.0

    def lag(self, coupling: float, step: float) -> float:
        """The steps by which a mean node's rate trails, as it reads delays under a step from a guess."""
        guessed = self._weighed(np.maximum(step - self.delays, 0))
        return float(np.mean(coupling * guessed / (1 + coupling * self.spans)))

    def halvings(self, errors: Vector) -> int:
        """Those that a step needs, from each node's squared error in it. That goes with the fourth power."""
        return math.ceil(math.log2(max(errors.mean() / (self.strictness * SQUARED_ERROR), 1)) / 4)

    def slipped(self, advances: Vector) -> bool:
        """Whether nodes have parted. Beats would magnify errors that a locked network forgets."""
        return bool(np.ptp(advances[self.linked]) > np.pi)

    def _weighed(self, values: Vector) -> Vector:
        """Σ_m A_nm times a value for each edge."""
        matrix = self.equation.network.matrix
        return sparse.csr_array((matrix.data * values, matrix.indices, matrix.indptr), matrix.shape).sum(
            axis=1
        )
