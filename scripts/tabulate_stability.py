"""Gather one example's trials into each node's stability."""

from kuranet.pipeline.job import run
from kuranet.pipeline.tabulating import tabulate_stability

if __name__ == "__main__":
    run(tabulate_stability)
