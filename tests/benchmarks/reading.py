"""CPU time and memory for an edge list of 10⁷ lines, beside the last release."""

import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from benchmarks.common import show
from benchmarks.release import checkouts, evaluate

EDGES, NODES, REPEATS = 10**7, 10**5, 2
READ = """
import json, resource, sys, time
from kuranet import read_network
started = time.process_time()
edges = read_network(sys.argv[1]).edges
seconds, peak = time.process_time() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(json.dumps({"CPU seconds": seconds, "GB": peak / 1e6, "edges": edges}))
"""


def main():
    rng, rows = np.random.default_rng(0), []
    source, target = rng.integers(NODES, size=(2, EDGES))
    table = pa.table({"source": source, "target": target, "weight": rng.random(EDGES).round(4) + 1})
    with tempfile.TemporaryDirectory() as folder:
        for header in (True, False):
            path = Path(folder) / "edges.csv"
            pyarrow.csv.write_csv(table, path, pyarrow.csv.WriteOptions(include_header=header))
            for version, root in checkouts().items():
                runs = [evaluate(root, READ, path) for _ in range(REPEATS)]
                rows.append(
                    {"header": header, "version": version} | min(runs, key=lambda run: run["CPU seconds"])
                )
    show(rows)
