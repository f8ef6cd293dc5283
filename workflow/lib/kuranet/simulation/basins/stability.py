"""How large a kick each node survives (Menck, Heitzig, Kurths and Schellnhuber 2014)."""

import warnings
from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd

from kuranet.analysis.basin_shares import shares_of
from kuranet.analysis.operating_point import operating_point
from kuranet.checks.keywords import called_like, naming_unknown_settings
from kuranet.compute.seeds import Seed
from kuranet.model import Model
from kuranet.network import Network
from kuranet.node_values import NodeValues
from kuranet.simulation.basins.settings import DAMPING, INERTIA, SETTINGS, StabilitySettings
from kuranet.simulation.basins.trials import Study
from kuranet.simulation.memory import require_memory

Defaults = StabilitySettings()


@naming_unknown_settings
def basin_stability(
    network: Network,
    frequencies: NodeValues,
    coupling: float,
    *,
    inertia: NodeValues = INERTIA,
    damping: NodeValues = DAMPING,
    trials: int = Defaults.trials,
    seed: Seed = 0,
    nodes: Iterable[str | int] | None = None,
    phase_kick: float = Defaults.phase_kick,
    rate_kick: float = Defaults.rate_kick,
    duration: float = Defaults.duration,
    rate_tolerance: float = Defaults.rate_tolerance,
    refinement: int = Defaults.refinement,
    progress: Callable[[int, int], None] | None = None,
) -> pd.DataFrame:
    """Each node's share of random kicks after which all nodes lock again.

    A trial starts from the locked state of m θ'' + γ θ' = ω + the pull, with one node's phase and rate moved.

    Parameters
    ----------
    network : Network
        Directed or not, with any weights and phase lags, but no delays.
    frequencies : vector or mapping
        ω, which in a grid is each node's generation less its demand.
    coupling : float
        The k that multiplies every weight.
    inertia, damping : float, vector or mapping
        m and γ, for all nodes or for each. A node with m = 0 has only its phase kicked.
    trials : int
        The kicks of each node. With more, the first ones stay the same.
    seed : int or SeedSequence
        Decides the kicks, which are uniform in their box.
    nodes : sequence, optional
        The nodes to kick, by name (strings), by position (integers) or as a mask. By default all.
    phase_kick, rate_kick : float
        A kick moves the phase by up to this many radians, either way. It moves θ' by up to this many radians
        per unit of time.
    duration : float
        The time in which the grid must lock again.
    rate_tolerance : float
        It has locked once all θ' stay this near to one common rate. They must do so for the time m/γ,
        with no edge near to slipping.
    refinement : int
        Divides every step. If 2 changes nothing, the steps are short enough.
    progress : function, optional
        Called with the number of trials done and their total.

    Returns
    -------
    DataFrame
        One row a node, in the network's order.

        - node, stability, standard_error, trials: the error is √(p(1 − p)/trials). Where every trial
          returned, the share that would not is below 3/trials, with 95% confidence.
        - undecided: the trials that ended neither locked nor slipping steadily. They count as not returned,
          and a warning says if they matter.
        - largest_excursion, mean_excursion: over the node's trials, of the farthest that the θ' of any node
          got from the locked state's, the kick included. In radians per unit of time.

    Raises
    ------
    NotApplicableError
        Where there is no stable locked state, with the coupling that would give one.

    Examples
    --------
    >>> line = Network.from_matrix([[0, 1], [0, 0]], rows="sources", labels=["grid", "machine"])
    >>> found = basin_stability(line, [0, 1], 8, damping=0.28, rate_kick=100, nodes=["machine"])
    >>> found[["node", "stability"]].values.tolist()
    [['machine', 1.0]]
    """
    rows = shares_of(basin_trials(**locals()))
    if (rows["undecided"] > rows["standard_error"] * trials).any():
        warnings.warn(
            f"{rows['undecided'].sum():,} trials were undecided at the end, so a stability may be too low by "
            f"up to {rows['undecided'].max() / trials:.2g}; give a longer duration",
            stacklevel=3,
        )
    return rows


@called_like(basin_stability)
def basin_trials(**given: Any) -> pd.DataFrame:
    """The single trials behind ``basin_stability``.

    Parameters
    ----------
    network, frequencies, coupling, and all the others
        As for ``basin_stability``.

    Returns
    -------
    DataFrame
        One row a trial: node, trial, phase_kick, rate_kick, verdict ("returned", "lost" or "undecided"),
        return_time (the start of the first calm stretch) and excursion.

    Examples
    --------
    >>> pair = Network.from_matrix([[0, 1], [1, 0]], rows="targets")
    >>> basin_trials(pair, [1, -1], 9, trials=1, phase_kick=0.1, rate_kick=0.1).verdict.tolist()
    ['returned', 'returned']
    """
    network, settings = given["network"], StabilitySettings(**{name: given[name] for name in SETTINGS})
    model = Model.of(network, given["frequencies"], inertia=given["inertia"], damping=given["damping"])
    require_memory(300.0 * network.nodes * settings.trials, "the trials", "ask for fewer trials")
    study = Study(model, settings, operating_point(model, settings.coupling))
    return pd.DataFrame(study.run(range(settings.trials), given["seed"], given["progress"]))
