"""The last release, run beside today's code."""

import json
import os
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

from project import ROOT

COMMIT = "fc37698"
_SCRATCH = tempfile.TemporaryDirectory(prefix="kuranet-release-")


@cache
def checkouts():
    """The root of each version's files, by the name that tables give it."""
    archive = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, capture_output=True, check=True).stdout
    subprocess.run(["tar", "-x", "-C", _SCRATCH.name], input=archive, check=True)
    return {COMMIT: Path(_SCRATCH.name), "now": ROOT}


def environment(root):
    """The variables under which Python imports that checkout's kuranet."""
    return os.environ | {"PYTHONPATH": str(root / "workflow" / "lib")}


def evaluate(root, code, *arguments):
    """Run Python code on a checkout. Its last line of output must be JSON, which is returned."""
    command = [sys.executable, "-c", code, *map(str, arguments)]
    output = subprocess.run(
        command, env=environment(root), stdout=subprocess.PIPE, text=True, check=True
    ).stdout
    return json.loads(output.splitlines()[-1])
