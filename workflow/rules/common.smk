# The checked config, and what every rule shares. kuranet.pipeline.graph has each job's inputs and parameters.

import gc
import os
import re
import runpy
from functools import cache
from pathlib import Path

# The jobs and the plan use the package that belongs to this Snakefile, whichever one is installed.
ROOT = Path(str(workflow.current_basedir)).resolve().parents[1]
PACKAGE = ROOT / "workflow" / "lib" / "kuranet" if (ROOT / "workflow" / "lib").is_dir() else ROOT.parent
runpy.run_path(PACKAGE / "pipeline" / "launch.py")["use_this_package"]()
# The plan may solve for λ, whose last digits must not depend on the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A large DAG is millions of objects that all stay alive, and the collector would search them over and over.
gc.set_threshold(200_000)

from kuranet.theory.registry import THEORIES
from kuranet.pipeline import resources
from kuranet.pipeline.graph import FIT_TABLES, FURTHER, FURTHER_TABLES, MAIN_TABLES, STABILITY_TABLES
from kuranet.pipeline.session import Session

session = Session(workflow, config, ROOT)
plan, graph, inputs, command = session.plan, session.graph, session.inputs, session.command

ENVIRONMENT = ROOT / "envs" / "environment.yaml"
REALIZATION = f"{plan.results}/realizations/{{example}}/{{realization}}"
TABLES = f"{plan.results}/tables"
FIGURES = f"{plan.results}/figures"
LOGS = f"{plan.results}/logs"
REPORT = f"{plan.results}/report.html"
EXAMPLES = "|".join(map(re.escape, plan.examples))
JOB = "{params.job} {log:q}"


wildcard_constraints:
    example=EXAMPLES,
    # Its number, then the value of each swept key: 0/mean_delay=0.01.
    realization=r"(?:0|[1-9][0-9]*)(?:/\w+=[-+.e0-9]+)*",
    theory="|".join(THEORIES),


onstart:
    session.start()


onsuccess:
    session.finish()


onerror:
    session.finish()


def variant(wildcards):
    """The example of a job, at its value of the sweep."""
    return "/".join(
        [wildcards.example.partition(FURTHER)[0], *wildcards.get("realization", "").split("/")[1:]]
    )


def sized(stage, examples=lambda wildcards: [variant(wildcards)]):
    """Resources that grow with the examples' size, and with each attempt."""
    known = cache(lambda work, names, attempt: resources.needs(plan, work, names, attempt))

    def needs(wildcards, attempt):
        work = "pair" if wildcards.get("theory") == "pair" else stage
        return known(work, tuple(examples(wildcards)), attempt)

    return {
        "mem_mb": lambda wildcards, attempt: needs(wildcards, attempt)[0],
        "runtime": lambda wildcards, attempt: needs(wildcards, attempt)[1],
    }


def table_files():
    return [f"{TABLES}/{name}.parquet" for name in graph.wanted() + ["claims"] * plan.config.claims]


def figure_files(names):
    return [f"{FIGURES}/{name}.{suffix}" for name in names for suffix in ("pdf", "png")]
