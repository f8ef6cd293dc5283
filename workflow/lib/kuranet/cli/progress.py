"""Snakemake's progress, without its chatter."""

import re
import sys
from collections.abc import Iterable

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TimeElapsedColumn

_TOTAL = re.compile(r"total\s+(\d+)\s*$")
_DONE = re.compile(r"(\d+) of (\d+) steps")


def follow(output: Iterable[str]) -> tuple[list[str], int]:
    """Show a bar on a terminal, and elsewhere a line for each tenth. Returns the lines and the jobs done."""
    console, lines, done = Console(stderr=True), [], 0
    columns = (SpinnerColumn(), "Jobs", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, disable=not console.is_terminal) as bar:
        task = bar.add_task("", total=None)
        for line in output:
            lines.append(line)
            if match := _TOTAL.match(line):
                bar.update(task, total=int(match[1]))
            elif match := _DONE.match(line):
                before, (done, total) = done, map(int, match.groups())
                bar.update(task, completed=done, total=total)
                if bar.disable and 10 * done // total > 10 * before // total:
                    print(f"{done} of {total} jobs done", file=sys.stderr, flush=True)
    return lines, done
