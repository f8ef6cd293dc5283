"""A realization whose network or frequencies come from the user's files."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from kuranet.errors import InputError
from kuranet.network import Network
from kuranet.pipeline.fingerprints import file_checksum
from kuranet.readers import read_frequencies, read_network
from kuranet.stages.drawing import draw_frequencies, draw_network
from kuranet.stages.job import Job
from kuranet.stages.realization import save_realization


def import_network(job: Job, example: str, realization: int, network: Path, frequencies: Path) -> None:
    """Store one network and its natural frequencies, read from files where the config names them."""
    save_realization(job, *load_realization(job, example, realization), network, frequencies)


def load_realization(job: Job, example: str, realization: int) -> tuple[Network, NDArray[np.float64]]:
    """Read what has a file, and draw the rest."""
    wiring, measured = job["network"], job["frequencies"]
    if "file" in wiring:
        options = {key: value for key, value in wiring.items() if key not in ("file", "sha256")}
        network = read_network(wiring["file"], **options)
    else:
        network = draw_network(job, example, realization)
    if "file" in measured:
        frequencies = read_frequencies(measured["file"], network, note=print, **measured["file_options"])
    else:
        frequencies = draw_frequencies(job, example, realization, network.nodes)
    for source in (wiring, measured):
        if "file" in source and file_checksum(source["file"]) != source["sha256"]:
            raise InputError(f"{source['file']} changed during the run; run the same command again")
    return network, frequencies
