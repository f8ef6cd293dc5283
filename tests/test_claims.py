import numpy as np
import pandas as pd
import pytest

from kuranet.claims import Evidence, as_markdown, judge

CLAIM = "r approaches 1/3"


def verdicts(r, nodes=1500, negative_share=1 / 3):
    keys = {"example": "signed", "realization": np.arange(10)}
    curves = pd.DataFrame(keys | {"method": "simulation", "k_over_kc": 3.0, "r": r})
    network = {"nodes": nodes, "edges": nodes**2 * 4 / 15, "negative_share": negative_share}
    networks = pd.DataFrame(
        keys | network | {"leading_eigenvalue": 100, "reference_coupling": 0.08 / (3 * np.pi)}
    )
    return judge(Evidence(curves, networks)).set_index("claim")


@pytest.mark.parametrize(
    ("run", "verdict"),
    [
        ({"r": 0.33}, "holds"),
        ({"r": 0.30}, "differs"),
        ({"r": 0.36}, "differs"),
        ({"r": np.nan}, "differs"),
        ({"r": 0.33, "nodes": 300}, "not tested"),
        ({"r": 0.33, "negative_share": 0.2}, "not tested"),
    ],
)
def test_the_verdict_follows_the_data(run, verdict):
    row = verdicts(**run).loc[CLAIM]
    assert row["verdict"] == verdict
    assert row["measured"] == pytest.approx(run["r"], nan_ok=True)


def test_what_was_not_run_is_not_tested_and_the_page_says_why():
    table = verdicts(0.30)
    assert set(table.drop(CLAIM)["verdict"]) == {"not tested"}
    page = as_markdown(table.reset_index())
    assert "not tested (frustrated was not run)" in page
    assert f"| {CLAIM} | 1/3 | 0.3 |" in page
