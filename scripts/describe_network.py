"""Find one realization's onset and diagnostics."""

from kuranet.stages.describing import describe_network
from kuranet.stages.job import run

run(describe_network, pandas=False)
