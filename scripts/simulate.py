"""Simulate one realization."""

from kuranet.stages.job import run
from kuranet.stages.simulating import simulate

run(simulate, pandas=False)
