"""Find all eigenvalues of one realization."""

from kuranet.stages.describing import compute_spectrum
from kuranet.stages.job import run

run(compute_spectrum, pandas=False)
