import re
import shutil
import subprocess

from project import ROOT

# Stands in for Python: makes a bare environment, and notes what pip is asked to install, and from where.
FAKE_PYTHON = """#!/usr/bin/env bash
if [[ $2 == venv ]]; then
    mkdir -p .venv/bin && cp "$0" .venv/bin/pip && cp "$0" .venv/bin/python
    echo "command = python -m venv $PWD/.venv" >.venv/pyvenv.cfg
elif [[ $* == *--editable* ]]; then
    pwd >>.venv/code
fi
"""


def test_a_copied_environment_never_runs_the_originals_code(tmp_path):
    first, second, python = tmp_path / "a b", tmp_path / "copy", tmp_path / "python"
    shutil.copytree(ROOT / "envs", first / "envs")
    shutil.copy(ROOT / "pyproject.toml", first)
    python.write_text(FAKE_PYTHON)
    python.chmod(0o755)

    def set_up(folder):
        script = 'set -euo pipefail; PYTHON=$1; source "$2" requirements'
        subprocess.run(
            ["bash", "-c", script, "", python, ROOT / "scripts/environment.sh"], cwd=folder, check=True
        )
        return (folder / ".venv" / "code").read_text().splitlines()

    assert set_up(first) == set_up(first) == [str(first)]
    shutil.copytree(first, second)
    assert set_up(second) == [str(second)]


def test_no_pattern_repeats_a_group_possessively():
    """Python before 3.11.5, such as Debian 12's, matches those wrongly. An atomic group does the same job."""
    sources = (ROOT / "workflow/lib").rglob("*.py")
    assert [path.name for path in sources if re.search(r"\)([*+?]|\{[\d,]+\})\+", path.read_text())] == []
