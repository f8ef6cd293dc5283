"""The report's methods paragraph, from the settings on record."""

from collections.abc import Iterator, Mapping
from typing import Any

from kuranet.report.phrases import counted, present, theory_name
from kuranet.simulation.settings import SETTINGS
from kuranet.store.quantities import conventions, listed, number
from kuranet.store.results import Results


def describe_methods(results: Results) -> Iterator[str]:
    """Sentences from which a reader could repeat the run of one example."""
    settings, units = results.settings, results.units
    yield (
        "The phase θ_n of node n follows dθ_n = [ω_n + k Σ_m |A_nm| sin(θ_m(t − τ_nm) − θ_n + α_nm)] dt +"
        " √(2D) dW_n, with natural frequency ω_n, weight A_nm of the edge from m to n, delay τ_nm, phase lag"
        " α_nm (π for a negative weight) and white noise of strength D."
    )
    if not settings:
        yield "The settings are not on record, as these tables were not all made with the same ones."
    else:
        yield from conventions(settings, results.swept)
        yield from _delays(results) if results.has_curves else ["There are no delays."]
        if "family" in settings["network"]:
            drawn = {key: settings[key] for key in ("network", "signs", "lags") if settings.get(key)}
            yield (
                "Drawn for each realization:"
                f" {'; '.join(f'{key} with {_entries(entry)}' for key, entry in drawn.items())}."
            )
    yield "Time is in seconds." if units.hertz else "Time is in the unit that the frequencies imply."
    yield from _sweep(results) if results.has_curves else ()
    if version := results.provenance.get("package_version"):
        git = results.provenance.get("git")
        commit = f" (commit {git['commit'][:7]}{', modified' * git['modified']})" if git else ""
        yield f"The software is kuranet {version}{commit}."


def _delays(results: Results) -> Iterator[str]:
    settings, units = results.settings, results.units
    if not any(present(results.networks, "mean_delay")):
        yield "There are no delays."
    elif not any((settings.get("delays") or {}).values()) and not {"mean_delay", "speed", "delay"} & {
        *results.swept
    }:
        yield (
            "Delays were read, with a mean of"
            f" {units.amount('mean_delay', results.networks['mean_delay'].mean())}."
        )


def _sweep(results: Results) -> Iterator[str]:
    settings, summary, units = results.settings, results.summary, results.units
    count = int(results.first.summary.groupby("method").size().max())
    span = units.span("coupling", summary["coupling"])
    if settings.get("couplings", {}).get("unit") == "critical":
        span += f", set by k_over_kc = {units.span('k_over_kc', summary['k_over_kc'])}"
    ranges = [f"{counted(count, 'value')} of the coupling k ({span})"]
    ranges += [
        f"{counted(summary[column].nunique(), 'value')} of the {units.name(column)}"
        f" ({results.units.span(column, summary[column])})"
        for column in results.swept
    ]
    seed = f" from seed {results.provenance['config']['seed']}" if settings else ""
    yield (
        f"The run covers {listed(ranges)}, in {counted(summary['realizations'].max(), 'realization')}{seed}."
    )
    runs = results.order_parameter[results.order_parameter["method"] == "simulation"]
    if not runs.empty:
        yield from _simulation(results, settings.get("simulation", {}), runs)
    if theories := [theory_name(name) for name in summary["method"].unique() if name != "simulation"]:
        yield f"Solved on the same network and frequencies: {listed(theories)}."
        for name, own in settings.get("solvers", {}).items():
            yield from [f"{name} was solved with {_entries(own)}."] * bool(_entries(own))
    yield (
        "The local order is r = Σ_n |Σ_m A_nm ⟨exp iθ_m⟩| / Σ |A_nm|, with the time average ⟨…⟩ taken of the"
        " arriving signal, in the frame that turns with the synchronized group (Restrepo, Ott and Hunt, Chaos"
        " 16, 015107, 2006)."
    )
    if present(runs, "global_r"):
        yield (
            "The global order R is the time mean of |Σ_n exp iθ_n| / N, and the metastability its standard"
            " deviation."
        )
    if "pair" in summary["method"].to_numpy():
        yield (
            "The pair theory is a heuristic closure for C_nm = ⟨exp i(θ_n − θ_m)⟩. |C_nm| is the phase"
            " locking, and the root of the mean of C is the root mean square of |Σ_n exp iθ_n| / N over time."
            " The second group is the second largest eigenvalue of C, over N."
        )


def _simulation(results: Results, settings: Mapping[str, Any], runs: Any) -> Iterator[str]:
    if used := [
        f"{name} {results.units.amount(f'simulation_{name}', value, 6) if setting.unit else value}"
        for name, setting in SETTINGS.items()
        if (value := settings.get(name)) is not None
        and settings.get(setting.replaced_by) is None
        and f"simulation_{name}" not in results.swept
    ]:
        yield f"The simulation has the settings {listed(used)}."
    if steps := present(runs, "step"):
        yield f"With noise or delays it took fixed steps of {results.units.span('simulation_step', steps)}."
    if len(steps) < len(runs):
        yield "Without noise and delays it took Runge-Kutta steps."
    if kept := results.provenance.get("kept_from_release", {}).get(results.example):
        yield (f"The simulations of {counted(len(set(kept)), 'realization')} are kept from kuranet 0.1.0.")
    averaged = runs["averaging_time"].astype(float)
    yield (
        f"Runs relaxed for a time of {results.units.span('time', runs['time'] - averaged)}, "
        f"and were then averaged for {results.units.span('time', averaged)}."
    )


def _entries(values: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{key} {number(value, 6) if isinstance(value, float) else value}"
        for key, value in values.items()
        if value is not None
    )
