"""``kuranet fit``: the model that best matches a subject's resting scan, or each of a cohort's."""

from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from kuranet.cli.numbers import TIMES, long_wait, parse_list
from kuranet.cli.options import (
    Cores,
    Extra,
    Force,
    Input,
    Number,
    Out,
    Overlay,
    Profile,
    Text,
    Verbose,
    takes_input,
    under,
    without_none,
)
from kuranet.errors import InputError, printable
from kuranet.fitting.settings import FitSettings
from kuranet.readers.options import ReadOptions, file_and_part

if TYPE_CHECKING:
    from kuranet.cli.runner import Run

_scans, _model, _runs = under("The scans"), under("The model and the search"), under("The runs")
_SHARED = (
    *(one.name for one in fields(ReadOptions)),
    "normalize",
    "frequency",
    "frequencies",
    "column",
    "hertz",
)


@partial(takes_input, only=_SHARED)
def fit(
    given: Input,
    *,
    bold: Annotated[Text, _scans("FILE[:NAME]", "The resting scan, and its variable or sheet.")] = None,
    tr: Annotated[Text, _scans("T", "The time between its samples, as 0.72 or 720ms.")] = None,
    test_bold: Annotated[Text, _scans("FILE[:NAME]", "A second scan, to test the fit on.")] = None,
    connectivity: Annotated[Text, _scans("FILE[:NAME]", "A measured FC matrix, in place of a scan.")] = None,
    subjects: Annotated[
        Path | None,
        _scans("TABLE", "A cohort, in place of FILE: the columns subject, weights, bold and so on."),
    ] = None,
    band: Annotated[
        Text, _scans("LOW,HIGH", "Where frequencies are sought, in Hz. [default: 0.01,0.1]")
    ] = None,
    band_pass: Annotated[bool, _scans(None, "Also filter every scan to that band.", "--band-pass")] = False,
    spectrum: Annotated[
        Text, _scans("centre|peak", "What a region's frequency is. [default: centre]")
    ] = None,
    model: Annotated[
        Text, _model("slow|fast", "With fast, 40 Hz drives the BOLD signal. [default: slow]")
    ] = None,
    search: Annotated[Text, _model("theory|simulation", "[default: theory, where it is reliable]")] = None,
    couplings: Annotated[
        Text, _model("LIST", "Values of k, which multiplies the weights as they are.")
    ] = None,
    noise: Annotated[Text, _model("LIST", "Values of D, as 0.01:0.5:8:log.")] = None,
    mean_delay: Annotated[
        Text, _model("LIST", "Mean delays, as 0,2,4 or 0:20ms:6. They need --lengths.")
    ] = None,
    duration: Annotated[
        Number, _runs("T", "Seconds of a run that are scanned. [default: 3500, fast 300]")
    ] = None,
    transient: Annotated[Number, _runs("T", "Seconds before that. [default: 500, fast 20]")] = None,
    runs: Annotated[int | None, _runs("N", "How many are reported, at the best point. [default: 8]")] = None,
    refinement: Annotated[int | None, _runs("N", "Divides every step.")] = None,
    seed: Annotated[int | None, _runs("N", "Decides the starts and the noise. [default: 0]", min=0)] = None,
    out: Out,
    cores: Cores = None,
    profile: Profile = None,
    overlay: Overlay = None,
    extra: Extra = "",
    force: Force = False,
    verbose: Verbose = False,
) -> None:
    """Find the coupling, noise and delay at which the model's functional connectivity (FC) best fits a scan.

    \b
    Examples:
      kuranet fit weights.mat --bold rest.mat --tr 0.72 --out fit
      kuranet fit weights.csv --lengths mm.csv --bold rest.tsv --tr 2 --model fast --out fit
      kuranet fit --subjects subjects.csv --out cohort --profile slurm
    """
    asked = locals()
    settings = {one.name: asked.get(one.name) for one in fields(FitSettings)} | {
        "band_pass": band_pass or None,
        "band": None if band is None else parse_list("--band", band),
        "couplings": None if couplings is None else parse_list("--couplings", couplings),
        "noises": None if noise is None else parse_list("--noise", noise),
        "mean_delays": None if mean_delay is None else parse_list("--mean-delay", mean_delay, TIMES),
    }
    FitSettings(**without_none(settings))
    files = {name: asked[name] for name in ("bold", "test_bold", "connectivity") if asked[name] is not None}
    shared = _shared(given, tr)
    if subjects is None:
        entries = [shared | _one(given, files, tr)]
    elif given.path != Path() or files:
        raise InputError("--subjects names every subject's files, so leave out FILE and the scans")
    else:
        entries = _cohort(subjects, shared)

    from kuranet.cli.layers import command_line
    from kuranet.cli.runner import Run, read_config
    from kuranet.pipeline.config import merge

    laid, flags = read_config(overlay) if overlay else {}, without_none({"fit": settings, "seed": seed})
    if unused := laid.keys() - {"fit", "seed", "results"}:
        raise InputError(f"config key {min(unused)} has no effect on a fit, whose keys are under fit")
    keys = {"run": [], "claims": False, "report": {"command": command_line()}, "subjects": entries}
    run = Run(out, merge(merge(keys, laid), flags), command="fit")
    if subjects is None:
        _check_now(run)
    if run.execute(cores=cores, profile=profile, extra=extra, force=force):
        _summarize(run, verbose)


