import numpy as np
import pytest

from kuranet import Lorentzian, Network, NotApplicableError, read_network
from kuranet.analysis.onset import (
    critical_coupling,
    mean_field_coupling,
    phase_locked_order,
    reference_coupling,
    traits_of,
)
from kuranet.generators import Lags, Regular, Signs, StronglyAsymmetric, generate
from kuranet.model import Traits

K0 = 8 / (3 * np.pi)


def network(matrix):
    return Network.from_matrix(matrix, rows="targets")


def test_all_to_all_coupling_has_kuramotos_threshold():
    complete = network(1 - np.eye(11))
    for coupling in (critical_coupling, reference_coupling, mean_field_coupling):
        assert coupling(complete) == pytest.approx(K0 / 10)
        assert coupling(complete, Lorentzian(width=0.5)) == pytest.approx(2 * 0.5 / 10)
    assert traits_of(complete) == Traits()
    assert phase_locked_order(complete) == 1


def test_the_mean_field_sets_in_too_early_under_strong_asymmetry():
    p, degree = 0.1, 400
    asymmetric = generate(StronglyAsymmetric(nodes=1500, degree=degree, keep=p), np.random.default_rng(0))
    assert K0 / critical_coupling(asymmetric) == pytest.approx(degree * (1 - p) / np.log(1 / p), rel=0.01)
    continuum = degree * (p + (1 - p) ** 2 / 6) / ((1 + p) / 2)
    assert K0 / mean_field_coupling(asymmetric) == pytest.approx(continuum, rel=0.01)


def test_a_signed_network():
    signed = generate(Regular(nodes=600, degree=300), np.random.default_rng(0), signs=Signs(positive=2 / 3))
    degrees = signed.matrix.sum(axis=1)
    assert phase_locked_order(signed) == pytest.approx(1 / 3, abs=0.012)
    assert mean_field_coupling(signed) == pytest.approx(K0 * degrees.mean() / np.mean(degrees**2))
    assert critical_coupling(signed) == pytest.approx(K0 / np.linalg.eigvalsh(signed.matrix.toarray())[-1])
    assert traits_of(signed) == Traits(signed=True)


@pytest.mark.parametrize(
    ("name", "reason", "reference"),
    [
        ("one_edge.txt", "acyclic", None),
        ("acyclic.txt", "acyclic", None),
        ("complex_leader.csv", r"complex \(0.5 ± 0.866i\).*does not apply", K0 / 0.5),
    ],
)
def test_no_finite_onset_comes_with_its_reason(inputs, name, reason, reference):
    read = read_network(inputs / name)
    with pytest.raises(NotApplicableError, match=reason) as refusal:
        critical_coupling(read)
    assert traits_of(read).no_onset == str(refusal.value)
    assert reference_coupling(read) == pytest.approx(reference)


@pytest.mark.parametrize(
    ("matrix", "reason"),
    [
        ([[0, 0], [0, 0]], "no edges"),
        ([[0, 1], [-1, 0]], r"complex \(0 ± 1i\)"),
        ([[0, 1, 1], [-1, 0, 1], [-1, -1, 0]], "no eigenvalue has a positive real part"),
    ],
)
def test_without_growth_there_is_no_unit_of_coupling(matrix, reason):
    with pytest.raises(NotApplicableError, match=reason):
        critical_coupling(network(matrix))
    assert reference_coupling(network(matrix)) is None


def test_lags_are_measured_against_the_lag_free_onset():
    lagged = generate(Regular(nodes=30, degree=6), np.random.default_rng(0), lags=Lags(mean=0.5))
    for coupling in (critical_coupling, mean_field_coupling):
        with pytest.raises(NotApplicableError, match="phase lags"):
            coupling(lagged)
    assert reference_coupling(lagged) == pytest.approx(K0 / 6)
    assert phase_locked_order(lagged) == pytest.approx(np.cos(0.5))
    assert traits_of(lagged).lagged


@pytest.mark.parametrize(
    ("matrix", "reason"),
    [([[0, 1], [0, 0]], "both inputs and outputs"), ([[0, -1], [-1, 0]], "signed degrees")],
)
def test_a_meaningless_mean_field_coupling_is_refused(matrix, reason):
    with pytest.raises(NotApplicableError, match=reason):
        mean_field_coupling(network(matrix))
