"""Solve one theory on one realization."""

from kuranet.stages.job import run
from kuranet.stages.solving import solve_theory

run(solve_theory, pandas=False)
