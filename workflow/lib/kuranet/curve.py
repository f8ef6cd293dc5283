"""The result of a sweep over couplings, whether simulated or predicted."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Curve:
    """``columns`` has one entry a coupling: ``coupling``, ``r``, ``converged`` and the method's own.

    Four arrays have shape (couplings, nodes), and are None where a method does not give them:
    ``fields`` is r_n e^{iψ_n} of Eq. (2), ``mean_frequencies`` the long-run dθ_n/dt, ``locked`` whether a
    node turns with the synchronized group, and ``groups`` its group (0 for the largest, -1 for none).

    On request, a simulation also has ``set_r``, the time mean of R in each set of nodes at each coupling, and
    ``phase_locking``, of shape (couplings, nodes, nodes). The pair theory has both, with R as a root mean
    square, and ``coherence``, the mean of e^{i(θ_n − θ_m)} whose modulus is the phase locking.
    """

    columns: dict[str, NDArray[Any]]
    fields: NDArray[np.complex128] | None = None
    mean_frequencies: NDArray[np.float64] | None = None
    locked: NDArray[np.bool_] | None = None
    groups: NDArray[np.int32] | None = None
    set_r: dict[Hashable, NDArray[np.float64]] = field(default_factory=dict)
    phase_locking: NDArray[np.float64] | None = None
    coherence: NDArray[np.complex128] | None = None

    def to_frame(self) -> "pd.DataFrame":
        """One row a coupling."""
        import pandas as pd

        by_set = {f"set_r:{label}": values for label, values in self.set_r.items()}
        locking = {} if self.phase_locking is None else {"phase_locking": list(self.phase_locking)}
        return pd.DataFrame({**self.columns, **by_set, **locking})


# NumPy's own abs, angle and product of complex arrays round in ways that depend on the processor.
def modulus(values: NDArray[Any]) -> NDArray[np.float64]:
    """``np.abs``, with the same bits on every processor."""
    return np.hypot(values.real, values.imag) if np.iscomplexobj(values) else np.abs(values)


def angle(values: NDArray[np.complex128]) -> NDArray[np.float64]:
    """``np.angle``, likewise."""
    return np.log(np.where(values == 0, 1, values)).imag


def product(first: NDArray[Any], second: Any) -> NDArray[np.complex128]:
    """``first * second``, likewise."""
    return first * np.real(second) + first * (1j * np.imag(second))


def turned_to(values: NDArray[np.complex128], model: Any) -> NDArray[np.complex128]:
    """``values``, turned as a whole along their last axis to match ``model`` best."""
    overlap = product(values.conj(), model).sum(axis=-1, keepdims=True)
    return product(values, np.exp(1j * angle(overlap)))
