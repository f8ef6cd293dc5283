"""Store one realization of an example that names files."""

from kuranet.stages.importing import import_network
from kuranet.stages.job import run

run(import_network)
