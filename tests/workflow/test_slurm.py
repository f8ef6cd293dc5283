import os
import re
import shutil
from importlib.util import find_spec
from pathlib import Path

import pytest

PROGRAMS = ("sbatch", "slurmctld", "slurmd", "munged")
MISSING = [name for name in PROGRAMS if not shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin")]
if not find_spec("snakemake_executor_plugin_slurm"):
    MISSING.append("Snakemake's SLURM plugin")

FAIL_ONCE = """
import pathlib
if not pathlib.Path("failed").exists():
    pathlib.Path("failed").touch()
    raise MemoryError
"""


@pytest.mark.skipif(
    bool(MISSING) and not os.environ.get("KURANET_REQUIRE_SLURM"),
    reason=f"SLURM is absent: no {', '.join(MISSING)}",
)
def test_a_real_cluster_gives_the_local_numbers_in_few_submissions(fresh, finished):
    fresh.append("theory/fda.py", FAIL_ONCE)
    fresh.run(
        *("--profile", "config/profiles/slurm", "--retries", "1"),
        *("--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", "2"),
        *("--seconds-between-status-checks", "1"),
        wrapper=[Path(__file__).with_name("with_slurm.sh")],
    )
    fresh.assert_same_numbers(finished)
    jobs = re.findall(r"JobState=(\w+) .*TimeLimit=(\d+)", (fresh.folder / "slurm-jobs.txt").read_text())
    (failed,) = (int(minutes) for state, minutes in jobs if state != "COMPLETED")
    completed = [int(minutes) for state, minutes in jobs if state == "COMPLETED"]
    # One for each of three realizations, and one for the node table.
    assert len(completed) == 4
    assert 2 * failed in completed
    assert fresh.jobs() == {}
