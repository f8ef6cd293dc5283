"""``kuranet inspect``: what was read, where it synchronizes, and how far to trust that."""

import json
from dataclasses import asdict
from math import sqrt, tau
from typing import TYPE_CHECKING, Annotated

import numpy as np
from typer import Option

from kuranet.cli.options import Input, takes_input
from kuranet.errors import printable
from kuranet.network import NORMALIZATIONS

if TYPE_CHECKING:
    from kuranet.analysis.diagnostics import Inspection
    from kuranet.cli.subject import Subject


@takes_input
def inspect(given: Input, as_json: Annotated[bool, Option("--json", help="Print JSON.")] = False) -> None:
    """Show what was read, the critical coupling, and how far to trust the theories.

    \b
    Examples:
      kuranet inspect edges.csv
      kuranet inspect connectome.mat --rows targets --json
      kuranet inspect wiring.xlsx --source "Neuron 1" --target "Neuron 2" --weight Nbr --where Type=S,Sp
    """
    from kuranet.cli.subject import EXAMPLE, load_subject

    subject = load_subject({"examples": {EXAMPLE: given.keys}}, given.typed)
    if not as_json:
        return print(describe(given, subject))
    network, found = subject.model.network, subject.found
    record = found.to_dict(graded=True) | asdict(network.reading) | subject.model.describe()
    print(
        json.dumps(
            record | {"mean_length": network.mean_length, "notes": subject.notes + found.notes}, indent=2
        )
    )


def describe(given: Input, subject: "Subject", onset: bool = True) -> str:
    """The inspection as text, with the units and conventions in force; or without all about the ``onset``."""
    settings, model, found = subject.settings, subject.model, subject.found
    network, reading = model.network, model.network.reading
    eigenvalue = _number(found.leading_eigenvalue)
    if imaginary := found.leading_eigenvalue_imag:
        sign = "±" if not network.lagged else "+" if imaginary > 0 else "-"
        eigenvalue += f" {sign} {abs(imaginary):.6g}i"
    scaling = NORMALIZATIONS.get(settings.normalize or "", "not normalized")
    rows: dict[str, object] = {
        "File": f"{given.path} ({reading.format})",
        "Nodes": found.nodes,
        "Directed edges": found.edges,
        "Orientation": reading.orientation,
        "Weights": f"{reading.weight or 'none, so every edge counts 1'}; {scaling}",
        "Self-loops dropped": reading.self_loops or None,
        "Self-loops kept": reading.kept_loops or None,
        "Repeated edges merged": reading.merged_edges or None,
        "Negative edges": _share(found.negative_share) if found.negative_share else None,
        "Mean length of an edge": None if network.lengths is None else f"{network.mean_length:.5g}",
        **_model(subject),
    }
    of_onset = {
        "Leading eigenvalue": eigenvalue,
        "Critical coupling k_c": _number(found.critical_coupling),
        "Mean-field coupling k_mf": _number(found.mean_field_coupling),
        "Unit of k": f"radians {_per_time(subject)}, for a weight of 1; not divided by N",
        "Inputs of a typical node": f"{found.median_inputs:g} (effectively {found.effective_inputs:.3g})",
        "Nodes without input": found.nodes_without_input,
        "Separate parts": found.weak_components,
        "Nodes in the eigenvector": _share(found.participation),
        "Gap to the next eigenvalue": _share(found.gap),
        "Trust in the best theory": f"{found.trust}: {found.trust_reason}",
        "Trust in the pair theory": found.pair_trust and f"{found.pair_trust}: {found.pair_trust_reason}",
        "Theory to use": _advice(found),
    }
    rows |= of_onset if onset else {}
    lines = [f"{name:<28}{value}" for name, value in rows.items() if value is not None]
    remarks = [f"Note: {note}" for note in subject.notes + found.notes * onset]
    remarks += [f"Warning: {text}" for text in found.warnings * onset]
    return "\n".join(map(printable, lines + [""] * bool(remarks) + remarks))


