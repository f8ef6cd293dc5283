"""Phases at a given time."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kuranet.arguments import NodeValues, coupling_vector, node_vector, require_positive
from kuranet.errors import ConvergenceError
from kuranet.network import Network
from kuranet.simulation.lanes import Journey, Lanes, Leg


def integrate(
    network: Network,
    frequencies: NodeValues,
    couplings: ArrayLike,
    initial_phases: NodeValues,
    duration: float = 20.0,
    *,
    tolerance: float = 1e-6,
    step: float | None = None,
    max_steps: int = 10_000_000,
    precision: str = "float32",
    threads: int = 1,
) -> NDArray[np.float64]:
    """Eqs. (1) and (38): the phases after ``duration``, not wrapped, with shape (couplings, nodes).

    ``tolerance`` bounds each step's estimated error, in radians, as a root mean square over the nodes.
    Below 1e-7 it needs ``precision="float64"``. A fixed ``step`` turns the error control off.

    >>> pair = Network.from_matrix([[0, 1], [0, 0]], rows="sources")
    >>> leader, follower = integrate(pair, [0.5, 0.0], [1.0], [0.0, 0.0], duration=50.0)[0]
    >>> round(float(np.sin(leader - follower)), 3)
    0.5
    """
    rates = node_vector(network, frequencies, "frequencies")
    start = node_vector(network, initial_phases, "initial phases")
    strengths = coupling_vector(couplings)
    require_positive(tolerance=tolerance, max_steps=max_steps, **({} if step is None else {"step": step}))
    final = np.tile(start, (len(strengths), 1))
    if duration == 0:
        return final
    require_positive(duration=duration)

    def journey(index: int) -> Journey:
        arrival = yield Leg(
            strengths[index], duration, start, longest_step=step or np.inf, max_steps=max_steps
        )
        if arrival.time < duration:
            raise ConvergenceError(
                f"at coupling {strengths[index]:g}, {max_steps} steps reached only time {arrival.time:g}; "
                "raise max_steps or tolerance"
            )
        final[index] = arrival.phases

    # Strong couplings take the most steps, so they go first and the lanes end together.
    journeys = map(journey, np.argsort(-strengths, kind="stable"))
    Lanes(network, rates, len(strengths), precision, threads).run(journeys, np.inf if step else tolerance)
    return final
