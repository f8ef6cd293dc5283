"""Gather one example's tables."""

from kuranet.stages.job import run
from kuranet.stages.tabulating import tabulate_example

run(tabulate_example)
