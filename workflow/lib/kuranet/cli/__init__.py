"""The ``kuranet`` command."""

import atexit
import gc
import json
import os
import shlex
import sys
from contextlib import suppress
from pathlib import Path

from kuranet.errors import InputError, KuranetError, NotApplicableError, printable


def main() -> None:
    """Run a command. Bad input exits with status 2 and any other failure with 1, each with one message."""
    # Node names and Greek letters must not stop the output on a terminal that lacks them.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    if sys.argv[1:2] == ["analyze"] and "--help" not in sys.argv:
        from kuranet.compute.frozen import freeze
        from kuranet.pipeline import worker

        freeze()
        # The worker loads the jobs' libraries on another core while this process loads its own.
        if not _is_repeated():
            worker.start(
                name for name in worker.ANALYSIS if name != "simulate" or "--theory-only" not in sys.argv
            )
        if "numpy" not in sys.modules:
            os.environ |= worker.ONE_THREAD
            # The libraries' objects all stay alive, yet would be searched as they load and again at the end.
            gc.set_threshold(200_000)
            atexit.register(gc.freeze)
    from kuranet.cli.commands import app

    try:
        app(prog_name="kuranet")
    except (KuranetError, OSError, MemoryError) as error:
        lines = (str(error) or "out of memory").split("\n")
        print("error:", "\n".join(map(printable, lines)), file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError | NotApplicableError) else 1)


def command_line() -> str:
    """For the report to repeat."""
    return shlex.join(
        ["kuranet", *(word for word in sys.argv[1:] if word not in ("--force", "--verbose", "-v"))]
    )


def _is_repeated() -> bool:
    """Whether this command was the last in its folder, and so will hardly have jobs."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        last = Path(sys.argv[sys.argv.index("--out") + 1], ".kuranet", "config.json")
        return bool(json.loads(last.read_bytes())["report"]["command"] == command_line())
    return False
