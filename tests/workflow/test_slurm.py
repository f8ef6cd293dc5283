import os
import re
import shutil
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

PROGRAMS = ("sbatch", "slurmctld", "slurmd", "munged")
MISSING = [name for name in PROGRAMS if not shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin")]
if not find_spec("snakemake_executor_plugin_slurm"):
    MISSING.append("Snakemake's SLURM plugin")

KICKED = """
run: [drawn, mine, grid]
examples:
  grid:
    network: {family: regular, nodes: 6, degree: 3}
    inertia: 1
    damping: 0.1
    realizations: 1
    simulate: false
    theories: []
    stability: {coupling: 1, trials: 50}
subjects:
  - {subject: a b, network: {file: weights.npy}, bold: {file: scan.npy}, tr: 1}
fit: {couplings: [0.1], noises: [0.1], duration: 200}
"""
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
    fresh.configure(KICKED)
    for name, shape in {"weights": (5, 5), "scan": (200, 5)}.items():
        np.save(fresh.folder / name, np.random.default_rng(0).random(shape))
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
    # One for each of four realizations and two blocks of trials, the node table and the subject.
    assert len(completed) == 8
    assert fresh.table("fits").subject.tolist() == ["a b"]
    assert 2 * failed in completed
    assert fresh.jobs() == {}
    submitted = fresh.table("stability_trials")
    fresh.run("--forcerun", "trials", "results/tables/stability_trials.parquet", cores=1)
    assert submitted.equals(fresh.table("stability_trials"))
    assert {"returned", "lost"} <= set(submitted.verdict)
