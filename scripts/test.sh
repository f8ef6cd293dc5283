#!/usr/bin/env bash
# Sets up .venv and runs the tests. The arguments are pytest's.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/environment.sh requirements development
exec pytest --numprocesses 2 --dist worksteal "$@"
