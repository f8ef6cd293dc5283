"""A network's eigenvalues. Each is computed when first asked for, and kept until the matrix changes.

Self-loops are left out: without a delay or a lag they do nothing in Eq. (1), yet they would raise λ.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from kuranet.errors import ConvergenceError, InputError
from kuranet.network import Network
from kuranet.node_values import require_network
from kuranet.spectrum.components import Components
from kuranet.spectrum.krylov import Vector

FULL_SPECTRUM_LIMIT = 6000

# What can be asked of a matrix's components, in the words of a refusal.
_NAMES = {
    "eigenvalue": "leading eigenvalue",
    "lag_free": "leading eigenvalue without lags",
    "right": "leading eigenvector",
    "left": "leading left eigenvector",
    "runner_up": "second eigenvalue",
    "sizes": "strong components",
    "spectrum": "full spectrum",
}


@dataclass
class _Known:
    """The answers for one state of a matrix. A refusal, which costs the most, is kept as its message."""

    matrix: sparse.csr_array
    checksum: object
    answers: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def components(self) -> Components:
        if not np.isfinite(self.matrix.data).all():
            raise InputError("the network's matrix was edited, and now has a weight that is not finite")
        # A weight that was set to 0 in place is still stored, but is no edge.
        return Components(self.matrix if self.matrix.data.all() else self.matrix + 0 * self.matrix)


_KNOWN: WeakKeyDictionary[Network, _Known] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Mode:
    """λ with the paper's u and ū: ``A @ right = λ right`` and ``left @ A = λ left``.

    The vectors are read-only, have length 1 and a positive largest entry, and are non-negative if A is.
    They are None if λ = 0. Where separate components share λ, each has an equal part in them.
    """

    eigenvalue: complex
    right: Vector | None
    left: Vector | None


def leading_eigenvalue(network: Network) -> complex:
    """λ of Eqs. (15) and (37), the eigenvalue of largest real part, or else a ``ConvergenceError``.

    Parameters
    ----------
    network : Network

    Returns
    -------
    float or complex
        In the unit of the weights. Of a conjugate pair, the one with positive imaginary part.

    Examples
    --------
    >>> leading_eigenvalue(Network.from_matrix([[0, 2], [2, 0]], rows="targets"))
    2.0
    """
    return _computed(network, "eigenvalue")


def lag_free_eigenvalue(network: Network) -> complex:
    """λ of |A| if some edge has a phase lag, and otherwise λ."""
    return _computed(network, "lag_free" if np.iscomplexobj(_known(network).matrix) else "eigenvalue")


def leading_vector(network: Network) -> Vector | None:
    """``leading_mode(network).right``, without the cost of the left eigenvector."""
    return _computed(network, "eigenvalue", "right")


def leading_mode(network: Network) -> Mode:
    """The leading eigenvalue with its eigenvectors, which show where synchronization begins.

    Parameters
    ----------
    network : Network

    Returns
    -------
    Mode
        ``eigenvalue``, and ``right`` and ``left`` in the order of the nodes.

    Examples
    --------
    >>> leading_mode(Network.from_matrix([[0, 9], [16, 0]], rows="targets")).right.round(6).tolist()
    [0.6, 0.8]
    """
    value, right = leading_eigenvalue(network), leading_vector(network)
    return Mode(value, right, _computed(network, "left"))


def runner_up(network: Network) -> float | None:
    """The real part of the next eigenvalue after λ, or None for a single node.

    A second copy of λ counts, and so does its conjugate. Beyond 300 nodes this is an estimate, meant to tell
    a wide gap from a narrow one.
    """
    return _computed(network, "eigenvalue", "runner_up")


def strong_component_sizes(network: Network) -> NDArray[np.int64]:
    """The number of nodes in each set whose members all reach one another. All are 1 if there is no cycle."""
    return _computed(network, "sizes").copy()


def full_spectrum(network: Network) -> NDArray[np.complex128]:
    """All eigenvalues, from LAPACK and without the checks of ``leading_eigenvalue``.

    Parameters
    ----------
    network : Network
        Of at most 6000 nodes.

    Returns
    -------
    vector of complex
        By falling real part.

    Examples
    --------
    >>> full_spectrum(Network.from_matrix([[0, 2], [2, 0]], rows="targets")).real.round(6).tolist()
    [2.0, -2.0]
    """
    require_network(network)
    if network.nodes > FULL_SPECTRUM_LIMIT:
        raise InputError(
            f"the full spectrum needs a dense matrix and is limited to {FULL_SPECTRUM_LIMIT} nodes, "
            f"but the network has {network.nodes}; leading_eigenvalue has no such limit"
        )
    values = _computed(network, "spectrum")
    return values[np.lexsort((-values.imag, -values.real))]


def solved(network: Network) -> dict[str, NDArray[Any]]:
    """Every answer but the full spectrum, refusals included, as plain arrays for ``remember``."""
    for ask in (strong_component_sizes, lag_free_eigenvalue, runner_up, leading_mode):
        with suppress(ConvergenceError):
            ask(network)
    answers = _known(network).answers.items()
    return {key: np.asarray([] if answer is None else answer) for key, answer in answers}


def remember(network: Network, arrays: Mapping[str, NDArray[Any]]) -> None:
    """Take over what ``solved`` gave for a network with the same matrix, perhaps in another process."""
    for key, array in arrays.items():
        array.flags.writeable = False
        _known(network).answers[key] = None if not array.size else array if array.ndim else array.item()


def _known(network: Network) -> _Known:
    require_network(network)
    network = network.whole or network
    checksum = network.checksum()
    if network not in _KNOWN or _KNOWN[network].checksum != checksum:
        _KNOWN[network] = _Known(network.without_loops().matrix, checksum)
    return _KNOWN[network]


def _computed(network: Network, *keys: str) -> Any:
    """The answer for the last key, unless one of them is refused."""
    known = _known(network)
    for key in keys:
        if key not in known.answers:
            try:
                # Every result is checked, so an overflow on the way only means that one attempt failed.
                with np.errstate(all="ignore"):
                    known.answers[key] = getattr(known.components, key)
            except (ConvergenceError, np.linalg.LinAlgError) as error:
                known.answers[key] = f"the {_NAMES[key]} could not be determined: {error}"
        if isinstance(answer := known.answers[key], str):
            raise ConvergenceError(answer)
    return answer
