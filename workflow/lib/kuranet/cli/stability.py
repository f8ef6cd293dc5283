"""``kuranet stability``: how large a kick each node of a user's grid survives."""

from pathlib import Path
from typing import Annotated, Any

from kuranet.cli.flags import Typed, keys_of, with_flags, with_units
from kuranet.cli.inspect import briefly, describe
from kuranet.cli.numbers import long_wait
from kuranet.cli.options import (
    Cores,
    Extra,
    Force,
    Input,
    Out,
    Overlay,
    Profile,
    Verbose,
    takes_input,
    under,
)
from kuranet.simulation.basins.settings import DAMPING, INERTIA
from kuranet.store.keys import STABILITY_KEYS

HEADING = "The trials"
USUAL: dict[str, Any] = {"inertia": INERTIA, "damping": DAMPING}
_DRAWN = "The power ω is drawn at random. --frequencies names a table of each node's generation less demand."
_DIRECTED = "Some edges act only one way, or more strongly so. For the lines of a grid, give --undirected."


@takes_input
@with_flags(STABILITY_KEYS, HEADING)
def stability(
    given: Input,
    *,
    declared: Typed,
    seed: Annotated[int | None, under(HEADING)("N", "Decides the kicks. [default: 0]", min=0)] = None,
    out: Out,
    cores: Cores = None,
    profile: Profile = None,
    overlay: Overlay = None,
    extra: Extra = "",
    force: Force = False,
    verbose: Verbose = False,
) -> None:
    """Kick each node of a locked grid many times, and rank the nodes by how often it locks again.

    Here --inertia is 1 and --damping 0.1 unless given, and a MATPOWER case gives its own --power.

    \b
    Examples:
      kuranet stability case39.m --out grid
      kuranet stability lines.csv --undirected --frequencies power.csv --coupling 9 --out grid
      kuranet stability case300.m --inertia machines.csv:m --nodes 9533,9042 --trials 5000 --out grid
    """
    flags = keys_of(declared) | given.keys
    given.typed.update(with_units(declared))
    _run(given, flags, seed, out, overlay, verbose, cores=cores, profile=profile, extra=extra, force=force)


def _run(
    given: Input,
    flags: dict[str, Any],
    seed: int | None,
    out: Path,
    overlay: Path | None,
    verbose: bool,
    **how: Any,
) -> None:
    # These load slowly, and --help should not wait for them.
    from kuranet.analysis.operating_point import operating_point
    from kuranet.cli.layers import layered
    from kuranet.cli.runner import EXAMPLE, Run, forewarning
    from kuranet.cli.subject import load_subject
    from kuranet.readers.power import is_case
    from kuranet.simulation.basins.trials import Study

    defaults = USUAL | {"realizations": 1, "simulate": False, "theories": []}
    keys, asked, notes = layered(
        defaults | {"examples": {EXAMPLE: {"stability": {}}}}, overlay, flags, seed, out
    )
    if not asked.get("frequencies", {}).keys() - {"hertz"}:
        if is_case(given.path):
            own = keys["examples"][EXAMPLE]
            own["frequencies"] = own.get("frequencies", {}) | {"file": own["network"]["file"]}
        else:
            notes.append(_DRAWN)
    subject, run = load_subject(keys, given.typed, out), Run(out, keys, command="stability")
    if usual := [f"{name} {value:g}" for name, value in USUAL.items() if name not in asked]:
        notes.append(
            f"The {' and '.join(usual)} {'are those' if usual[1:] else 'is that'} of the usual study, and "
            "not of this grid's machines. --inertia and --damping take a number, or a file with one a node."
        )
    matrix, study = subject.model.network.matrix, subject.settings.stability
    notes += [_DIRECTED] * bool((abs(matrix) != abs(matrix).T).nnz)
    run.tell(subject, describe(given, subject, onset=False) if verbose else briefly(given, subject), notes)
    if study and not subject.settings.sweep:
        # Refusals need not wait for the workflow.
        with forewarning():
            seconds = Study(subject.model, study, operating_point(subject.model, study.coupling)).seconds()
        if wait := long_wait(seconds):
            print(
                f"All trials take {wait}. A first look "
                "with fewer --trials is not wasted, and --nodes kicks only some.",
                flush=True,
            )
    if run.execute(**how):
        from kuranet.cli.summary import summarize

        print(summarize(run.results, run.current(), verbose))