def briefly(given: Input, subject: "Subject") -> str:
    """What was read, and the notes on it: all that shows whether a file was understood."""
    reading, found = subject.model.network.reading, subject.found
    weights = f"weights from {reading.weight}" if reading.weight else "every weight 1"
    weights += f", then {NORMALIZATIONS[name]}" if (name := subject.settings.normalize) else ""
    changes = {"self-loops dropped": reading.self_loops, "repeated edges merged": reading.merged_edges}
    weights += "".join(f"; {name}: {count}" for name, count in changes.items() if count)
    lines = [
        f"{given.path} ({reading.format}): {found.nodes} nodes, {found.edges} directed edges; "
        f"{reading.orientation}; {weights}.",
        *(f"{name}: {text.removesuffix('.')}." for name, text in _model(subject).items() if text),
        *(f"Note: {note}" for note in subject.notes),
    ]
    return "\n".join(map(printable, lines))


def _model(subject: "Subject") -> dict[str, str | None]:
    from kuranet.store.quantities import term_sentences

    settings, model, per_time = subject.settings, subject.model, _per_time(subject)
    sentences = term_sentences(settings.model_dump(mode="json"), [sweep.column for sweep in settings.sweep])
    rows = {
        "Frequencies": _frequencies(subject),
        "Noise": f"D = {model.noise:g} rad² {per_time} (σ = {sqrt(2 * model.noise):.4g})"
        if model.noise
        else None,
        **{term.name.title(): sentences[term.name] for term in model.terms if term.title != "noise"},
        "Delays": _delays(subject),
    }
    for sweep in settings.mapped:
        if (name := sweep.key.partition(".")[0].title()) in ("Frequencies", "Noise", "Delays") and rows[name]:
            rows[name] = f"{rows[name]}, at the last of {len(set(sweep.values))} values"
    for rule in model.rules[:1] * bool(settings.dynamics):
        swept = [sweep.key for sweep in settings.sweep]
        rows["Parameters"] = (
            ", ".join(
                f"{name} = {np.ravel(values)[0]:g}" if np.ptp(values) == 0 else f"{name} by node"
                for name, values in rule.parameters.items()
                if f"dynamics.{name}" not in swept
            )
            or None
        )
    return rows


def _per_time(subject: "Subject") -> str:
    return "a second" if subject.settings.frequencies.hertz else "per unit of time"


def _advice(found: "Inspection") -> str | None:
    advice = [f"{found.best_theory} for r"] if found.best_theory else []
    if found.pair_trust:
        advice.append("pair for R and phase locking")
    return "; ".join(advice) or None


def _frequencies(subject: "Subject") -> str:
    rates, shape = subject.settings.frequencies, subject.model.distribution
    scale, unit = (tau, "Hz") if rates.hertz else (1, "radians per unit of time")
    if shape is None:
        assert subject.model.frequencies is not None
        return f"all equal to {subject.model.frequencies[0] / scale:g} {unit}"
    name = "measured" if rates.file else rates.distribution
    # Of a balanced grid's centre, only rounding is left.
    centre = shape.centre * (abs(shape.centre) > 1e-12 * shape.width) + 0
    return f"{name}, centre {centre / scale:g} and width {shape.width / scale:g}, in {unit}"


def _delays(subject: "Subject") -> str | None:
    if (delays := subject.model.network.delays) is None:
        return None
    scale, unit = (1e3, "ms") if subject.settings.frequencies.hertz else (1, "units of time")
    mean, longest = subject.model.network.mean_delay * scale, delays.data.max() * scale
    return f"mean {mean:.4g} and longest {longest:.4g} {unit}"


def _number(value: float | None) -> str:
    return "none" if value is None else f"{value:.7g}"


def _share(value: float | None) -> str:
    return "undefined" if value is None else f"{value:.1%}"
