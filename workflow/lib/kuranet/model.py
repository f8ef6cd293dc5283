"""What is studied: a network, its natural frequencies and the further terms of the equation

    dθ_n = [ω_n + k Σ_m |A_nm| sin(θ_m(t − τ_nm) − θ_n + α_nm)] dt + √(2D) dW_n

Each file of ``kuranet.terms`` says what it adds or replaces. The simulator and the theories receive one
``Model``. The coupling k is what a sweep varies.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kuranet.distributions import Distribution, as_distribution
from kuranet.errors import InputError
from kuranet.network import Network
from kuranet.node_values import NodeValues, node_numbers, node_vector, require_network
from kuranet.terms import TERMS
from kuranet.terms.forcing import Forcing
from kuranet.terms.harmonics import Harmonics
from kuranet.terms.inertia import Inertia, response_rule
from kuranet.terms.rule import Floats, Pacemaker, Response, Rule
from kuranet.terms.term import Numbers, Term


@dataclass(frozen=True)
class Traits:
    """The facts that decide which stepper runs and which theories apply.

    ``no_onset`` is the reason why there is no finite k_c, or None if there is one. ``looped`` says that some
    self-loop acts. ``terms`` holds the title of each term.
    """

    signed: bool = False
    lagged: bool = False
    no_onset: str | None = None
    terms: tuple[str, ...] = ()
    delayed: bool = False
    looped: bool = False

    @property
    def further(self) -> list[str]:
        """The terms that k_c and the grade of trust do not allow for, which are all but one noise for all."""
        return [title for title in self.terms if title != "noise"]


@dataclass(frozen=True, eq=False)
class Model:
    """``frequencies`` (ω, in radians per unit of time) and ``distribution`` are None where none was given.

    The network carries the weights, the lags α and the delays τ. Of its self-loops, a
    model keeps only those that act, so that the others cannot move any result. ``initial_rates`` replace the
    free rates with which nodes that have inertia start.
    """

    network: Network
    frequencies: NDArray[np.float64] | None = None
    distribution: Distribution | None = None
    terms: tuple[Term, ...] = ()
    initial_rates: Floats | None = None

    def __post_init__(self) -> None:
        if len(whole := [term.name for term in self.terms if term.replaces_pull]) > 1:
            raise InputError(f"{' and '.join(whole)} each replace the pull of the inputs; give only one")
        if not whole:
            object.__setattr__(self, "network", self.network.without_loops(idle_only=True))

    @classmethod
    def of(
        cls,
        network: Network,
        frequencies: NodeValues | None = None,
        distribution: Distribution | str | None = None,
        initial_rates: NodeValues | None = None,
        **terms: Any,
    ) -> "Model":
        """A model from a public function's arguments, each one checked."""
        require_network(network)
        found = [TERMS[name].of(given, network) for name, given in terms.items() if given is not None]
        natural = None if frequencies is None else node_vector(network, frequencies, "frequencies")
        stated = None if distribution is None else as_distribution(distribution, natural)
        rates = None if initial_rates is None else node_numbers(network, initial_rates, "initial_rates")
        model = cls(network, natural, stated, tuple(filter(None, found)))
        if rates is None:
            return model
        if not model.inertia.any():
            raise InputError("initial_rates need inertia; without it the rates follow from the phases")
        return replace(model, initial_rates=np.where(model.inertia > 0, rates, model.free_rates))

    def with_inertia(self, masses: NodeValues) -> "Model":
        """The same model and the same past, but for m."""
        terms = (*(term for term in self.terms if term.name != "inertia"), Inertia.of(masses, self.network))
        return replace(self, terms=tuple(filter(None, terms)))

    def with_unit_damping(self) -> "Model":
        """The same motion, with each node's equation divided by γ. Rules other than a drive are dropped."""
        if (self.damping == 1).all():
            return self
        damping, matrix, drive = self.damping, self.network.matrix.copy(), self.pacemaker
        matrix.data = matrix.data / np.repeat(damping, np.diff(matrix.indptr))
        return Model.of(
            replace(self.network, matrix=matrix),
            self.free_rates,
            noise=self.diffusion / damping**2,
            forcing=drive and Forcing(drive.strengths / damping, drive.rate),
            inertia=self.inertia / damping,
        )

    @cached_property
    def inertia(self) -> Floats:
        """m, for each node."""
        return np.zeros(self.network.nodes) + sum(term.left_side[0] for term in self.terms)

    @cached_property
    def damping(self) -> Floats:
        """γ, for each node."""
        return np.ones(self.network.nodes) * prod(term.left_side[1] for term in self.terms)

    @cached_property
    def free_rates(self) -> Floats:
        """ω/γ, at which each node turns by itself."""
        if self.frequencies is None:
            raise InputError("a simulation needs the frequencies")
        return self.frequencies / self.damping

    @property
    def first_rates(self) -> Floats:
        """At which each node turns up to time 0."""
        return self.free_rates if self.initial_rates is None else self.initial_rates

    @cached_property
    def diffusion(self) -> Numbers:
        """D: one number, or one for each node if they differ."""
        return sum((term.diffusion for term in self.terms), 0.0)

    @cached_property
    def phase_diffusion(self) -> Numbers:
        """D/γ², by which a free phase diffuses in the long run."""
        return self.diffusion if (self.damping == 1).all() else self.diffusion / self.damping**2

    @cached_property
    def noise(self) -> float:
        """The mean of D over the nodes."""
        return float(np.mean(self.diffusion))

    @cached_property
    def rules(self) -> list[Rule]:
        """Those that give a node's rate, led by the one for its inputs. The plain model needs none."""
        whole = [term.rule for term in self.terms if term.rule and term.replaces_pull]
        added = [term.rule for term in self.terms if term.rule and not term.replaces_pull]
        if self.inertia.any() or (self.damping != 1).any() or self.initial_rates is not None:
            added.append(response_rule(Response(self.damping, self.inertia / self.damping, self.first_rates)))
        if added and not whole:
            whole = [Harmonics((np.ones(self.network.nodes, complex),)).rule]
        return whole + added

    @property
    def pacemaker(self) -> Pacemaker | None:
        """What nodes can lock to outside the network."""
        return next((term.pacemaker for term in self.terms if term.pacemaker), None)

    @property
    def traits(self) -> Traits:
        """All but ``no_onset``, which costs an eigenvalue; ``onset.traits_of`` adds it."""
        network, terms = self.network, tuple(term.title for term in self.terms)
        return Traits(network.signed, network.lagged, None, terms, network.delayed, network.looped)

    def describe(self) -> dict[str, Any]:
        """The model's size and terms, as every stored result records them."""
        network = self.network
        return {
            "nodes": network.nodes,
            "edges": network.without_loops().edges,
            "noise": self.noise,
            "mean_delay": network.mean_delay,
        }
