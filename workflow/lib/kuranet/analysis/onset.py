"""Where synchronization sets in, and where it ends if all phases align."""

from dataclasses import replace

import numpy as np

from kuranet.analysis.frequency_shape import warn_of_shape
from kuranet.distributions import EQUAL_FREQUENCIES, Distribution, as_distribution, portable
from kuranet.errors import ConvergenceError, NotApplicableError
from kuranet.model import Model, Traits
from kuranet.network import Network
from kuranet.node_values import NodeValues, require_network
from kuranet.spectrum import (
    degree_eigenvalue,
    lag_free_eigenvalue,
    leading_eigenvalue,
    strong_component_sizes,
)


def critical_coupling(
    network: Network,
    distribution: Distribution | str | None = None,
    *,
    frequencies: NodeValues | None = None,
    noise: float = 0.0,
) -> float:
    """The coupling at which synchronization sets in: k_c = k0 / λ, Eqs. (15) and (37).

    Parameters
    ----------
    network : Network
    distribution : Distribution or str, optional
        The density g(ω) of the natural frequencies. A name has width 1 and the centre of ``frequencies``,
        which it must not contradict. The default is ``Measured(frequencies)``, or else the paper's parabola.
    frequencies : vector or mapping, optional
        One for each node, in radians per unit of time. Skewed or many-peaked ones draw a warning.
    noise : float
        The intensity D, with which k0 = 2 / ∫ g(ω) D / (D² + ω²) dω. For equal frequencies that is 2D.

    Returns
    -------
    float
        k_c, in radians per unit of time and of weight.

    Raises
    ------
    NotApplicableError
        With the reason, where the theory gives no finite k_c, as with phase lags or delays.

    Examples
    --------
    >>> pair = Network.from_matrix([[0, 2], [2, 0]], rows="targets")
    >>> round(critical_coupling(pair), 4), critical_coupling(pair, frequencies=[5, 5], noise=0.1)
    (0.4244, 0.1)
    """
    model = Model.of(network, frequencies, distribution, noise=noise)
    k0 = k0_of(model)
    if reason := beyond_onset(model) or _no_onset(network) or (None if k0 else EQUAL_FREQUENCIES):
        raise NotApplicableError(reason)
    warn_of_shape(model.frequencies)
    return float(k0 / leading_eigenvalue(network).real)


def reference_coupling(
    network: Network,
    distribution: Distribution | str | None = None,
    *,
    frequencies: NodeValues | None = None,
    noise: float = 0.0,
) -> float | None:
    """The unit of k/k_c in tables: k_c, or its nearest relative where there is none.

    That is the k_c without the lags and delays, or k0 / Re λ for a complex λ.

    Parameters
    ----------
    network, distribution, frequencies, noise
        As for ``critical_coupling``.

    Returns
    -------
    float or None
        Rounded down by up to 3 parts in 10⁸, since chaos would amplify the last digits, which depend on the
        processor. None if there is no such unit.

    Examples
    --------
    >>> reference_coupling(Network.from_matrix([[0, 2], [2, 0]], rows="targets", delays=3), "lorentzian")
    1.0
    """
    k0 = k0_of(Model.of(network, frequencies, distribution, noise=noise))
    try:
        growth = lag_free_eigenvalue(network).real
    except ConvergenceError:
        return None
    return float(portable(k0 / growth)) if k0 and growth > 0 else None


def mean_field_coupling(
    network: Network,
    distribution: Distribution | str | None = None,
    *,
    frequencies: NodeValues | None = None,
    noise: float = 0.0,
) -> float:
    """The onset that the degrees alone predict: k_mf = k0 ⟨d_in⟩ / ⟨d_in d_out⟩, Eqs. (19) and (29).

    Parameters
    ----------
    network, distribution, frequencies, noise
        As for ``critical_coupling``. Negative weights give signed degrees.

    Returns
    -------
    float
        k_mf, in the unit of k_c.

    Raises
    ------
    NotApplicableError
        Where that is not a positive number, and with phase lags or delays.

    Examples
    --------
    >>> mean_field_coupling(Network.from_matrix([[0, 2], [2, 0]], rows="targets"), "lorentzian")
    1.0
    """
    model = Model.of(network, frequencies, distribution, noise=noise)
    estimate, k0 = degree_eigenvalue(network), k0_of(model)
    if network.delayed or network.lagged:
        terms = "delays" if network.delayed else "phase lags"
        raise NotApplicableError(
            f"the edges have {terms}, and the mean-field coupling does not apply to them"
        )
    if reason := beyond_onset(model) or (None if k0 else EQUAL_FREQUENCIES):
        raise NotApplicableError(reason)
    if estimate > 0:
        warn_of_shape(model.frequencies)
        return float(k0 / estimate)
    if model.network.signed:
        raise NotApplicableError("the signed degrees give no positive mean-field coupling")
    raise NotApplicableError("no node has both inputs and outputs, so the mean field has no onset")


def phase_locked_order(network: Network) -> float:
    """The order parameter if all phases are equal: r = Σ A_nm / Σ|A_nm|, Eq. (35).

    Parameters
    ----------
    network : Network
        With lags the numerator is Σ|A_nm| cos α_nm.

    Returns
    -------
    float
        From -1 to 1, and negative where repulsion prevails. It is 2q - 1 if a share q of ±1 weights is +1.

    Examples
    --------
    >>> phase_locked_order(Network.from_matrix([[0, 3], [-1, 0]], rows="targets"))
    0.5
    """
    require_network(network)
    if not network.total_weight:
        raise NotApplicableError("the network has no edges")
    return float(np.sum(network.without_loops().matrix.data.real) / network.total_weight)


def beyond_onset(model: Model) -> str | None:
    """Why a model's terms leave it without a k_c, or None."""
    further = model.traits.further
    return f"the paper's estimate of k_c does not allow for {' or '.join(further)}" if further else None


def why_no_onset(network: Network, *, spread: bool) -> str | None:
    """Why there is no k_c, or None. ``spread`` is False for equal frequencies without noise."""
    return traits_of(network).no_onset if spread or network.delayed or network.lagged else EQUAL_FREQUENCIES


def traits_of(network: Network, noise: float = 0.0) -> Traits:
    """The facts that decide which theories apply. An eigenvalue that is refused counts as no onset."""
    traits = Model.of(network, noise=noise).traits
    try:
        return replace(traits, no_onset=_no_onset(network))
    except ConvergenceError as error:
        return replace(traits, no_onset=str(error))


def k0_of(model: Model) -> float:
    """k_c times λ, with the model's noise. It is 0 for equal frequencies without noise."""
    if model.distribution is None and model.frequencies is not None and not np.ptp(model.frequencies):
        return 2.0 * model.noise
    return (model.distribution or as_distribution(None, model.frequencies)).noisy_k0(model.noise)


def _no_onset(network: Network) -> str | None:
    """Why Eq. (37) gives no finite k_c, or None if it gives one."""
    if not network.total_weight:
        return "the network has no edges"
    if strong_component_sizes(network).max() == 1:
        return "the network is acyclic (no node's influence ever returns to it), so λ = 0 and k_c is infinite"
    if network.lagged or network.delayed:
        terms = "phase lags" if network.lagged else "delays"
        return f"the edges have {terms}, and the paper's estimate of k_c does not apply to them"
    value = leading_eigenvalue(network)
    if value.imag:
        return (
            f"the leading eigenvalues are complex ({value.real:.4g} ± {value.imag:.4g}i), "
            "so the paper's estimate of k_c does not apply"
        )
    if value.real <= 0:
        return "no eigenvalue has a positive real part (λ = 0), so k_c is infinite"
    return None
