import json
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import linalg

from kuranet import ConvergenceError, Network, inspect_network, read_network
from kuranet.analysis.diagnostics import Inspection
from kuranet.generators import RandomDirected, Regular, Signs, StronglyAsymmetric, generate
from kuranet.spectrum.block import Block

CLIQUE = 1 - np.eye(40)


def inspect(matrix):
    return inspect_network(Network.from_matrix(matrix, rows="targets"))


def assert_warns_only(found, *phrases):
    assert len(found.warnings) == len(phrases), found.warnings
    for phrase, warning in zip(phrases, found.warnings, strict=True):
        assert phrase in warning


@pytest.mark.parametrize(
    ("family", "signs", "phrases"),
    [
        (RandomDirected(nodes=1500, probability=2 / 15), None, []),
        (Regular(nodes=1500, degree=200), None, []),
        (StronglyAsymmetric(nodes=1500, degree=400, keep=0.1), None, []),
        (Regular(nodes=1500, degree=400), Signs(positive=2 / 3), []),
        (RandomDirected(nodes=1500, probability=4 / 15), Signs(positive=2 / 3, drawn="per_edge"), []),
        (Regular(nodes=1500, degree=400), Signs(positive=0.54), ["largely cancel"]),
    ],
)
def test_of_the_papers_examples_only_the_frustrated_one_warns(family, signs, phrases):
    found = inspect_network(generate(family, np.random.default_rng(0), signs=signs))
    assert_warns_only(found, *phrases)
    if signs:
        assert found.negative_share == pytest.approx(1 - signs.positive, abs=0.005)
        assert found.net_inputs == pytest.approx((signs.positive - 0.5) * 400, abs=2)


def test_the_figures_of_a_clique():
    coupling = 8 / (3 * np.pi) / 39
    found = inspect(CLIQUE).to_dict()
    assert found.pop("warnings") == []
    assert found == pytest.approx(
        {
            "nodes": 40,
            "edges": 1560,
            "leading_eigenvalue": 39,
            "leading_eigenvalue_imag": 0,
            "critical_coupling": coupling,
            "no_onset": None,
            "reference_coupling": coupling,
            "mean_field_coupling": coupling,
            "phase_locked_r": 1,
            "median_inputs": 39,
            "effective_inputs": 39,
            "nodes_without_input": 0,
            "participation": 1,
            "weak_components": 1,
            "largest_strong_component": 40,
            "runner_up": -1,
            "gap": 40 / 39,
            "negative_share": 0,
            "alignment": 1,
            "net_inputs": 19.5,
        }
    )


@pytest.mark.parametrize(
    ("name", "phrases"),
    [
        ("one_edge.txt", ["acyclic", "without input (1 of 2)", "few inputs"]),
        ("acyclic.txt", ["acyclic", "without input (5 of 6)", "few inputs"]),
        ("two_components.txt", ["in 2 parts", "few inputs", "nearly degenerate"]),
        ("all_repulsive.csv", ["few inputs", "nearly degenerate"]),
        ("complex_leader.csv", ["does not apply", "few inputs"]),
        ("bipartite_matrix.txt", ["few inputs"]),
    ],
)
def test_small_inputs(inputs, name, phrases):
    assert_warns_only(inspect_network(read_network(inputs / name)), *phrases)


def test_no_edges():
    found = inspect(np.zeros((4, 4)))
    assert_warns_only(found, "no edges")
    assert (found.leading_eigenvalue, found.critical_coupling, found.phase_locked_r) == (0, None, None)


def test_one_heavy_input_counts_as_few():
    found = inspect(CLIQUE + 99 * np.roll(np.eye(40), 1, axis=0))
    assert found.effective_inputs == pytest.approx(138**2 / (100**2 + 38))
    assert "typically 39, worth 1.9" in found.warnings[0]


def test_a_strong_core_localizes_the_eigenvector():
    matrix = 1 - np.eye(100)
    matrix[:4, :4] *= 1000
    assert_warns_only(inspect(matrix), "a few nodes (about 4 of 100)")


def test_two_weakly_joined_communities_are_nearly_degenerate():
    matrix = linalg.block_diag(CLIQUE, CLIQUE)
    matrix[0, 40] = matrix[40, 0] = 1
    assert_warns_only(inspect(matrix), "nearly degenerate")


def test_two_camps_that_repel_each_other_cancel_nothing():
    camps = np.resize([1, -1], 40)
    found = inspect(CLIQUE * np.outer(camps, camps))
    assert found.negative_share > 0.5
    assert found.alignment == pytest.approx(1)
    assert not found.warnings


def test_a_refused_eigenvalue_becomes_one_warning():
    jordan = [[1, 1, 0], [1, 1, 1], [0, -1, 1]]
    found = inspect(np.kron(np.roll(np.eye(20), 1, axis=0), jordan))
    assert (found.leading_eigenvalue, found.critical_coupling, found.gap) == (None, None, None)
    assert "could not be determined" in found.no_onset
    assert_warns_only(found, "leading eigenvalue could not be determined", "few inputs")


def test_an_unresolved_gap_leaves_the_onset(monkeypatch):
    def refuse(*_, **__):
        raise ConvergenceError("no luck")

    monkeypatch.setattr(Block, "coarse_real_part", refuse)
    found = inspect(CLIQUE)
    assert (found.leading_eigenvalue, found.gap) == (39, None)
    assert_warns_only(found, "second eigenvalue could not be determined")


@pytest.mark.filterwarnings("error")
@given(
    st.integers(1, 6).flatmap(
        lambda n: arrays(
            complex, (n, n), elements=st.sampled_from([0, 1, -1, 1e-150, 1e150, 1j]), fill=st.nothing()
        )
    )
)
def test_any_inspection_survives_strict_json(matrix):
    found = inspect(matrix).to_dict()
    assert json.loads(json.dumps(found, allow_nan=False)) == found


def test_the_docs_explain_every_figure():
    page = (Path(__file__).parents[1] / "docs" / "reference" / "results.md").read_text(encoding="utf-8")
    assert not [field.name for field in fields(Inspection) if f"`{field.name}`" not in page]
