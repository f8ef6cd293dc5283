"""A made-up scan, from the slow model at known parameters."""

from math import tau

import numpy as np
from numpy.typing import NDArray

from kuranet.compute.seeds import Seed, child_stream
from kuranet.model import Model
from kuranet.network import Network
from kuranet.simulation.scanning import LANES, Protocol, simulate_scans

TOTAL_COUPLING, NOISE, TR, SAMPLES = 0.25, 0.04, 0.72, 1200


def example_scan(network: Network, seed: Seed) -> NDArray[np.float64]:
    """As (times, nodes), with a scanner's offset and scale. Frequencies lie between 0.015 and 0.09 Hz."""
    random, scans = child_stream(seed, 0), []
    model = Model.of(network, tau * random.uniform(0.015, 0.09, network.nodes), noise=NOISE)
    # All lanes run, so that this needs no other compiled code than a fit does.
    couplings = [TOTAL_COUPLING * network.nodes / network.total_weight] * LANES
    protocol = Protocol(TR, SAMPLES, SAMPLES, 1, balloon=False)
    simulate_scans(model, couplings, random.spawn(LANES), protocol, lambda _, scan: scans.append(scan))
    return 1000 + 10 * scans[0]
