"""Single calls beside the last release: strong delayed coupling, dense recordings, and compiling."""

import os
import tempfile
from unittest.mock import patch

import numpy as np

from benchmarks.common import AAL, show
from benchmarks.release import checkouts, evaluate

MEAN_DELAYS = (0, 1, 2, 4, 8, 12, 16, 20)
BRAIN = """
import json, sys, time, tracemalloc
import numpy as np
from scipy.io import loadmat
import kuranet

variables, rates = loadmat(sys.argv[1]), np.full(90, 80 * np.pi)
brain = kuranet.Network.from_matrix(variables["C"], rows="targets", lengths=variables["D"]).normalized("mean")
brain, options = brain.with_delays(mean=float(sys.argv[2]) / 1000), [float(one) for one in sys.argv[3:]]

def strongest(duration=8, **more):
    times = {"transient": duration / 4, "duration": duration}
    return kuranet.simulate_curve(brain, rates, [50], noise=1, **times, **more)

def seconds(call):
    times = []
    for _ in range(4):
        started = time.process_time()
        call()
        times.append(time.process_time() - started)
    return min(times)
"""
STRONGEST = """
curve = strongest(phase_locking=True)
found = [curve.columns[name][0] for name in ("step", "global_r", "omega", "metastability")]
print(json.dumps([seconds(strongest), *found, 1 - curve.phase_locking.mean()]))
"""
LONGER = """
taken = seconds(lambda: strongest(*options))
tracemalloc.start()
strongest(*options)
print(json.dumps([taken, tracemalloc.get_traced_memory()[1] / 1e6]))
"""
RECORD = """
def recording(samples):
    return lambda: kuranet.record(brain, rates, options[0], np.linspace(0, 20, samples), noise=options[1])
print(json.dumps([seconds(recording(samples)) for samples in (2, 20_001)]))
"""
FIRST_CALLS = """
import json, time
import numpy as np
from kuranet import Network, record, simulate

random = np.random.default_rng(0)
network, rates = Network.from_matrix(random.random((30, 30)), rows="targets"), random.normal(size=30)
started = time.process_time()
for noise in (0, 0.1):
    for count in (1, 3, 20):
        simulate(network, rates, np.linspace(0.1, 0.11, count), noise=noise, transient=1, duration=2)
    record(network, rates, 0.1, [0, 1.1], noise=noise)
print(json.dumps(time.process_time() - started))
"""


def both(code, *arguments):
    return np.array([evaluate(root, code, *arguments) for root in checkouts().values()])


def strongest():
    rows = []
    for mean in MEAN_DELAYS:
        old, new = both(BRAIN + STRONGEST, AAL, mean)
        rows.append(
            {
                "Mean delay, ms": mean,
                "Release, s": old[0],
                "Now, s": new[0],
                "Ratio": old[0] / new[0],
                "Step, ms": 1000 * new[1],
                "Change of R": new[2] - old[2],
                "of Ω": new[3] - old[3],
                "of the metastability, %": 100 * (new[4] / old[4] - 1),
                "of 1 − phase locking, %": 100 * (new[5] / old[5] - 1),
            }
        )
    print("k = 50 for 10 s, with noise\n")
    show(rows)
    found = {
        duration: evaluate(checkouts()["now"], BRAIN + LONGER, AAL, 8, duration) for duration in (80, 800)
    }
    show([{"Duration, s": duration, "CPU s": one[0], "Peak MB": one[1]} for duration, one in found.items()])


def recordings():
    rows = []
    for coupling, noise in ((0.3, 1), (3, 0)):
        (old_few, old_many), (few, many) = both(BRAIN + RECORD, AAL, 8, coupling, noise)
        row = {"k": coupling, "D": noise, "2 samples, s": few, "20,001 samples, s": many, "Ratio": many / few}
        rows.append(row | {"The release's ratio": old_many / old_few})
    print("record for 20 s, at a mean delay of 8 ms\n")
    show(rows)


def first_calls():
    times = []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as folder, patch.dict(os.environ, NUMBA_CACHE_DIR=folder):
            times.append(both(FIRST_CALLS))
    old, new = np.min(times, axis=0)
    print("simulate with 1, 3 and 20 couplings and record, with and without noise, with nothing compiled\n")
    show([{"Release, s": old, "Now, s": new, "Ratio": old / new}])


def main():
    first_calls()
    if not AAL.exists():
        print(f"skipped the rest: set KURANET_NETWORKS to a folder with {AAL.name}")
        return
    strongest()
    recordings()
