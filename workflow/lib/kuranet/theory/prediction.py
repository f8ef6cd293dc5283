"""The entry points: check the arguments, then hand them to a theory."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from kuranet.analysis.frequency_shape import warn_of_shape
from kuranet.analysis.onset import traits_of
from kuranet.checks.arguments import coupling_vector, require_positive, require_whole
from kuranet.checks.keywords import called_like
from kuranet.compute.seeds import Seed, seed_sequence
from kuranet.curve import Curve
from kuranet.distributions import EQUAL_FREQUENCIES, Distribution
from kuranet.errors import InputError, NotApplicableError
from kuranet.model import Model
from kuranet.network import Network
from kuranet.node_values import NodeLabels, NodeValues, node_sets
from kuranet.terms import TERMS
from kuranet.terms.dynamics import Dynamics
from kuranet.terms.forcing import Forcing
from kuranet.theory.damping import solve_with_damping
from kuranet.theory.fluctuation import find_onset
from kuranet.theory.problem import Problem
from kuranet.theory.registry import BRANCHES, MAX_ITERATIONS, TOLERANCE, theory_named, why_not
from kuranet.theory.ways import follow

if TYPE_CHECKING:
    import pandas as pd


def predict(
    network: Network,
    method: str,
    couplings: ArrayLike,
    *,
    frequencies: NodeValues | None = None,
    distribution: Distribution | str | None = None,
    noise: NodeValues = 0.0,
    harmonics: Sequence[Any] | None = None,
    forcing: Forcing | None = None,
    dynamics: Dynamics | None = None,
    inertia: NodeValues = 0.0,
    damping: NodeValues = 1.0,
    branch: str | None = None,
    sets: NodeLabels | None = None,
    seed: Seed = 0,
    tolerance: float = TOLERANCE,
    max_iterations: int = MAX_ITERATIONS,
) -> "pd.DataFrame":
    """The order parameter r against the coupling, by a theory instead of a simulation.

    Parameters
    ----------
    network : Network
    method : str
        ``fluctuation`` is the most accurate for r. ``pair`` gives no r, but R and the phase locking of up to
        500 nodes, even where they form several groups. Both, and ``rotating``, take any weights, noise and
        delays. The paper's are ``tat``, ``fda``, ``dmft``, ``dpt`` and ``dmft_expansion``.
        ``fluctuation_noise`` and ``fluctuation_echo`` keep one part of ``fluctuation`` each.
    couplings : array_like
        The values of k, in radians per unit of time and of weight.
    frequencies : vector or mapping, optional
        One for each node, in radians per unit of time; ``tat``, ``rotating``, ``fluctuation`` and ``pair``
        need them. If they are skewed or have several peaks, the paper's theories give a ``FrequencyWarning``.
    distribution : Distribution or str, optional
        Their density g(ω), for the other theories. A name takes its centre from ``frequencies``. The default
        is ``Measured(frequencies)``, or without them the paper's parabola.
    noise, harmonics, forcing, dynamics
        The terms of the model, as for ``simulate``. ``rotating`` holds with forcing, and adds the column
        ``entrainment``. Where the group slips past the drive, its values are NaN and ``converged`` is false.
        No theory holds with harmonics or dynamics.
    inertia, damping : float, vector or mapping
        m and γ, as for ``simulate``. ``rotating``, ``fluctuation`` and ``pair`` hold with damping. Only
        ``rotating`` holds with inertia, and then not with noise or forcing.
    branch : "upward", "downward" or "hysteresis", optional
        The way of ``rotating``: up through the couplings from incoherence, or down from all nodes locked.
        Hysteresis, the default with inertia, goes up and then down from the nodes that it caught. Without
        inertia the ways are the same. The way up is rough: on random test networks, R was off by 0.07 on
        average and by up to 0.74 at the jump. With lags it is too low throughout. The way down was within
        0.01, except at the last coupling before its fall. docs/reference/accuracy.md has the cases.
    sets : sequence or mapping, optional
        A label for each node, as for ``simulate``. ``pair`` then adds each set's R as ``set_r:LABEL``.
    seed : int
        Sets the random starting phases on a frustrated network.
    tolerance : float
        The relative residual at which a solve has converged.
    max_iterations : int
        The most steps for one coupling.

    Returns
    -------
    pandas.DataFrame
        One row a coupling, in the order given: ``coupling``, ``r``, ``converged``, ``residual`` and
        ``iterations``. Theories that solve for each node add ``global_r``, R = |mean of e^{iθ}|. ``rotating``
        and ``fluctuation`` add the group's rate ``omega``, in radians per unit of time, and ``fluctuation``
        adds ``onset``, which is ``corrected_onset`` if the couplings span it and else NaN. With hysteresis
        these are of the way up, and ``r_downward``, ``global_r_downward`` and so on of the way down.
        With ``pair``, ``r`` is NaN and each cell of ``phase_locking`` holds a matrix. Its R is a root mean
        square over time, which a simulation gives as ``hypot(global_r, metastability)``, and ``second_group``
        is about the share of the nodes in the second largest group.

    Raises
    ------
    NotApplicableError
        With the reason and the theories to use, where this one does not hold.

    Examples
    --------
    >>> ring = Network.from_matrix(np.roll(np.eye(5), 1, axis=1), rows="targets")
    >>> predict(ring, "fda", [1, 8], distribution="lorentzian").r.round(4).tolist()
    [0.0, 0.866]
    """
    return _warn_and_predict(3, **locals()).to_frame()


@called_like(predict)
def predict_curve(**given: Any) -> Curve:
    """As ``predict``, with the values at each node where the theory resolves them.

    Parameters
    ----------
    network, method, couplings, and all the others
        As for ``predict``.

    Returns
    -------
    Curve
        ``columns`` are those of ``predict``. ``fields`` (r_n e^{iψ_n}, in units of weight),
        ``mean_frequencies`` (in radians per unit of time) and ``locked`` have the shape (couplings, nodes).
        With hysteresis they are of the way up. ``pair`` has ``mean_frequencies``, ``set_r``, and two arrays
        of shape (couplings, nodes, nodes): ``coherence``, the mean of e^{i(θ_n − θ_m)}, and its modulus
        ``phase_locking``.

    Examples
    --------
    >>> pair = Network.from_matrix([[0, 1], [1, 0]], rows="targets")
    >>> predict_curve(pair, "tat", [0.5, 2], frequencies=[9.5, 10.5]).mean_frequencies.tolist()
    [[9.5, 10.5], [10.0, 10.0]]
    >>> predict_curve(pair, "pair", [0.4, 2], frequencies=[9.5, 10.5]).phase_locking[:, 0, 1].round(4)
    array([0.5, 1. ])
    """
    return _warn_and_predict(5, **given)


def corrected_onset(
    network: Network, frequencies: NodeValues, *, noise: NodeValues = 0.0, seed: Seed = 0
) -> float:
    """The weakest coupling at which the fluctuation theory has a coherent state.

    Where nodes have few inputs, or signs compete, this lies well above the paper's ``critical_coupling``.

    Parameters
    ----------
    network, frequencies, noise, seed
        As for ``predict``.

    Returns
    -------
    float
        The coupling, to 1%, in radians per unit of time and of weight.

    Raises
    ------
    NotApplicableError
        With the reason, if no coupling or every coupling gives a coherent state.

    Examples
    --------
    >>> everyone = Network.from_matrix(np.ones((50, 50)), rows="targets")
    >>> round(corrected_onset(everyone, np.zeros(50), noise=1), 3)  # 2 D / 49 = 0.041 without the correction
    0.043
    """
    problem = _problem(Model.of(network, frequencies, noise=noise), "fluctuation", 0, seed)
    if not (problem.spread or problem.model.noise):
        raise NotApplicableError(EQUAL_FREQUENCIES)
    if np.isnan(onset := find_onset(problem)):
        raise NotApplicableError(
            "the fluctuation theory has no onset within a factor of 2000 of the frequencies' spread over the "
            "mean input: no cycle of edges holds a group together, or nodes of equal frequency always do"
        )
    return onset


def predict_model(
    model: Model,
    method: str,
    couplings: ArrayLike,
    *,
    branch: str | None = None,
    sets: NodeLabels | None = None,
    seed: Seed = 0,
    tolerance: float = TOLERANCE,
    max_iterations: int = MAX_ITERATIONS,
) -> Curve:
    """As ``predict_curve``, for a ``Model`` that is already built, and with no ``FrequencyWarning``."""
    problem = _problem(model, method, couplings, seed, tolerance, max_iterations)
    if branch is None:
        branch = "hysteresis" if model.inertia.any() else "upward"
    elif not isinstance(branch, str) or branch not in BRANCHES:
        raise InputError(f"branch must be one of {', '.join(BRANCHES)}, not {branch!r}")
    elif not theory_named(method).branches:
        raise InputError(f"{method} has no branches; leave out branch=, or use rotating")
    if sets is not None:
        if not theory_named(method).resolves_pairs:
            raise InputError(f"{method} gives no R of sets; leave out sets=, or use pair")
        labels, members = node_sets(model.network, sets)
        problem = replace(problem, sets={name: np.flatnonzero(members == n) for n, name in enumerate(labels)})
    solve = import_module(f"kuranet.theory.{method}").solve
    return follow(partial(solve_with_damping, solve), problem, branch)


def _warn_and_predict(stacklevel: int, **given: Any) -> Curve:
    terms = {name: given.pop(name) for name in TERMS}
    model = Model.of(given.pop("network"), given.pop("frequencies"), given.pop("distribution"), **terms)
    curve = predict_model(model, **given)
    # A theory of one group that does not solve for its rate Ω takes it from the symmetry of g(ω).
    if "omega" not in curve.columns and curve.coherence is None:
        warn_of_shape(model.frequencies, stacklevel=stacklevel)
    return curve


def _problem(
    model: Model,
    method: str,
    couplings: ArrayLike,
    seed: Seed,
    tolerance: float = TOLERANCE,
    max_iterations: int = MAX_ITERATIONS,
) -> Problem:
    theory = theory_named(method)
    if not model.network.edges:
        raise InputError("the network has no edges, so its order parameter is undefined")
    if theory.needs_frequencies and model.frequencies is None:
        raise InputError(f"{method} needs frequencies=, one a node; fda needs only their distribution")
    require_positive(tolerance=tolerance)
    require_whole("max_iterations", max_iterations, 1)
    problem = Problem(model, coupling_vector(couplings), seed_sequence(seed), tolerance, max_iterations)
    # Only a theory that expands about k_c makes an eigenvalue worth its time.
    no_onset = traits_of(model.network).no_onset if theory.needs_onset else None
    traits = replace(model.traits, no_onset=no_onset)
    if reason := why_not(method, traits, spread=problem.spread, nodes=model.network.nodes):
        raise NotApplicableError(reason)
    return problem