def _shared(given: Input, tr: str | None) -> dict[str, Any]:
    """The part of a subject's entry that the flags give to all."""
    entry, rates = dict(given.keys), given.keys.get("frequencies", {})
    options = rates.get("file_options", {})
    entry["frequencies"] = {name: rates.get(name) for name in ("file", "hertz")}
    entry["frequencies"] |= {"value": rates.get("centre"), "column": options.get("column")}
    if tr is not None:
        entry["tr"], *more = parse_list("--tr", tr, TIMES)
        if more:
            raise InputError(f"--tr takes one value, with a decimal point, not {tr!r}")
    return without_none(entry)


def _one(given: Input, files: dict[str, str], tr: str | None) -> dict[str, Any]:
    if given.path == Path() or ("bold" in files) == ("connectivity" in files):
        raise InputError("give a FILE of weights with either --bold or --connectivity; or give --subjects")
    if tr is None and "bold" in files:
        raise InputError("give --tr, the seconds between two samples of the scan; it is never guessed")
    entry = {name: file_and_part(text, "variable") for name, text in files.items()}
    return entry | {"subject": Path((entry.get("bold") or entry["connectivity"])["file"]).stem or "subject"}


def _cohort(table: Path, shared: dict[str, Any]) -> list[dict[str, Any]]:
    """A flag fills the cells that the table leaves empty, and may not contradict the others."""
    from kuranet.readers.subjects import read_subjects

    def joined(flags: dict[str, Any], cells: dict[str, Any], name: str) -> dict[str, Any]:
        for key in flags.keys() & cells.keys():
            if isinstance(flags[key], dict):
                cells[key] = joined(flags[key], cells[key], name)
            elif flags[key] != cells[key]:
                flag = "frequencies" if key == "file" else key
                raise InputError(
                    f"--{flag} contradicts the table for subject {name!r}; give only one of them"
                )
        return flags | cells

    shared["network"].pop("file")
    rows = read_subjects(table, lambda text: print(f"Note: {text}", flush=True))
    for row in rows:
        row["network"] = row.pop("weights", {}) | {
            key: row.pop(key) for key in row.keys() & {"lengths", "names"}
        }
    print(f"Fitting {len(rows)} subject{'s' * (len(rows) > 1)}.", flush=True)
    entries = [joined(shared, row, row["subject"]) for row in rows]
    # --hertz and --column are for those subjects who have frequencies, if any has.
    lacking = [entry for entry in entries if not entry.get("frequencies", {}).keys() & {"file", "value"}]
    for entry in lacking * (len(lacking) < len(entries)):
        entry.pop("frequencies", None)
    return entries


def _check_now(run: "Run") -> None:
    """One subject's refusal need not wait for the workflow, nor replace what an earlier run found."""
    from kuranet.pipeline.fits import load_subject
    from kuranet.pipeline.resources import fit_seconds

    plan = run.plan
    job = plan.subject(next(iter(plan.subjects)))
    subject = load_subject(job | {"seed": plan.config.seed})
    run.scanned = {name: job[name]["sha256"] for name in ("network", "bold", "connectivity") if name in job}
    network, (totals, noises, delays, _) = subject.brain.network, subject.ranges
    points = len(totals) * len(noises) * len(delays)
    size = f"{points} point{'s' * (points > 1)}{', all without delays' * (not any(delays))}"
    print(
        f"Fitting {network.nodes} regions ({network.reading.orientation}), over a map of {size}.", flush=True
    )
    if wait := long_wait(fit_seconds(network, subject.settings, simulated=False)):
        print(f"That takes {wait}.", flush=True)


def _summarize(run: "Run", verbose: bool) -> None:
    from kuranet.cli.summary import summarize
    from kuranet.report.fits import failures
    from kuranet.store.results import open_results

    print(summarize(run.results, current := run.current(), verbose))
    if current and (failed := failures(open_results(run.results))):
        raise InputError("\n".join(map(printable, failed)))
