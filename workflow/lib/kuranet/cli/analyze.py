"""``kuranet analyze``: the workflow, on a user's network."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from kuranet.cli.flags import Typed, keys_of, point_of, sweep_of, with_flags, with_units
from kuranet.cli.inspect import briefly, describe
from kuranet.cli.numbers import parse_list
from kuranet.cli.options import (
    Cores,
    Extra,
    Force,
    Input,
    Out,
    Overlay,
    Profile,
    Text,
    Verbose,
    takes_input,
    under,
    without_none,
)
from kuranet.errors import InputError
from kuranet.store.keys import SIMULATION_KEYS
from kuranet.theory.registry import THEORIES

if TYPE_CHECKING:
    from kuranet.cli.subject import Subject

_sweep, _simulation, _measures = under("The sweep"), under("The simulation"), under("Further measures")
REALIZATIONS = 5


@takes_input
@with_flags(SIMULATION_KEYS, "The simulation")
def analyze(
    given: Input,
    *,
    couplings: Annotated[
        Text,
        _sweep(
            "LIST",
            "As 1,1.5,2 or FIRST:LAST:COUNT[:log], in units of k_c. [default: 0 to saturation]",
        ),
    ] = None,
    absolute: Annotated[bool, _sweep(None, "The couplings are k itself.", "--absolute")] = False,
    sweep: Annotated[
        list[str] | None,
        _sweep("KEY=LIST", "Map a number of the model against the coupling, as noise=0:1:5. Up to twice."),
    ] = None,
    at: Annotated[
        list[str] | None,
        _sweep(
            "KEY=X,...",
            "Where a map's details are taken, as mean-delay=8ms,k=2. [default: where most happens]",
        ),
    ] = None,
    hysteresis: Annotated[
        bool, _sweep(None, "Go up the couplings and then down, and compare the two ways.", "--hysteresis")
    ] = False,
    realizations: Annotated[
        int | None,
        _sweep("N", f"Draws of frequencies, phases and noise. [default: {REALIZATIONS}; 1 for a map]", min=1),
    ] = None,
    seed: Annotated[int | None, _sweep("N", "Decides every random draw. [default: 0]", min=0)] = None,
    theory_only: Annotated[bool, _simulation(None, "Do not simulate.", "--theory-only")] = False,
    declared: Typed,
    pair: Annotated[
        bool | None,
        _measures(
            None, "Predict R and phase locking by the pair theory. [default: if cheap]", "--pair/--no-pair"
        ),
    ] = None,
    record: Annotated[
        Text, _measures("LIST", "Couplings at which to store time series, or none. [default: three]")
    ] = None,
    sets: Annotated[Path | None, _measures("FILE", "A label for each node, giving R for each set.")] = None,
    sets_column: Annotated[Text, _measures("COLUMN", "The labels' column, if there are several.")] = None,
    connectivity: Annotated[
        Path | None, _measures("FILE", "A measured matrix, to correlate with the phase locking.")
    ] = None,
    connectivity_variable: Annotated[Text, _measures("NAME", "Its variable, if there are several.")] = None,
    out: Out,
    cores: Cores = None,
    profile: Profile = None,
    overlay: Overlay = None,
    extra: Extra = "",
    force: Force = False,
    verbose: Verbose = False,
) -> None:
    """Simulate a network and solve every theory that applies, giving a report, tables and a figure.

    \b
    Examples:
      kuranet analyze edges.csv --out study
      kuranet analyze edges.csv --out study --frequencies measured.csv --theory-only
      kuranet analyze edges.csv --out loop --dynamics rule.py:tiring --hysteresis
      kuranet analyze brain.mat --out map --lengths D --normalize mean --hertz --frequency 40 \\
          --mean-delay 0:20ms:21 --couplings 0.1:50:28:log --absolute --duration 10
    """
    if hysteresis:
        if "simulation.protocol" in declared:
            raise InputError("--hysteresis sets the simulation's protocol; leave out --protocol")
        if not theory_only:  # which goes both ways unasked, if there is inertia
            declared = {**declared, "simulation.protocol": "hysteresis"}
        elif not (overlay or any(key.startswith("inertia") for key in (*given.keys, *(sweep or ())))):
            raise InputError("a theory has two ways only with --inertia; give it, or leave out --theory-only")
    flags: dict[str, Any] = {
        "realizations": realizations,
        "couplings": {
            "unit": "absolute" if absolute else None if couplings is None else "critical",
            "values": None if couplings is None else parse_list("--couplings", couplings),
        },
        "simulate": False if theory_only else None,
        "record": {"couplings": None if record in (None, "none") else parse_list("--record", str(record))},
        "sets": {"file": sets and str(sets.absolute()), "column": sets_column},
        "connectivity": {
            "file": connectivity and str(connectivity.absolute()),
            "variable": connectivity_variable,
        },
    }
    flags = (
        without_none(flags) | keys_of(declared) | given.keys | ({"record": None} if record == "none" else {})
    )
    if sweep:
        flags["sweep"] = [*flags.get("sweep", ()), *(sweep_of(text, flags) for text in sweep)]
    if at:
        flags["details_at"] = point_of(",".join(at), flags)
    if theory_only and (unused := [*flags.get("simulation", ()), *["record"] * bool(flags.get("record"))]):
        raise InputError(
            f"--{unused[0].replace('_', '-')} needs the simulation, which --theory-only turns off"
        )
    given.typed.update(with_units(declared))
    _run(
        given,
        flags,
        seed,
        out,
        overlay,
        pair,
        verbose,
        cores=cores,
        profile=profile,
        extra=extra,
        force=force,
    )


def _run(
    given: Input,
    flags: dict[str, Any],
    seed: int | None,
    out: Path,
    overlay: Path | None,
    pair: bool | None,
    verbose: bool,
    **how: Any,
) -> None:
    # These load slowly, and --help should not wait for them.
    from kuranet.cli.couplings import default_couplings, kept_couplings, recorded_couplings
    from kuranet.cli.layers import layered
    from kuranet.cli.pair import add_pair_if_cheap, name_pair, require_pair
    from kuranet.cli.runner import EXAMPLE, Run
    from kuranet.cli.subject import load_subject

    defaults: dict[str, Any] = {
        "theories": [name for name, theory in THEORIES.items() if theory.default],
        "examples": {EXAMPLE: {"importance": True}},
    }
    keys, asked, notes = layered(defaults, overlay, flags, seed, out)
    example = keys["examples"][EXAMPLE]
    notes += name_pair(example, asked, defaults["theories"], pair)
    subject, run = load_subject(keys, given.typed, out), Run(out, keys)
    found = subject.found
    if pair:
        require_pair(subject)

    sweep = subject.settings.couplings.model_dump()
    if "values" not in asked.get("couplings", {}):
        absolute, first = sweep["unit"] == "absolute", run.results / "realizations" / EXAMPLE / "0"
        kept = None if absolute or how["force"] else kept_couplings(first / "simulation.parquet")
        sweep, remarks = kept or default_couplings(subject, absolute)
        example["couplings"], notes = sweep, notes + remarks
    if sweep["unit"] == "critical" and not found.reference_coupling:
        raise InputError(f"{found.no_onset}. Add --absolute to give the couplings as k itself.")
    if found.no_onset and sweep["unit"] == "critical":
        network = subject.model.network
        terms = " and ".join(["lags"] * network.lagged + ["delays"] * network.delayed)
        stand_in = f"the k_c without {terms}" if terms else "k0 over the real part of λ"
        if subject.model.traits.further:
            stand_in = "the k_c of the plain model" + ", with the mean noise" * bool(subject.model.noise)
        notes.append(f"k/k_c is in units of {found.reference_coupling:.4g}, {stand_in}.")
    if subject.model.rules and "importance" not in asked:
        example["importance"] = False  # It rests on k_c and on the plain model's locked state.
    if "realizations" not in asked:
        example["realizations"] = 1 if subject.settings.mapped else REALIZATIONS
    if subject.settings.simulate and "record" not in asked:
        example["record"] = {"couplings": recorded_couplings(sweep, found.reference_coupling)}
        example["record"] |= {"details": True} if subject.settings.mapped else {}
    if pair is None and "theories" not in asked:
        notes += add_pair_if_cheap(example, subject, len(sweep["values"]))

    run.tell(subject, (describe if verbose else briefly)(given, subject), notes)
    if subject.settings.simulate and (subject.settings.dynamics or subject.model.inertia.any()):
        _try_model(
            subject,
            np.multiply(sweep["values"], (sweep["unit"] == "critical" and found.reference_coupling) or 1),
        )
    if run.execute(**how):
        from kuranet.cli.summary import summarize

        print(summarize(run.results, run.current(), verbose, subject.model))


def _try_model(subject: "Subject", couplings: Any) -> None:
    """Refuse a faulty rule, and warn of a tiny inertia, before any job starts."""
    from kuranet.cli.runner import forewarning
    from kuranet.simulation.equation import Equation
    from kuranet.simulation.lightness import lightened

    if subject.settings.dynamics:
        Equation(subject.model, couplings)
    with forewarning():
        lightened(subject.model, couplings.max(), exact=not subject.settings.simulation.shortcuts)
