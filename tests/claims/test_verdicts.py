from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from kuranet.claims import Evidence, judge
from kuranet.claims.evidence import PAPER_K0, PAPER_NETWORKS
from kuranet.claims.intervals import CORRELATION, LINEAR, RATIO, jackknife
from kuranet.claims.statements import CLAIMS, CONTROL, DIRECTED, II, III, IV
from kuranet.claims.verdicts import verdict_on

SPREAD = np.linspace(-1, 1, 10)
THIRD = next(claim for claim in CLAIMS if claim.claim == "r approaches 1/3")


def curves_of(example):
    k = np.array([0.5, 0.9, 1, 1.1, 1.2, 1.6, 2, 3] + [4, 8, 12] * (example == IV))
    height = {III: 1 / 9, DIRECTED: 1 / 9, IV: 0.009}.get(example, 1)
    rise = np.clip(4 * (k - 1), 0, 1)
    bars = (rise > 0) * (0.06 if example == II else np.where(k == 1.1, 0.004, 0.0005))
    shortfall = {III: 0.99, DIRECTED: 0.99, IV: np.where(k < 4, 0.4, 0.995)}.get(example, 1)
    for realization, draw in enumerate(SPREAD):
        fda = rise * (1 + draw * (0.1 if example == IV else 1e-5))
        tat = fda + bars * (-1) ** realization
        if example == II:  # So that only the claims about spread see its large bars.
            fda = np.where(k < 1.2, tat, fda * 0.001 + tat * 0.999)
        dmft = np.clip(4 * (k - 0.9), 0, 1) if example == II else fda
        methods = {"simulation": tat * shortfall, "tat": tat, "fda": fda, "dmft": dmft, "dpt": fda}
        for method, r2 in methods.items():
            keys = {"example": example, "realization": realization, "method": method, "k_over_kc": k}
            r = np.sqrt(height * r2 * (0.98 if method == "fda" and example in (III, DIRECTED) else 1))
            yield pd.DataFrame(keys | {"r": r, "phase_alignment": 0.9 if example == IV else 1.0})


def network_of(example):
    inputs, negative = PAPER_NETWORKS[example]
    eigenvalue = {III: 136, IV: 33, DIRECTED: 136.2}.get(example, 200)
    k_c = PAPER_K0 / eigenvalue
    return pd.DataFrame(
        {"example": example, "realization": range(10), "nodes": 1500, "edges": 1500 * inputs}
        | {"negative_share": negative, "gap": 0.8, "leading_eigenvalue": eigenvalue}
        | {"reference_coupling": k_c, "critical_coupling": k_c, "mean_field_coupling": 0.9 * k_c}
    )


@pytest.fixture(scope="module")
def paper():
    """Tables made by formula, in which the paper is right throughout."""
    curves = pd.concat([rows for name in PAPER_NETWORKS for rows in curves_of(name)], ignore_index=True)
    disc = np.append(136.2, 19.8 * np.sqrt(np.linspace(0, 1, 1499)))
    spectrum = pd.DataFrame({"example": DIRECTED, "real": disc, "imag": 0.0, "bulk_radius": 19.7})
    return Evidence(
        curves.assign(converged=True),
        pd.concat(map(network_of, PAPER_NETWORKS), ignore_index=True),
        spectrum.assign(mean_field_eigenvalue=133.3),
    )


