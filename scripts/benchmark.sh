#!/usr/bin/env bash
# Measures speed and memory; docs/performance.md names the parts that the arguments choose.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/environment.sh requirements
# The peers stay outside the environment: kuranet does not depend on them, and one is under the AGPL.
if [[ ! -d .venv/peers ]]; then
    python -m pip install --quiet --no-deps --target .venv/peers --requirement envs/peers.txt || true
fi
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 PYTHONPATH=tests:.venv/peers
exec python -m benchmarks "$@"
