# Sourced from the project root with names of lists in envs/. Makes .venv match those pins, and activates it.
lists=("$@")
# The SLURM plugin calls scontrol whenever Snakemake starts, so it is installed only where it can be used.
if command -v sbatch >/dev/null; then lists+=(slurm); fi

if [[ ! -x .venv/bin/pip ]]; then
    python=${PYTHON:-python3}
    if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
        echo "error: kuranet needs Python 3.11 or newer. Set PYTHON to such an interpreter." >&2
        exit 2
    fi
    "$python" -m venv .venv
fi
export VIRTUAL_ENV=$PWD/.venv PATH=$PWD/.venv/bin:$PATH

# A copy of each file that was installed from tells whether anything is left to do.
for list in "${lists[@]}"; do
    if ! cmp -s "envs/$list.txt" ".venv/$list.txt"; then
        echo "Installing envs/$list.txt into .venv" >&2
        python -m pip install --quiet --constraint envs/requirements.txt --requirement "envs/$list.txt"
        cp "envs/$list.txt" .venv/
    fi
done
if ! cmp -s pyproject.toml .venv/installed.toml; then
    python -m pip install --quiet --no-deps --no-build-isolation --editable .
    cp pyproject.toml .venv/installed.toml
fi
