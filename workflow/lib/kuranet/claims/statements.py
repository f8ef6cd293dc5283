"""What the paper states, and the number that tests each statement.

The paper's words are rarely numbers, so the bounds are ours. docs/reproduction.md gives the reasons.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from kuranet.claims.evidence import Evidence
from kuranet.claims.intervals import CORRELATION, LINEAR, RATIO, SIZE, Scale
from kuranet.store.tables import crossing

I, CONTROL, II = "random_directed", "regular_undirected", "strongly_asymmetric"  # noqa: E741
III, IV, DIRECTED = "signed", "frustrated", "signed_directed"
Measure = Callable[[Evidence], float]

# Words become shares of a figure's height, which is the r² that its example tends to.
HEIGHT = {I: 1, CONTROL: 1, II: 1, III: 1 / 9, DIRECTED: 1 / 9}
# A difference between curves is substantial once it is more than slight.
VERY_GOOD, GOOD, SLIGHT = 0.01, 0.02, 0.05
# Standard deviations between realizations.
IDENTICAL, UNNOTICEABLE, SUBSTANTIAL = 0.005, 0.01, 0.02


@dataclass(frozen=True)
class Claim:
    """Holds if ``measure`` lies from ``low`` to ``high``. Most need the paper's size, unless ``any_size``.

    Only one network has its spectrum computed. What a measure takes from that has the standard deviation
    ``scatter``, as found in 20 other networks.
    """

    examples: tuple[str, ...]
    claim: str
    paper: str
    quantity: str
    measure: Measure
    low: float = -np.inf
    high: float = np.inf
    any_size: bool = False
    scale: Scale = LINEAR
    scatter: float = 0


def _follows(example: str, theory: str, paper: str, bound: float, low: float = 1.2, high: float = 3) -> Claim:
    return Claim(
        (example,),
        f"The {theory.upper()} follows the mean of the simulations",
        paper,
        f"mean absolute difference of the mean r², k/k_c from {low:g} to {high:g}",
        lambda run: run.excess(example, theory, low, high).abs().mean(),
        high=bound * HEIGHT[example],
        scale=SIZE,
    )


def _tat_tracks(example: str) -> Claim:
    return Claim(
        (example,),
        "The TAT tracks single realizations better than the FDA",
        "the FDA deviates by a small but noticeable amount",
        "the TAT's mean distance from each simulated r² over the FDA's, k/k_c from 1.2",
        lambda run: (
            run.distances(example, "tat", "distance").mean()
            / run.distances(example, "fda", "distance").mean()
        ),
        high=1,
        any_size=True,
        scale=RATIO,
    )


def _steady(example: str, theory: str, paper: str, bound: float) -> Claim:
    return Claim(
        (example,),
        f"The {theory.upper()} hardly varies between realizations",
        paper,
        "largest standard deviation of r²",
        lambda run: run.spread(example, theory, 0).max(),
        high=bound * HEIGHT[example],
        scale=RATIO,
    )


def _resembles(example: str, other: str) -> Claim:
    return Claim(
        (example, other),
        f"The results resemble those of {other}",
        "similar",
        "largest difference of the mean simulated r², k/k_c from 1.2",
        lambda run: (run.mean(example, "simulation") - run.mean(other, "simulation")).abs().max(),
        high=GOOD * HEIGHT[example],
        scale=SIZE,
    )


def _overshoots(theory: str) -> Claim:
    return Claim(
        (IV,),
        f"The {theory.upper()} overshoots at low coupling",
        "for k/k_c below about 4",
        "smallest excess of the mean r², k/k_c from 1.2 to 3.5",
        lambda run: run.excess(IV, theory, 1.2, 3.5).min(),
        low=0,
    )


def _captures_limit(theory: str) -> Claim:
    return Claim(
        (IV,),
        f"The {theory.upper()} captures the value at strong coupling",
        "captures the asymptotic value",
        "relative excess of the mean r² at k/k_c = 12",
        lambda run: _relative_excess(run, theory, 12),
        -GOOD,
        GOOD,
    )


def _correlates(theory: str) -> Claim:
    return Claim(
        (IV,),
        f"The {theory.upper()} tracks the spread between realizations (figure 5)",
        "the points follow the identity",
        "correlation with the simulated r² at k/k_c = 8",
        lambda run: run.r2(IV, theory, 8, 8).iloc[0].corr(run.r2(IV, "simulation", 8, 8).iloc[0]),
        low=0.9,
        scale=CORRELATION,
    )


def _caption(
    claim: str, value: float, within: float, quantity: str, measure: Measure, scatter: float = 0
) -> Claim:
    return Claim(
        (DIRECTED,),
        f"{claim} (figure 6)",
        f"{value:g}",
        quantity,
        measure,
        value * (1 - within),
        value * (1 + within),
        scatter=scatter,
    )


def _onset(run: Evidence) -> float:
    run.r2(I, "simulation", 0, 1 - SLIGHT)  # The sweep must begin below the onset.
    mean = run.mean(I, "simulation", 0)
    return crossing(mean.index.to_numpy(), mean.to_numpy(), 0.05)


def _peak_of_spread(run: Evidence) -> float:
    below, after, above = (
        run.spread(I, "simulation", *ends).max() for ends in ((0, 0.999), (1, 1.3), (1.301, np.inf))
    )
    return float(after / max(below, above))


def _relative_excess(run: Evidence, theory: str, k: float) -> float:
    return float((run.excess(IV, theory, k, k) / run.mean(IV, "simulation", k, k)).iloc[0])


def _fda_variation(run: Evidence, example: str) -> float:
    return float((run.spread(example, "fda") / run.mean(example, "fda")).iloc[-1])


def _mean_field_estimate(run: Evidence) -> float:
    """Eq. (41) scatters as much as λ but in step with it, and λ is known for every realization."""
    leader = run.eigenvalues(DIRECTED).iloc[0]
    return float(
        run.rows(DIRECTED)["leading_eigenvalue"].mean() + leader["mean_field_eigenvalue"] - leader["real"]
    )


def _distance_from_even_disc(run: Evidence) -> float:
    spectrum = run.eigenvalues(DIRECTED)
    areas = np.sort((spectrum["modulus"] / spectrum["bulk_radius"]).iloc[1:] ** 2)
    return float(np.abs(np.minimum(areas, 1) - (np.arange(len(areas)) + 0.5) / len(areas)).max())


CLAIMS = [
    Claim(
        (I,),
        "Synchronization sets in at k_c = k0/λ",
        "Eq. (15)",
        "k/k_c from which the mean simulated r² stays above 0.05",
        _onset,
        1 - SLIGHT,
        1 + SLIGHT,
    ),
    _follows(I, "fda", "very good agreement", VERY_GOOD),
    _follows(I, "dmft", "very good agreement", VERY_GOOD),
    Claim(
        (I,),
        "The perturbation theory agrees with the FDA",
        "agreed, and was left out of figure 1",
        "largest difference of the mean r², k/k_c from 1 to 1.3",
        lambda run: (run.mean(I, "dpt", 1, 1.3) - run.mean(I, "fda", 1, 1.3)).abs().max(),
        high=GOOD,
        scale=SIZE,
    ),
    Claim(
        (I,),
        "The largest error bars come just after the transition",
        "after the transition",
        "largest standard deviation of the simulated r² at k/k_c from 1 to 1.3, over the largest elsewhere",
        _peak_of_spread,
        low=1,
        scale=RATIO,
    ),
    _tat_tracks(I),
    _steady(I, "fda", "virtually identical", IDENTICAL),
    _steady(I, "dmft", "virtually identical", IDENTICAL),
    Claim(
        (I,),
        "Realizations differ through their frequencies more than their edges",
        "primarily the frequencies",
        "mean standard deviation of r² in the simulation over that in the FDA, k/k_c from 1.2",
        lambda run: run.spread(I, "simulation").mean() / run.spread(I, "fda").mean(),
        low=3,
        scale=RATIO,
    ),
    _resembles(CONTROL, I),
    _follows(II, "fda", "captures the average", GOOD),
    _follows(II, "dpt", "good close to k_c", GOOD, 1, 1.15),
    Claim(
        (II,),
        "The DMFT puts the onset too early",
        "smaller than the one observed",
        "mean k_mf/k_c",
        lambda run: (run.rows(II)["mean_field_coupling"] / run.rows(II)["critical_coupling"]).mean(),
        high=1 - SLIGHT,
        any_size=True,
    ),
    Claim(
        (II,),
        "The DMFT is synchronized where the simulation is not yet",
        "a transition substantially below that observed",
        "the DMFT's excess of mean r² at k/k_c = 1",
        lambda run: run.excess(II, "dmft", 1, 1).iloc[0],
        low=SLIGHT,
    ),
    Claim(
        (II,),
        "Realizations deviate substantially at all k above k_c",
        "substantial",
        "smallest standard deviation of the simulated r², k/k_c above 1 and up to 2",
        lambda run: run.spread(II, "simulation", 1.001, 2).min(),
        low=SUBSTANTIAL,
        scale=RATIO,
    ),
    _tat_tracks(II),
    _follows(III, "tat", "satisfactory", SLIGHT, 1),
    _follows(III, "fda", "satisfactory", SLIGHT, 1),
    Claim(
        (III,),
        "The theory lies slightly above the simulation",
        "slightly larger",
        "the TAT's mean excess of r², k/k_c from 1",
        lambda run: run.excess(III, "tat", 1).mean(),
        0,
        SLIGHT * HEIGHT[III],
    ),
    _steady(III, "fda", "no noticeable variation", UNNOTICEABLE),
    Claim(
        (III,),
        "The phases ψ_n are all equal",
        "ψ_n = ψ_m",
        "the TAT's smallest mean phase alignment, k/k_c from 1.2",
        lambda run: run.values(III, "tat", "phase_alignment", 1.2, np.inf).mean(axis=1).min(),
        low=0.999,
    ),
    Claim(
        (III,),
        "r approaches 1/3",
        "1/3",
        "mean simulated r at k/k_c = 3",
        lambda run: run.values(III, "simulation", "r", 3, 3).mean(axis=None),
        1 / 3 - 0.01,
        1 / 3 + 0.01,
    ),
    _overshoots("tat"),
    _overshoots("fda"),
    Claim(
        (IV,),
        "The transition is shifted to a larger coupling",
        "shifted",
        "mean k/k_c by which the simulation reaches half its final r after the TAT",
        lambda run: run.distances(IV, "tat", "onset_shift").mean(),
        low=SLIGHT,
    ),
    _captures_limit("tat"),
    _captures_limit("fda"),
    Claim(
        (IV,),
        "r ends above its phase-locked value, and far below 1",
        "above 0.08",
        "mean simulated r at k/k_c = 12",
        lambda run: run.values(IV, "simulation", "r", 12, 12).mean(axis=None),
        0.08,
        0.2,
    ),
    Claim(
        (IV,),
        "The phases ψ_n differ",
        "nontrivial values",
        "the TAT's largest mean phase alignment, k/k_c from 4",
        lambda run: run.values(IV, "tat", "phase_alignment", 4, np.inf).mean(axis=1).max(),
        high=0.99,
    ),
    Claim(
        (IV, III),
        "The FDA varies between realizations, unlike in example (iii)",
        "noticeable",
        "its relative spread at the strongest coupling, over that of example (iii)",
        lambda run: _fda_variation(run, IV) / _fda_variation(run, III),
        low=2,
        scale=RATIO,
    ),
    _correlates("tat"),
    _correlates("fda"),
    Claim(
        (IV,),
        "The FDA has a small positive bias (figure 5)",
        "small and positive",
        "relative excess of the mean r² at k/k_c = 8",
        lambda run: _relative_excess(run, "fda", 8),
        0,
        SLIGHT,
    ),
    Claim(
        (IV, III),
        "k_c grows roughly as the inverse of q − 1/2",
        "4.17, roughly",
        "mean k_c over that of example (iii)",
        lambda run: run.rows(IV)["critical_coupling"].mean() / run.rows(III)["critical_coupling"].mean(),
        25 / 6 / 1.5,
        25 / 6 * 1.5,
    ),
    _resembles(DIRECTED, III),
    _follows(DIRECTED, "tat", "satisfactory", SLIGHT, 1),
    Claim(
        (DIRECTED,),
        "The leading eigenvalue is real and well separated",
        "well separated",
        "mean gap to the next real part, as a share of λ",
        lambda run: run.rows(DIRECTED)["gap"].mean(),
        low=0.5,
        any_size=True,
    ),
    # The paper shows one network, so these bounds allow for its own scatter.
    _caption(
        "The leading eigenvalue",
        136.2,
        0.012,
        "mean λ",
        lambda run: run.rows(DIRECTED)["leading_eigenvalue"].mean(),
    ),
    _caption(
        "The prediction of Eq. (41)",
        133.3,
        0.012,
        "mean λ, plus the excess of ⟨d²⟩/⟨d⟩ over λ in one network",
        _mean_field_estimate,
        scatter=0.12,
    ),
    _caption(
        "The radius of the other eigenvalues",
        19.8,
        0.03,
        "their largest modulus",
        lambda run: run.eigenvalues(DIRECTED)["modulus"].iloc[1:].max(),
        scatter=0.16,
    ),
    _caption(
        "The prediction of Eq. (40)",
        19.7,
        0.01,
        "σ√N",
        lambda run: run.eigenvalues(DIRECTED)["bulk_radius"].iloc[0],
        scatter=0.011,
    ),
    Claim(
        (DIRECTED,),
        "The other eigenvalues fill the disc evenly (figure 6)",
        "uniformly",
        "Kolmogorov distance of their moduli from an even disc of radius ρ",
        _distance_from_even_disc,
        high=SLIGHT,
        scale=SIZE,
        scatter=0.0015,
    ),
]
