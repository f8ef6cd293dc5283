"""The ``kuranet`` command."""

import sys
from typing import Annotated

import typer

from kuranet.cli.analyze import analyze
from kuranet.cli.inspect import inspect
from kuranet.cli.reproduce import reproduce
from kuranet.errors import InputError, KuranetError, NotApplicableError
from kuranet.version import __version__

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)
for command in (inspect, analyze, reproduce):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"kuranet {__version__}")
        raise typer.Exit


@app.callback()
def _kuranet(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """At what coupling does a network of phase oscillators synchronize, and how strongly?

    \b
    Examples:
      kuranet inspect edges.csv
      kuranet analyze edges.csv --out study
      kuranet reproduce --out paper --quick
    """


def main() -> None:
    """Run a command. Bad input exits with status 2 and any other failure with 1, each with one message."""
    # Node names and Greek letters must not stop the output on a terminal that lacks them.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="kuranet")
    except (KuranetError, OSError, MemoryError) as error:
        print(f"error: {str(error) or 'out of memory'}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError | NotApplicableError) else 1)
