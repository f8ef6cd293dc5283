# The checked config, and what every rule shares.

import gc
import re
import shlex
import sys
from functools import cache

from snakemake.settings.types import DeploymentMethod

from kuranet.errors import InputError
from kuranet.pipeline import provenance, resources
from kuranet.pipeline.plan import Plan
from kuranet.pipeline.resuming import resume_by_default
from kuranet.theory.registry import THEORIES

ROOT = Path(workflow.basedir)
ENVIRONMENT = ROOT / "envs" / "environment.yaml"

try:
    plan = Plan(config, ROOT / "scripts")
    provenance.refuse_newer(Path(plan.results))
except InputError as error:
    # Snakemake would wrap an exception in a traceback.
    print(f"error: {error}", file=sys.stderr)
    sys.exit(2)

REALIZATION = f"{plan.results}/realizations/{{example}}/{{realization}}"
TABLES = f"{plan.results}/tables"
FIGURES = f"{plan.results}/figures"
LOGS = f"{plan.results}/logs"

resume_by_default(workflow)
# A large DAG is millions of objects that all stay alive, and the collector would search them over and over.
gc.set_threshold(200_000)

# `stage SCRIPT LOG ARGUMENTS` runs a script. Arguments go through a pipe, as thousands of paths would not fit
# on a command line. Errors reach both the log and the terminal.
if DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method:
    PYTHON = f"PYTHONPATH={shlex.quote(str(provenance.PACKAGE.parent))} python"
else:
    PYTHON = shlex.quote(sys.executable)
STAGE = rf"""
stage() (
    : >"$2"
    {PYTHON} {shlex.quote(str(plan.scripts))}/"$1".py @<(printf '%s\n' "${{@:3}}") 2>&1 >>"$2" | tee -a "$2" >&2
)
"""
shell.prefix(f"set -euo pipefail {STAGE}".replace("{", "{{").replace("}", "}}"))


wildcard_constraints:
    example="|".join(map(re.escape, plan.examples)),
    realization="0|[1-9][0-9]*",
    theory="|".join(THEORIES),


onstart:
    provenance.write_provenance(plan)


def sized(stage, examples=lambda wildcards: [wildcards.example]):
    """Resources that grow with the examples' size, and with each attempt."""
    needs = cache(lambda names, attempt: resources.needs(plan, stage, names, attempt))
    return {
        "mem_mb": lambda wildcards, attempt: needs(tuple(examples(wildcards)), attempt)[0],
        "runtime": lambda wildcards, attempt: needs(tuple(examples(wildcards)), attempt)[1],
    }


def realization_files(example, names):
    return [
        f"{plan.results}/realizations/{example}/{realization}/{name}.parquet"
        for realization in range(plan.examples[example].realizations)
        for name in names
    ]


def example_tables(examples, *names):
    return [f"{TABLES}/examples/{example}/{name}.parquet" for example in examples for name in names]


def with_spectrum(examples):
    return [example for example in examples if plan.examples[example].spectrum]


def node_curves():
    """The curves that resolve nodes, of the examples that ask for a table of them."""
    return [
        path
        for example in plan.run
        if plan.examples[example].node_table
        for path in realization_files(
            example,
            [
                name
                for name in plan.methods(example)
                if name not in THEORIES or THEORIES[name].needs_frequencies
            ],
        )
    ]


def figure_files(names):
    return [f"{FIGURES}/{name}.{suffix}" for name in names for suffix in ("pdf", "png")]


def figure_tables(name):
    """A figure reads only its own example's or study's tables, so other examples never redraw it."""
    if name in plan.studies:
        own = [f"{TABLES}/studies/{name}/{table}.parquet" for table in ("summary", "measures")]
        return own + example_tables(with_spectrum(plan.studies[name]), "spectrum")
    figure = plan.figures[name]
    tables = ["spectrum"] if figure.kind == "spectrum" else ["order_parameter", "summary", "networks"]
    return example_tables([figure.example], *tables)
