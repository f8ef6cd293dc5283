#!/usr/bin/env bash
# Sets up .venv and runs the tests. The arguments are pytest's.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/environment.sh requirements development
# Two workers with a pool of threads each take twice as long over the plain references.
export OPENBLAS_NUM_THREADS=1
exec pytest --numprocesses 2 --dist worksteal "$@"
