"""The order parameter and the other measures over a range of couplings."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kuranet.checks.arguments import coupling_vector
from kuranet.checks.keywords import called_like, naming_unknown_settings
from kuranet.compute.seeds import Seed
from kuranet.curve import Curve
from kuranet.errors import InputError
from kuranet.model import Model
from kuranet.network import Network
from kuranet.node_values import NodeLabels, NodeValues, node_sets, node_vector
from kuranet.simulation.arguments import OF_MODEL, model_from
from kuranet.simulation.averaging import Run
from kuranet.simulation.course import Course
from kuranet.simulation.lanes import run
from kuranet.simulation.legs import Journey, Setup
from kuranet.simulation.memory import require_memory
from kuranet.simulation.recorders.locking import PhaseLocking
from kuranet.simulation.recorders.order import GlobalOrder
from kuranet.simulation.recorders.recorder import Recorder
from kuranet.simulation.settings import SETTINGS, SimulationSettings
from kuranet.terms.dynamics import Dynamics
from kuranet.terms.forcing import Forcing

if TYPE_CHECKING:
    import pandas as pd

Defaults = SimulationSettings()


@naming_unknown_settings
def simulate(
    network: Network,
    frequencies: NodeValues,
    couplings: ArrayLike,
    seed: Seed = 0,
    *,
    noise: NodeValues = 0.0,
    harmonics: Sequence[Any] | None = None,
    forcing: Forcing | None = None,
    dynamics: Dynamics | None = None,
    inertia: NodeValues = 0.0,
    damping: NodeValues = 1.0,
    sets: NodeLabels | None = None,
    phase_locking: bool = False,
    initial_phases: NodeValues | None = None,
    initial_rates: NodeValues | None = None,
    start: str = Defaults.start,
    protocol: str = Defaults.protocol,
    duration: float | None = None,
    transient: float | None = None,
    target_error: float = Defaults.target_error,
    window: float = Defaults.window,
    max_relaxation_windows: int = Defaults.max_relaxation_windows,
    min_averaging_windows: int = Defaults.min_averaging_windows,
    max_averaging_windows: int = Defaults.max_averaging_windows,
    tolerance: float | None = None,
    step: float | None = None,
    refinement: int = Defaults.refinement,
    check_step: bool = Defaults.check_step,
    shortcuts: bool = Defaults.shortcuts,
    max_steps: int | None = None,
    precision: str = Defaults.precision,
    threads: int = 1,
    progress: Callable[[int, int], None] | None = None,
) -> "pd.DataFrame":
    """Integrate the model at each coupling until it is stationary, and measure its synchrony.

    Parameters
    ----------
    network : Network
        With its weights, lags and delays.
    frequencies : vector or mapping
        ω in radians per unit of time, in the network's order or by node name.
    couplings : vector
        The values of k, which is not divided by N or by the degree.
    seed : int or SeedSequence
        Decides the random starts and the noise.
    noise : float, vector or mapping
        D, for all nodes or for each: the variance of a free phase grows as 2Dt. Other tools state √(2D).
    harmonics : sequence, optional
        The Fourier coefficients c_h of the coupling function Σ_h Im(c_h e^{ihx}), which by default is sin x.
        [1, 0.5] is sin x + 0.5 sin 2x. Each may be complex, and may be a value for each node.
    forcing : Forcing, optional
        A periodic drive.
    dynamics : Dynamics, optional
        Your own rule for a node.
    inertia, damping : float, vector or mapping
        m and γ, for all nodes or for each: m θ'' + γ θ' takes the place of θ'. A node with m = 0 is of
        first order. An inertia too small to matter is left out with a warning, unless ``shortcuts`` is off.
    sets : sequence or mapping, optional
        A label for each node, such as its hemisphere. None leaves a node out.
    phase_locking : bool
        Also measure |time mean of e^{i(θ_n − θ_m)}| for every pair. This costs N² a step.
    initial_phases : vector or mapping, optional
        In radians, in place of ``start``. They are nudged by up to 0.0001 rad.
    initial_rates : float, vector or mapping, optional
        The first θ' of the nodes that have inertia, in place of their free rates ω/γ.
    start : "random", "equal" or "rest"
        The first phases. At rest they are equal, and nodes with inertia share one rate. That is Σω/Σγ.
        Equal phases are nudged by up to 0.01 rad, so that a run leaves them if unstable.
    protocol : "independent", "upward", "downward" or "hysteresis"
        Whether each coupling starts afresh, or goes on from the next weaker or stronger one. Hysteresis goes
        up and then down.
    duration : float, optional
        Average over this time, and not until r is precise.
    transient : float, optional
        Wait this long before the average, and not until r is steady.
    target_error : float
        Averaging ends once the standard error of r is below this.
    window : float
        The length of the pieces that are compared, times the spread of the frequencies.
    max_relaxation_windows : int
        After these, averaging starts whether or not r is steady.
    min_averaging_windows, max_averaging_windows : int
        The fewest windows in an average. The most windows in an average.
    tolerance : float, optional
        The error allowed in a step, in radians, if not one to match the target. With noise or delays it
        sets the step beforehand.
    step : float, optional
        A fixed time step, in place of the one chosen for you.
    refinement : int
        Divides every step.
    check_step : bool
        Run everything again at half the step, and compare.
    shortcuts : bool
        Whether stiff networks may get longer steps, and nodes far too fast to lock may be slowed.
    max_steps : int, optional
        A coupling that needs more is given up as not converged. By default a fixed ``transient`` and
        ``duration`` are run in full, and the rest may take 2 million steps.
    precision : "float32" or "float64"
        Of the sines and their sums. Phases are always float64.
    threads : int
        Share the nodes of a large network. The results do not depend on it.
    progress : function, optional
        Called with the number of couplings done and their total.

    Returns
    -------
    DataFrame
        One row a coupling.

        - r, standard_error: Eq. (34), how well the inputs of each node agree with each other.
        - global_r, global_r_error, metastability: the time mean of R(t) = |mean of e^{iθ}|, its standard
          error, and the standard deviation of R(t). "set_r:LABEL" is the mean for one set.
        - omega, locked_share: the rate of the synchronized group, and the share of nodes locked at it.
          omega is NaN where there is no group.
        - groups, grouped_share: how many sets of nodes lock among themselves, and the share of nodes in any.
        - converged, stationary: both say that no trend remained.
        - time, averaging_time, steps; and step, with noise or delays.
        - entrainment: with forcing, |mean of e^{i(θ − σt)}| over nodes and time.
        - r_downward, global_r_downward and so on: with hysteresis, the same on the way down, apart
          from the sets and the phase locking.
        - phase_locking: an N × N array in each cell, on request.
        - r_half_step, global_r_half_step, omega_half_step, step_ok: from ``check_step``. step_ok says that
          r and global_r moved by less than three standard errors, or than ``target_error``.

    Examples
    --------
    >>> pair = Network.from_matrix([[0, 1], [1, 0]], rows="targets")
    >>> table = simulate(pair, [0.9, 1.1], [1.0])
    >>> table[["r", "global_r", "omega", "groups", "converged"]].round(3).values.tolist()
    [[1.0, 0.999, 1.0, 1, True]]
    """
    return simulate_curve(**locals()).to_frame()


@called_like(simulate)
def simulate_curve(**given: Any) -> Curve:
    """``simulate``, with each node's field, mean frequency, locking and group as well.

    Parameters
    ----------
    network, frequencies, couplings, and all the others
        As for ``simulate``.

    Returns
    -------
    Curve

    Examples
    --------
    >>> pair = Network.from_matrix([[0, 1], [1, 0]], rows="targets")
    >>> simulate_curve(pair, [0.9, 1.1], [0.05, 1.0]).groups.tolist()
    [[-1, -1], [0, 0]]
    """
    model = model_from({name: given.pop(name) for name in OF_MODEL})
    settings = SimulationSettings(**{name: given.pop(name) for name in SETTINGS})
    return simulate_model(model, settings=settings, **given)


def simulate_model(
    model: Model,
    couplings: ArrayLike,
    seed: Seed,
    settings: SimulationSettings = Defaults,
    *,
    sets: NodeLabels | None = None,
    phase_locking: bool = False,
    initial_phases: NodeValues | None = None,
    threads: int = 1,
    progress: Callable[[int, int], None] | None = None,
) -> Curve:
    """``simulate_curve`` for a model and settings that are already checked."""
    network, nodes, strengths = model.network, model.network.nodes, coupling_vector(couplings)
    given = None if initial_phases is None else node_vector(network, initial_phases, "initial phases")
    if given is not None and settings.start != "random":
        raise InputError(f"give either initial_phases or start={settings.start!r}")
    labels, members = node_sets(network, sets)
    measured: dict[str, Recorder] = {"order": GlobalOrder(members)}
    if phase_locking:
        # Each lane has its sums, its last window and its average.
        size = 8.0 * nodes**2 * (2 * len(strengths) + 16 + 2 * min(len(strengths), 16))
        require_memory(size, f"the phase locking of {nodes:,} nodes", "use record(nodes=...) for a subset")
        measured["locking"] = PhaseLocking(np.arange(nodes))

    upward = np.argsort(strengths, kind="stable")
    # Slowed oscillators keep their place in the whole, but not against particular others.
    course = Course(
        model, strengths[upward], seed, settings, measured, threads, not (phase_locking or labels)
    )
    refinements, rows = (1, 2) if settings.check_step else (1,), {}
    paths = {"independent": upward[:, None], "upward": upward[None], "downward": upward[None, ::-1]}
    # Places past the last coupling are the same couplings on the way down.
    paths["hysteresis"], count = np.append(upward, upward[::-1] + len(upward))[None], len(upward)
    places = paths[settings.protocol].size

    def journey(indices: NDArray[np.intp], refinement: int) -> Journey:
        first = strengths[indices[0]]
        state = Run(
            course.observer, given, course.stream(first, int((strengths[: indices[0]] == first).sum()))
        )
        for index in indices:
            rows[refinement, index] = yield from state.measure(float(strengths[index % count]))
            if progress:
                progress(len(rows) * count // (len(refinements) * places), count)

    tables, setups = [], list[Setup]()
    for refinement in refinements:
        journeys = [partial(journey, indices, refinement) for indices in paths[settings.protocol]]
        strongest, recorders = course.couplings[-len(journeys) :], course.observer.recorders
        if refinement == 1:
            setups = course.run(journeys, strongest, recorders)
        else:
            # From the steps that each journey ended with, or the check might repeat the very same run.
            halved = [replace(one, refinement=refinement * one.refinement) for one in setups]
            run(course.equation, journeys, strongest, halved, recorders)
        found = [rows[refinement, index] for index in range(places)]
        tables.append({name: np.array([row.pop(name) for row in found]) for name in list(found[0])})

    table = tables[0] | (_compare(tables[0], tables[1], settings.target_error) if settings.check_step else {})
    columns = {name: values for name, values in table.items() if values.ndim == 1}
    down = {f"{name}_downward": values[count:] for name, values in columns.items() if places > count}
    table = {name: values[:count] for name, values in table.items()}
    return Curve(
        {"coupling": strengths} | {name: table[name] for name in columns} | down,
        fields=table["fields"],
        mean_frequencies=table["mean_frequencies"],
        locked=table["locked"],
        groups=table["node_groups"],
        set_r=dict(zip(labels, table["set_r"].T, strict=True)),
        phase_locking=table.get("phase_locking"),
    )


def _compare(coarse: dict[str, Any], fine: dict[str, Any], target: float) -> dict[str, Any]:
    agree = [
        np.abs(coarse[name] - fine[name]) <= np.maximum(3 * np.hypot(coarse[error], fine[error]), target)
        for name, error in (("r", "standard_error"), ("global_r", "global_r_error"))
    ]
    halved = {f"{name}_half_step": fine[name] for name in ("r", "global_r", "omega")}
    return halved | {"step_ok": np.all(agree, axis=0)}


def preload() -> None:
    """Load the compiled code of an ordinary sweep, for a process that will fork. This starts no threads."""
    pair = Network.from_matrix([[0, 1], [1, 0]], rows="targets")
    simulate_model(Model.of(pair, [0, 0]), [1, 1], 0, replace(Defaults, max_steps=1))