@pytest.fixture(scope="module")
def faults(paper):
    """The same tables gone wrong, in several ways since one fault can mask another."""
    curves, networks, spectrum = paper.curves, paper.networks, paper.spectrum
    r, method, example, k = (curves[name] for name in ("r", "method", "example", "k_over_kc"))
    simulated, draw = method == "simulation", SPREAD[curves["realization"]]
    wrong = [
        r * method.map({"simulation": 1, "tat": 0.3, "fda": 0.6, "dmft": 0.1, "dpt": 0.2}),
        r.where(simulated | (example == IV), r * (1 + 0.2 * draw)),
        r.where(simulated, r * (1 - 0.2 * draw)),
        r * example.map({CONTROL: 0.5, III: 0.5, IV: 0.5}).fillna(1),
        r.where(~simulated | (k != 3), r * (1 + 0.2 * draw)),
        r.where(~simulated | (k > 1), 0.3 * (k > 0.5)),
        r.groupby([example, method, k]).transform("mean").where(example.isin([II, IV]), r)
        * (1 + 1e-7 * draw),
        r.where(~simulated, np.sqrt(r * r.groupby([example, method]).transform("max"))),
    ]
    others = Evidence(
        curves.assign(phase_alignment=1.9 - curves["phase_alignment"]),
        networks.assign(
            gap=0.1,
            critical_coupling=1.0,
            mean_field_coupling=1.0,
            leading_eigenvalue=100,
            reference_coupling=PAPER_K0 / 100,
        ),
        spectrum.assign(real=spectrum["real"] / 2, bulk_radius=25, mean_field_eigenvalue=50),
    )
    return [others, *(replace(paper, curves=curves.assign(r=each)) for each in wrong)]


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: f"{claim.examples[0]}: {claim.claim}")
def test_some_table_makes_each_claim_hold_and_some_makes_it_differ(claim, paper, faults):
    assert verdict_on(claim, paper)["verdict"] == "holds"
    outside = (run for run in faults if not claim.low <= claim.measure(run) <= claim.high)
    rows = (verdict_on(claim, run) for run in outside)
    assert any(row["verdict"] == "differs" and np.isfinite(row["measured"]) for row in rows)


def test_a_value_within_its_bounds_is_undecided_if_its_interval_is_not(paper):
    r = 0.33 + 0.03 * SPREAD
    row = verdict_on(THIRD, replace(paper, curves=paper.curves.assign(r=r[paper.curves["realization"]])))
    reach = 3.2498 * r.std(ddof=1) / np.sqrt(10)  # Student's t for 99% and 9 degrees of freedom.
    assert row["verdict"] == "undecided"
    assert (row["interval_low"], row["interval_high"]) == pytest.approx(
        (0.33 - reach, 0.33 + reach), rel=1e-5
    )


@pytest.mark.parametrize(
    ("k", "unsettled", "verdict"), [(2, range(10), "holds"), (3, [4], "holds"), (3, range(10), "undecided")]
)
def test_unconverged_points_count_by_how_far_they_could_move_a_value(paper, k, unsettled, verdict):
    converged = (paper.curves["k_over_kc"] != k) | ~paper.curves["realization"].isin(unsettled)
    row = verdict_on(THIRD, replace(paper, curves=paper.curves.assign(converged=converged)))
    assert (row["verdict"], "unconverged" in row["note"]) == (verdict, k == 3)


def test_an_unconverged_point_widens_the_interval_by_its_share_of_the_range(paper):
    curves = paper.curves.assign(r=0.33 + 0.001 * SPREAD[paper.curves["realization"]])
    sure, unsure = (
        verdict_on(THIRD, replace(paper, curves=curves.assign(converged=curves["realization"] != which)))
        for which in (-1, 0)
    )
    assert unsure["interval_high"] - sure["interval_high"] == pytest.approx(0.002 / 10)
    assert sure["interval_low"] - unsure["interval_low"] == pytest.approx(0.002 / 10)


def test_one_realization_tests_nothing(paper):
    curves, networks = (rows[rows["realization"] == 0] for rows in (paper.curves, paper.networks))
    assert set(judge(Evidence(curves, networks, paper.spectrum))["verdict"]) == {"not tested"}


def test_no_spread_is_both_negligible_and_substantial():
    small = max(claim.high for claim in CLAIMS if "hardly varies" in claim.claim)
    assert all(claim.low >= 4 * small for claim in CLAIMS if claim.paper == "substantial")


@pytest.mark.parametrize(
    ("statistic", "truth", "scale"),
    [
        (lambda x, y: x.mean(), 0, LINEAR),
        (lambda x, y: x.std(ddof=1), 1, RATIO),
        (lambda x, y: np.corrcoef(x, y)[0, 1], 0.9, CORRELATION),
    ],
    ids=["mean", "spread", "correlation"],
)
def test_intervals_from_ten_realizations_cover_the_truth(statistic, truth, scale):
    draws = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.9], [0.9, 1]], (600, 10))
    missed = 0
    for draw in draws:
        left_out = [statistic(*np.delete(draw, each, axis=0).T) for each in range(10)]
        low, high = jackknife(statistic(*draw.T), [left_out], scale)
        missed += not low <= truth <= high
    # 6 are expected, and more than 15 by chance once in 2000 tries.
    assert 0 < missed <= 15
