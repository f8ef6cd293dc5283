"""Phases at given times."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kuranet.checks.arguments import coupling_vector, require_number, require_positive
from kuranet.checks.keywords import naming_unknown_settings
from kuranet.compute.seeds import Seed
from kuranet.errors import ConvergenceError
from kuranet.network import Network
from kuranet.node_values import NodeValues, node_vector
from kuranet.simulation.arguments import model_from, setup_for, stream_for
from kuranet.simulation.equation import Equation
from kuranet.simulation.lanes import run
from kuranet.simulation.legs import Arrival, Journey, Leg, Stops
from kuranet.simulation.lightness import lightened
from kuranet.terms.dynamics import Dynamics
from kuranet.terms.forcing import Forcing


@naming_unknown_settings
def integrate(
    network: Network,
    frequencies: NodeValues,
    couplings: ArrayLike,
    initial_phases: NodeValues,
    duration: float = 20.0,
    *,
    noise: NodeValues = 0.0,
    harmonics: Sequence[Any] | None = None,
    forcing: Forcing | None = None,
    dynamics: Dynamics | None = None,
    inertia: NodeValues = 0.0,
    damping: NodeValues = 1.0,
    initial_rates: NodeValues | None = None,
    seed: Seed = 0,
    tolerance: float | None = None,
    step: float | None = None,
    refinement: int = 1,
    max_steps: int = 10_000_000,
    precision: str = "float32",
    threads: int = 1,
) -> NDArray[np.float64]:
    """The phases after a given time, from one start, at each coupling: Eqs. (1) and (38).

    Parameters
    ----------
    network : Network
        With delays, each node turns steadily at its first rate before time 0.
    frequencies, initial_phases : vector or mapping
        In radians per unit of time and in radians, in the network's order or by node name.
    couplings : vector
    duration : float
    noise, harmonics, forcing, dynamics, inertia, damping, initial_rates
        The terms of the model, as for ``simulate``.
    seed : int or SeedSequence
        Decides the noise.
    tolerance : float, optional
        Bounds each step's estimated error, in radians, as a root mean square over the nodes. Without noise
        or delays the default is 1e-6, and 1e-8 in float64. Below 1e-7 it needs float64.
    step : float, optional
        A fixed step, which turns the error control off.
    refinement : int
        Divides every step. If 2 changes nothing, the steps are short enough.
    max_steps : int
        Reaching it raises ConvergenceError.
    precision : "float32" or "float64"
        Of the sines and their sums.
    threads : int
        Share the nodes of a large network. The results do not depend on it.

    Returns
    -------
    array of shape (couplings, nodes)
        Radians, not wrapped.

    Examples
    --------
    >>> pair = Network.from_matrix([[0, 1], [0, 0]], rows="sources")
    >>> leader, follower = integrate(pair, [0.5, 0.0], [1.0], [0.0, 0.0], duration=50.0)[0]
    >>> round(float(np.sin(leader - follower)), 3)
    0.5
    """
    model, strengths = model_from(locals()), coupling_vector(couplings)
    require_number("duration", duration, 0)
    model = lightened(model, strengths.max(), duration)
    start = node_vector(network, initial_phases, "initial phases")
    equation, setup = Equation(model, strengths), setup_for(precision, threads, tolerance, step, refinement)
    require_positive(max_steps=max_steps)
    setup = replace(setup, longest=equation.longest_step(duration))
    final = np.tile(start, (len(strengths), 1))

    def journey(index: int) -> Journey:
        def keep(_: slice, arrival: Arrival) -> None:
            final[index] = arrival.phases + equation.centre * duration

        coupling = strengths[index]
        random = stream_for(model, seed, coupling, repeat=int((strengths[:index] == coupling).sum()))
        yield from visit(
            Leg(coupling, 0.0, start, random, max_steps=max_steps), np.array([duration], float), keep
        )

    # Strong couplings take the most steps, so they go first and the lanes end together.
    order = np.argsort(-strengths, kind="stable")
    run(equation, [partial(journey, index) for index in order], strengths[order], setup)
    return final


def visit(
    first: Leg, times: NDArray[np.float64], keep: Callable[[slice, Arrival], None]
) -> Generator[Leg, Arrival, Arrival]:
    """A leg like the ``first`` that stops at each of ``times``, and ends at the last.

    Only the steps beyond one for each time count as its ``max_steps``.
    """
    steps = first.max_steps + len(times) - 1
    arrival = yield replace(first, duration=float(times[-1]), max_steps=steps, stops=Stops(times, keep))
    if arrival.time < times[-1]:
        raise ConvergenceError(
            f"at coupling {first.coupling:g}, {first.max_steps:.0f} steps reached only time "
            f"{arrival.time:g}; raise max_steps or tolerance"
        )
    return arrival
