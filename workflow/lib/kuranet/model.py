"""What is studied: a network, its natural frequencies and the further terms of the equation

    dθ_n = [ω_n + k Σ_m |A_nm| sin(θ_m(t − τ_nm) − θ_n + α_nm)] dt + √(2D) dW_n

The simulator and the theories receive one ``Model``. The coupling k is what a sweep varies.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kuranet.checks.arguments import require_number
from kuranet.distributions import Distribution, as_distribution
from kuranet.network import Network
from kuranet.node_values import NodeValues, node_vector, require_network


@dataclass(frozen=True)
class Traits:
    """The facts that decide which stepper runs and which theories apply.

    ``no_onset`` is the reason why there is no finite k_c, or None if there is one. ``looped`` says that some
    self-loop acts.
    """

    signed: bool = False
    lagged: bool = False
    no_onset: str | None = None
    noisy: bool = False
    delayed: bool = False
    looped: bool = False


@dataclass(frozen=True, eq=False)
class Model:
    """``frequencies`` (ω, in radians per unit of time) and ``distribution`` are None where none was given.

    ``noise`` is D. The network carries the weights, the lags α and the delays τ. Of its self-loops, a
    model keeps only those that act, so that the others cannot move any result.
    """

    network: Network
    frequencies: NDArray[np.float64] | None = None
    distribution: Distribution | None = None
    noise: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "network", self.network.without_loops(idle_only=True))

    @classmethod
    def of(
        cls,
        network: Network,
        frequencies: NodeValues | None = None,
        distribution: Distribution | str | None = None,
        noise: float = 0.0,
    ) -> "Model":
        """A model from a public function's arguments, each one checked."""
        require_network(network)
        require_number("noise", noise, 0)
        natural = None if frequencies is None else node_vector(network, frequencies, "frequencies")
        stated = None if distribution is None else as_distribution(distribution, natural)
        return cls(network, natural, stated, noise)

    @property
    def traits(self) -> Traits:
        """All but ``no_onset``, which costs an eigenvalue; ``onset.traits_of`` adds it."""
        network = self.network
        return Traits(network.signed, network.lagged, None, self.noise > 0, network.delayed, network.looped)

    def describe(self) -> dict[str, Any]:
        """The model's size and terms, as every stored result records them."""
        network = self.network
        return {
            "nodes": network.nodes,
            "edges": network.without_loops().edges,
            "noise": float(self.noise),
            "mean_delay": network.mean_delay,
        }
