"""The result of a sweep over couplings, whether simulated or predicted."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Curve:
    """``columns`` has one entry a coupling: ``coupling``, ``r``, ``converged`` and the method's own.

    The other arrays have shape (couplings, nodes), and are None where a method does not resolve nodes:
    ``fields`` is r_n e^{iψ_n} of Eq. (2), ``mean_frequencies`` the long-run dθ_n/dt, and ``locked``
    whether a node turns with the synchronized group.
    """

    columns: dict[str, NDArray[Any]]
    fields: NDArray[np.complex128] | None = None
    mean_frequencies: NDArray[np.float64] | None = None
    locked: NDArray[np.bool_] | None = None

    def to_frame(self) -> "pd.DataFrame":
        """One row a coupling."""
        import pandas as pd

        return pd.DataFrame(self.columns)
