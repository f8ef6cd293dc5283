"""How far a network meets the theory's assumptions, in numbers and in words. See docs/trust.md."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from typing import Any, TypeVar
from warnings import catch_warnings

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from kuranet.analysis.frequency_shape import FrequencyWarning, irregular_shape
from kuranet.analysis.onset import (
    beyond_onset,
    k0_of,
    mean_field_coupling,
    phase_locked_order,
    reference_coupling,
    why_no_onset,
)
from kuranet.analysis.pair_trust import grade_pair
from kuranet.analysis.trust import effective_inputs, grade
from kuranet.distributions import Distribution
from kuranet.errors import ConvergenceError, NotApplicableError
from kuranet.model import Model
from kuranet.network import Network
from kuranet.node_values import NodeValues, require_network
from kuranet.spectrum import leading_eigenvalue, leading_vector, runner_up, strong_component_sizes

FEW_INPUTS = 20
VERY_FEW_INPUTS = 5
# What touches less than this share of the nodes, and of the weight, is only noted.
MINOR_SHARE = 0.05
FEW_NET_INPUTS = 25
LOW_ALIGNMENT = 0.5
LOW_PARTICIPATION = 0.1
NARROW_GAP = 0.05

T = TypeVar("T")


@dataclass(frozen=True, kw_only=True)
class Inspection:
    """Plain values that JSON can hold, with None for what is undefined. The manual explains each."""

    nodes: int
    edges: int
    leading_eigenvalue: float | None
    leading_eigenvalue_imag: float | None
    critical_coupling: float | None
    no_onset: str | None
    reference_coupling: float | None
    mean_field_coupling: float | None
    phase_locked_r: float | None
    median_inputs: float
    effective_inputs: float
    nodes_without_input: int
    participation: float | None
    weak_components: int
    largest_strong_component: int
    runner_up: float | None
    gap: float | None
    negative_share: float | None
    alignment: float | None
    net_inputs: float | None
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    best_theory: str | None = None
    trust: str = "low"
    trust_reason: str = ""
    pair_trust: str | None = None
    pair_trust_reason: str | None = None

    def to_dict(self, graded: bool = False) -> dict[str, Any]:
        """The fields by name, ready for ``json.dumps``. Those after ``warnings`` come only if ``graded``."""
        items = list(asdict(self).items())
        return dict(items if graded else items[: list(dict(items)).index("warnings") + 1])


def inspect_network(
    network: Network,
    distribution: Distribution | str | None = None,
    *,
    frequencies: NodeValues | None = None,
    noise: float = 0.0,
) -> Inspection:
    """Predict the onset of synchronization, and say how far the theories can be trusted.

    Parameters
    ----------
    network, distribution, frequencies, noise
        As for ``critical_coupling``.

    Returns
    -------
    Inspection
        Couplings are in radians per unit of time and of weight. The manual explains each field.

    Examples
    --------
    >>> inspect_network(Network.from_matrix([[0, 1], [0, 0]], rows="sources")).nodes_without_input
    1
    """
    return inspect_model(Model.of(network, frequencies, distribution, noise=noise))


def inspect_model(model: Model) -> Inspection:
    """``inspect_network``, for a model with any terms."""
    network, further = model.network, model.traits.further
    given = {"distribution": model.distribution, "frequencies": model.frequencies, "noise": model.noise}
    refusals: list[str] = []

    def if_resolved(compute: Callable[[Network], T]) -> T | None:
        try:
            return compute(network)
        except ConvergenceError as error:
            refusals.append(str(error))
            return None

    def if_defined(compute: Callable[..., float | None], **arguments: object) -> float | None:
        with suppress(NotApplicableError), catch_warnings(action="ignore", category=FrequencyWarning):
            return _finite(compute(network, **arguments))
        return None

    between = network.without_loops()
    matrix = between.matrix
    count, parts = connected_components(matrix.astype(bool), connection="weak")
    value, vector, second = (
        if_resolved(leading_eigenvalue),
        if_resolved(leading_vector),
        if_resolved(runner_up),
    )
    growth = None if value is None else value.real
    inputs, effective = np.diff(matrix.indptr), float(np.median(effective_inputs(between)))
    alignment = _alignment(between, vector) if between.edges else None
    k0 = k0_of(model)
    no_onset = beyond_onset(model) or why_no_onset(network, spread=bool(k0))
    figures = Inspection(
        nodes=network.nodes,
        edges=between.edges,
        leading_eigenvalue=_finite(growth),
        leading_eigenvalue_imag=None if value is None else _finite(value.imag),
        critical_coupling=_finite(k0 / growth) if growth and not no_onset else None,
        no_onset=no_onset,
        reference_coupling=if_defined(reference_coupling, **given),
        mean_field_coupling=None if further else if_defined(mean_field_coupling, **given),
        phase_locked_r=if_defined(phase_locked_order),
        median_inputs=float(np.median(inputs)),
        effective_inputs=effective,
        nodes_without_input=int(np.count_nonzero(inputs == 0)),
        participation=None if vector is None else float(1 / np.sum(np.abs(vector) ** 4) / network.nodes),
        weak_components=int(count),
        largest_strong_component=int(strong_component_sizes(network).max()),
        runner_up=_finite(second),
        gap=_finite(1 - second / growth) if growth and second is not None else None,
        negative_share=float(np.mean(matrix.data.real < 0)) if between.edges else None,
        alignment=alignment,
        net_inputs=None if alignment is None else alignment * effective / 2,
    )
    # A refused eigenvalue is also the reason for no onset, and for no eigenvector, but is said once.
    remarks = [*_remarks(figures, model, parts), *((True, text) for text in refusals)]
    sentences = {f"{text[0].upper()}{text[1:]}.": serious for serious, text in remarks}
    (trust, reason), (pair_trust, pair_reason) = grade(figures, model), grade_pair(figures, model)
    return replace(
        figures,
        warnings=[text for text, serious in sentences.items() if serious],
        notes=[text for text, serious in sentences.items() if not serious],
        best_theory="fluctuation" if between.edges and not (further or model.traits.looped) else None,
        trust=trust,
        trust_reason=reason,
        pair_trust=pair_trust,
        pair_trust_reason=pair_reason,
    )


def examine(
    network: Network,
    distribution: Distribution | None,
    *,
    frequencies: NodeValues | None = None,
    noise: float = 0.0,
) -> Inspection:
    """``inspect_network``, except that None means equal frequencies and not the paper's parabola."""
    require_network(network)
    if distribution is None and frequencies is None:
        frequencies = np.zeros(network.nodes)
    return inspect_network(network, distribution, frequencies=frequencies, noise=noise)


