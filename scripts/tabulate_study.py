"""Gather one study's tables."""

from kuranet.stages.job import run
from kuranet.stages.tabulating import tabulate_study

run(tabulate_study)
