"""All that the rest of the package knows of each theory, and where it applies. Its name is its module's."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from kuranet.checks.limits import PAIR_NODES
from kuranet.errors import InputError

if TYPE_CHECKING:
    from kuranet.model import Traits

TOLERANCE = 1e-8
MAX_ITERATIONS = 2000
BRANCHES = ("upward", "downward", "hysteresis")
# As the part "inertia" of tests/benchmarks measures it.
UPWARD_ERROR = "on random test networks, R was off by 0.07 on average and by up to 0.74 at the jump"


@dataclass(frozen=True)
class Theory:
    """What a theory needs, where it holds, and how it is shown.

    It holds only with what ``holds_for`` names: "negative weights", "phase lags", "delays" and the titles
    of terms. It means nothing past k/k_c = ``valid_up_to``. ``resolves_nodes`` says that its curves
    have each node's field, rate and locking. ``resolves_pairs`` says that they have each pair's
    coherence in their place, and so no r. It refuses more than ``most_nodes``. ``default`` says that
    ``analyze`` runs it unasked at any size. ``colour`` is safe for the colour-blind, and ``dashes`` are the
    lengths of dash and gap, if any.
    """

    title: str
    needs_frequencies: bool = False
    needs_onset: bool = False
    holds_for: tuple[str, ...] = ()
    resolves_nodes: bool = False
    valid_up_to: float = float("inf")
    default: bool = True
    label: str = ""
    colour: str = "#666666"
    dashes: tuple[float, ...] = ()
    resolves_pairs: bool = False
    most_nodes: float = float("inf")

    signs = property(lambda self: "negative weights" in self.holds_for)
    lags = property(lambda self: "phase lags" in self.holds_for)
    noise = property(lambda self: "noise" in self.holds_for)
    branches = property(lambda self: "inertia" in self.holds_for)
    delays = property(lambda self: "delays" in self.holds_for)

    @property
    def linestyle(self) -> tuple[int, tuple[float, ...]]:
        """``dashes`` as Matplotlib takes them."""
        return 0, self.dashes


_BY_NODE: dict[str, Any] = {"needs_frequencies": True, "resolves_nodes": True}
_ANY_WEIGHTS = ("negative weights", "phase lags")
_UNFORCED = (*_ANY_WEIGHTS, "delays", "noise", "uneven noise", "damping")
_ANY_MODEL: dict[str, Any] = _BY_NODE | {"holds_for": _UNFORCED}

THEORIES = {
    "tat": Theory(
        "time averaged theory",
        **_BY_NODE,
        holds_for=_ANY_WEIGHTS,
        label="TAT",
        colour="#D55E00",
        dashes=(3, 2),
    ),
    "fda": Theory(
        "frequency distribution approximation",
        holds_for=("negative weights", "noise"),
        label="FDA",
        colour="#0072B2",
    ),
    "dmft": Theory("directed mean field theory", label="DMFT", colour="#009E73", dashes=(8, 3)),
    "dpt": Theory(
        "directed perturbation theory",
        needs_onset=True,
        valid_up_to=1.5,
        label="DPT",
        colour="#CC79A7",
        dashes=(6, 2, 1, 2),
    ),
    "dmft_expansion": Theory(
        "expansion of the directed mean field theory",
        valid_up_to=1.5,
        label="DMFT expansion",
        colour="#56B4E9",
        dashes=(1, 1.5),
    ),
    "rotating": Theory(
        "rotating theory",
        **_BY_NODE,
        holds_for=(*_UNFORCED, "forcing", "inertia"),
        label="Rotating theory",
        colour="#E69F00",
        dashes=(5, 1),
    ),
    "fluctuation": Theory("fluctuation theory", **_ANY_MODEL, label="Fluctuation theory", colour="#882255"),
    "fluctuation_noise": Theory(
        "fluctuation theory without the echo",
        **_ANY_MODEL,
        default=False,
        label="Neighbours' noise alone",
        colour="#44AA99",
        dashes=(6, 2, 1, 2),
    ),
    "fluctuation_echo": Theory(
        "fluctuation theory without the neighbours' noise",
        **_ANY_MODEL,
        default=False,
        label="Echo alone",
        colour="#332288",
        dashes=(1, 1.5),
    ),
    "pair": Theory(
        "pair theory",
        needs_frequencies=True,
        holds_for=_UNFORCED,
        resolves_pairs=True,
        most_nodes=PAIR_NODES,
        default=False,
        label="Pair theory",
        colour="#117733",
        dashes=(4, 1, 1, 1),
    ),
}


def theory_named(method: str) -> Theory:
    """The entry of ``THEORIES``, or an error that lists the names."""
    if not isinstance(method, str) or method not in THEORIES:
        raise InputError(f"method must be one of {', '.join(THEORIES)}, not {method!r}")
    return THEORIES[method]


def why_not(method: str, traits: "Traits", *, spread: bool = True, nodes: int = 0) -> str | None:
    """Why a theory does not apply to a model with these traits, or None if it does.

    ``spread`` is False where all natural frequencies are equal.
    """
    theory = theory_named(method)
    of_edges = {"delays": traits.delayed, "phase lags": traits.lagged, "negative weights": traits.signed}
    present = [*traits.terms, *filter(of_edges.get, of_edges)]
    # A node's pull on itself depends on its own rate, which no mean field of its inputs holds.
    present += ["self-loops that have a delay or a lag"] * traits.looped
    for term in present:
        if not any(term in other.holds_for for other in THEORIES.values()):
            return f"no theory holds with {term}; use the simulation"
    # Noise lets a pendulum hop between rest and running, and the test of a forced state is of first order.
    if "inertia" in present and (both := [t for t in present if t in ("noise", "uneven noise", "forcing")]):
        return f"no theory holds with inertia and {both[0]} together; use the simulation"
    if unmet := [term for term in present if term not in theory.holds_for]:
        others = [name for name, one in THEORIES.items() if one.default and {*present} <= {*one.holds_for}]
        advice = " or ".join(others) or "the simulation"
        return f"the {theory.title} does not hold with {unmet[0]}; use {advice}"
    if nodes > theory.most_nodes:
        return (
            f"the {theory.title} takes at most {theory.most_nodes} nodes, as its time grows as N³, and this "
            f"network has {nodes}; use the simulation"
        )
    if not (spread or theory.needs_frequencies or "noise" in traits.terms):
        return f"{method} needs a distribution, but all frequencies are equal"
    if traits.no_onset and theory.needs_onset:
        return f"the {theory.title} expands about k_c, and there is none: {traits.no_onset}"
    return None
