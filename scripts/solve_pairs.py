"""Predict the phase locking of every pair of nodes in one realization."""

from kuranet.pipeline.job import run
from kuranet.pipeline.solving import solve_pairs

if __name__ == "__main__":
    run(solve_pairs, pandas=False)
