"""A periodic drive: F_n sin(σt − θ_n)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from kuranet.checks.arguments import require_number
from kuranet.checks.settings import Setting
from kuranet.errors import InputError
from kuranet.network import Network
from kuranet.node_values import NodeValues, node_numbers, node_positions
from kuranet.terms.rule import Pacemaker, Rule
from kuranet.terms.term import Amount, Term


def rate(node: Any) -> float:
    return node.strength * math.sin(node.drive * node.time - node.phase) if node.strength else 0.0


@dataclass(eq=False)
class Forcing(Term):
    """A periodic drive, which adds F_n sin(σt − θ_n) to the rate of node n.

    It acts at once, whatever the delays, and is not multiplied by the coupling. A simulation or prediction
    with it has the column ``entrainment``: |time mean of e^{i(θ_n − σt)}|, with the mean also over all nodes.

    Parameters
    ----------
    strength : float, vector or mapping
        F, in radians per unit of time: one for all nodes, or one for each.
    frequency : float
        σ, in radians per unit of time.
    nodes : sequence, optional
        The nodes that are driven, by name (strings), by position (integers) or as a mask. By default all.

    Examples
    --------
    >>> from kuranet import simulate
    >>> pair = Network.from_matrix([[0, 1], [1, 0]], rows="targets")
    >>> simulate(pair, [0.9, 1.1], [1.0], forcing=Forcing(0.5, 1.2, nodes=[0])).omega.round(3).tolist()
    [1.2]
    """

    strength: NodeValues
    frequency: float
    nodes: Iterable[str | int] | None = None

    name, title = "forcing", "forcing"
    settings: ClassVar = {
        "strength": Setting(
            "A drive F sin(σt − θ), in radians per unit of time.",
            low=0,
            by_node=True,
            unit="1/s",
            flags=("--forcing",),
            metavar="F",
        ),
        "frequency": Setting("Its σ, in the unit of the natural frequencies.", low=-math.inf, unit="Hz"),
        "nodes": Setting("The names of the nodes that it drives, if not all.", list, metavar="A,B,..."),
    }

    @classmethod
    def checked(cls, entry: Any) -> Any:
        if missing := {"strength", "frequency"} - entry.keys():
            raise InputError(f"the forcing needs its {min(missing)} (--forcing-{min(missing)})")
        return entry

    @classmethod
    def sentence(cls, entry: Any, amount: Amount) -> str:
        names = entry.get("nodes")
        driven = "every node" if not names else ", ".join(names) if len(names) < 6 else f"{len(names)} nodes"
        return (
            f"A drive F sin(νt − θ_n) acts on {driven}. Its strength F is {amount('strength')}, and its "
            f"frequency ν is {amount('frequency')}."
        )

    @classmethod
    def argument(cls, request: Any, hertz: bool) -> Any:
        return cls(**request | {"frequency": request["frequency"] * (math.tau if hertz else 1)})

    @classmethod
    def of(cls, given: Any, network: Network) -> "Forcing":
        """Even a strength of 0 is kept, for the entrainment that chance gives."""
        if not isinstance(given, Forcing):
            raise InputError(f"forcing must be a Forcing(strength, frequency), not {given!r}")
        require_number("the forcing's frequency", given.frequency)
        driven = np.zeros(network.nodes, bool)
        driven[positions := node_positions(network, given.nodes)] = True
        if driven.sum() < len(positions):
            raise InputError("the forcing names a node twice; a mask must hold True and False, not 1 and 0")
        if not driven.any():
            raise InputError("the forcing's nodes are none; leave them out to drive all")
        strengths = node_numbers(network, given.strength, "the forcing's strength", low=0)
        return cls(strengths * driven, float(given.frequency))

    @property
    def rule(self) -> Rule:
        parameters = {"strength": self.strength, "drive": np.full_like(self.strength, self.frequency)}
        return Rule(rate, parameters, periodic=True)

    @property
    def pacemaker(self) -> Pacemaker:
        return Pacemaker(self.frequency, np.asarray(self.strength))
