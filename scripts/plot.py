"""Draw one figure."""

from kuranet.stages.job import run
from kuranet.stages.plotting import plot

run(plot)
