"""The list of commands, and the form of their help."""

from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from kuranet.cli.analyze import analyze
from kuranet.cli.example import example
from kuranet.cli.fit import fit
from kuranet.cli.inspect import inspect
from kuranet.cli.reproduce import reproduce
from kuranet.cli.stability import stability
from kuranet.version import __version__


class _Grouped(TyperCommand):
    """Options under their headings. Typer groups them only in boxes, which it then puts around errors too."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                usual = "Arguments" if parameter.param_type_name == "argument" else "Other"
                groups.setdefault(getattr(parameter, "rich_help_panel", None) or usual, []).append(record)
        for heading in sorted(groups, key=lambda name: (name != "Arguments", name == "Other")):
            with formatter.section(heading):
                formatter.write_dl(groups[heading])


app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)
for command in (example, inspect, analyze, stability, fit, reproduce):
    app.command(cls=_Grouped)(command)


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
      kuranet example brain.csv
      kuranet inspect brain.csv
      kuranet analyze brain.csv --out study
      kuranet stability case39.m --out grid
      kuranet fit weights.mat --bold rest.mat --tr 0.72 --out fit
      kuranet reproduce --out paper --quick
    """
