"""A model as the steppers see it, with no trace of which terms it came from."""

import numpy as np
from numpy.typing import NDArray

from kuranet.errors import InputError
from kuranet.model import Model


class Equation:
    """dφ_n = [detuning_n + the pull of the sums over ``network``] dt + √(2 ``noise``) dW_n.

    The phases φ are θ − ``centre`` · t, which turn slowly even where all frequencies are large.
    """

    def __init__(self, model: Model) -> None:
        if model.frequencies is None:
            raise InputError("a simulation needs the frequencies")
        self.network, self.noise = model.network, model.noise
        self.centre = float(np.median(model.frequencies))
        self.detunings: NDArray[np.float64] = model.frequencies - self.centre

    @property
    def on_grid(self) -> bool:
        """Whether it needs fixed steps."""
        return bool(self.noise or self.network.delayed)
