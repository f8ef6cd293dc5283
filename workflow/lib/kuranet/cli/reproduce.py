"""``kuranet reproduce``: the paper's workflow, from the installed package."""

from typing import Annotated

from typer import Argument, Option

from kuranet.cli.options import Cores, Extra, Force, Out, Overlay, Profile


def reproduce(
    out: Out,
    targets: Annotated[
        list[str] | None, Argument(metavar="[TARGET]...", help="Names, or paths within DIR.")
    ] = None,
    quick: Annotated[
        bool, Option("--quick", help="Use small networks, and write to results/quick/.")
    ] = False,
    cores: Cores = None,
    profile: Profile = None,
    overlay: Overlay = None,
    extra: Extra = "",
    force: Force = False,
) -> None:
    """Rebuild the figures and claims of Restrepo, Ott and Hunt (2006).

    \b
    Examples:
      kuranet reproduce --out paper --quick
      kuranet reproduce --out paper figure2 figure6
      kuranet reproduce --out paper extensions --profile slurm
    """
    from kuranet.cli.runner import WORKFLOW, Run, read_config

    run = Run(out, read_config(WORKFLOW / "config" / "quick.yaml") if quick else {}, overlay)
    if run.execute(targets or [], cores, profile, extra, force):
        if not targets and run.plan.config.claims and run.current():
            from kuranet.store.results import open_results

            verdicts = open_results(run.results).claims["verdict"].value_counts()
            counts = ", ".join(f"{verdict} {count}" for verdict, count in verdicts.items())
            print(
                f"The paper's {verdicts.sum()} statements: {counts}. Each is in {run.results / 'claims.md'}."
            )
        print(f"Results: {run.results}")
