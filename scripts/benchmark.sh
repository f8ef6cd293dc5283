#!/usr/bin/env bash
# Measures speed and memory; docs/reference/performance.md names the parts that the arguments choose.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/environment.sh requirements
# The peers stay outside the environment: kuranet does not depend on them, and one is under the AGPL.
if ! cmp -s envs/peers.txt .venv/peers/peers.txt; then
    python -m pip install --quiet --no-deps --upgrade --target .venv/peers --requirement envs/peers.txt &&
        cp envs/peers.txt .venv/peers/
fi
# The whole-brain simulators need an older NumPy, and so a Python of their own (1.1 GB).
if [[ " $* " =~ \ (brain|fit|recipes)\  && -z ${BRAIN_PEERS_PYTHON-} ]]; then
    export BRAIN_PEERS_PYTHON=$PWD/.venv/brain-peers/bin/python
    if [[ ! -x $BRAIN_PEERS_PYTHON ]]; then python -m venv .venv/brain-peers; fi
    "$BRAIN_PEERS_PYTHON" -m pip install --quiet --requirement envs/brain-peers.txt
fi
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 PYTHONPATH=tests:.venv/peers
# An installed package has its bytecode, so a checkout must be allowed to keep its own.
unset PYTHONDONTWRITEBYTECODE
exec python -m benchmarks "$@"
