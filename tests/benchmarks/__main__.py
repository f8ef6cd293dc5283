"""Speed and memory. Run through scripts/benchmark.sh, which sets one thread and fetches the peers."""

import argparse
import platform
from importlib import import_module

import psutil
from llvmlite.binding import get_host_cpu_name

USUAL = ("peers", "theories", "kernel")
PARTS = (
    *USUAL,
    *("simulator", "waiting", "calls", "reading", "brain", "scale", "million", "agreement", "jobs"),
    *("fluctuation", "trust", "spectrum", "locking", "dynamics", "inertia", "stability", "pair", "fit"),
    "recipes",
)

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument(
    "parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; by default the first three"
)
parts = parser.parse_args().parts or USUAL
if unknown := set(parts) - set(PARTS):
    parser.error(f"no part is named {min(unknown)}")

print(f"{get_host_cpu_name()}, {psutil.cpu_count()} cores, Python {platform.python_version()}")
for part in parts:
    print(f"\n## {part}\n", flush=True)
    import_module(f"benchmarks.{part}").main()
