"""Gather the table by node."""

from kuranet.stages.job import run
from kuranet.stages.tabulating import tabulate_nodes

run(tabulate_nodes)