def _finite(number: float | None) -> float | None:
    return float(number) if number is not None and np.isfinite(number) else None


def _alignment(network: Network, vector: NDArray[Any] | None) -> float:
    """The share of the weight that survives cancellation, which is the paper's 2|q - 1/2|.

    Two camps that repel each other cancel nothing, so the eigenvector's phases are tried beside equal ones.
    """
    if not (network.signed or network.lagged):
        return 1.0
    phases = [np.ones(network.nodes)] + ([] if vector is None else [np.sign(vector)])
    return float(max(abs(np.vdot(p, network.matrix @ p)) for p in phases) / network.total_weight)


def _remarks(found: Inspection, model: Model, parts: NDArray[Any]) -> Iterator[tuple[bool, str]]:
    """Each remark, after whether it touches enough of the network to be a warning."""
    network = model.network.without_loops()
    yield from ((True, text) for text in (found.no_onset, irregular_shape(model.frequencies)) if text)
    if not found.edges:
        return
    outputs = np.bincount(network.matrix.indices, np.abs(network.matrix.data), found.nodes)

    def matter(nodes: NDArray[np.bool_]) -> bool:
        return bool(nodes.mean() >= MINOR_SHARE or outputs[nodes].sum() >= MINOR_SHARE * outputs.sum())

    if (outside := parts != np.bincount(parts).argmax()).any():
        yield (
            matter(outside),
            (
                f"the network is in {found.weak_components} parts with no edge between them, which "
                f"cannot synchronize with each other ({outside.sum()} of {found.nodes} nodes are "
                "outside the largest); k_c is that of the part that starts first"
            ),
        )
    if (unfed := np.diff(network.matrix.indptr) == 0).any():
        count = f"{unfed.sum()} of {found.nodes}"
        yield matter(unfed), f"nodes without input ({count}) keep their own frequency at any coupling"
    if found.effective_inputs < FEW_INPUTS:
        remedy = (
            "no theory allows for that and for inertia"
            if model.inertia.any()
            else "the fluctuation theory allows for that, and the paper's theories do not"
        )
        uneven = found.effective_inputs < 0.9 * found.median_inputs
        weighted = f", worth {found.effective_inputs:.3g} of equal weight" if uneven else ""
        text = (
            f"nodes have few inputs (typically {found.median_inputs:g}{weighted}), so synchronization can "
            f"begin later than k_c; {remedy}"
        )
        yield found.effective_inputs < VERY_FEW_INPUTS, text
    yield from ((True, text) for text in _spectral_warnings(found, network, bool(model.inertia.any())))


def _spectral_warnings(found: Inspection, network: Network, inertia: bool) -> Iterator[str]:
    if found.participation is not None and found.participation < LOW_PARTICIPATION:
        yield (
            f"the leading eigenvector sits on a few nodes (about {found.participation * found.nodes:.0f} of "
            f"{found.nodes}), so k_c marks where these synchronize, not the whole network"
        )
    conjugates = found.leading_eigenvalue_imag and not network.lagged
    if found.gap is not None and found.gap < NARROW_GAP and not conjugates:
        yield (
            f"the leading eigenvalue is nearly degenerate (the next is within {NARROW_GAP:.0%} of it), so "
            "several patterns set in together and the expansions around k_c are unreliable"
        )
    alignment, net_inputs = found.alignment or 0, found.net_inputs or 0
    if alignment < LOW_ALIGNMENT and net_inputs < FEW_NET_INPUTS:
        remedy = "" if inertia else "; the fluctuation theory allows for that"
        yield (
            f"{'phase lags' if network.lagged else 'positive and negative inputs'} largely cancel (a typical "
            f"node's {found.effective_inputs:.3g} inputs net {2 * net_inputs:.3g}), so the paper's theories "
            f"overestimate r up to several times k_c{remedy}"
        )
