"""Draw one realization's network and frequencies."""

from kuranet.stages.drawing import generate_network
from kuranet.stages.job import run

run(generate_network, pandas=False)
