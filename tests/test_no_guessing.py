"""How frequencies and a distribution go together, and that no answer is stale or depends on the processor."""

import os
import subprocess
import sys

import numpy as np
import pytest
from scipy import integrate, special, stats

from kuranet import (
    Gaussian,
    InputError,
    Lorentzian,
    Measured,
    Network,
    NotApplicableError,
    Parabola,
    spectrum,
)
from kuranet.analysis.diagnostics import examine, inspect_network
from kuranet.analysis.frequency_shape import FrequencyWarning, irregular_shape
from kuranet.analysis.onset import (
    critical_coupling,
    mean_field_coupling,
    phase_locked_order,
    reference_coupling,
    traits_of,
)
from kuranet.distributions import DISTRIBUTIONS, as_distribution

COUPLINGS = [critical_coupling, reference_coupling, mean_field_coupling]
SHAPES = [Parabola(), Gaussian(), Lorentzian()]


def clique(nodes, weight=1, **options):
    return Network.from_matrix(weight * (1 - np.eye(nodes)), rows="targets", **options)


@pytest.mark.parametrize("scale", [1e-100, 1 / 0.78, 2 * np.pi, 10, 1e100])
def test_the_onset_follows_the_unit_and_ignores_the_centre(scale):
    frequencies = Parabola(width=0.78).sample(np.random.default_rng(0), 100)
    plain, moved = (
        critical_coupling(clique(100), frequencies=values)
        for values in (frequencies, scale * (frequencies + 40))
    )
    assert moved == pytest.approx(scale * plain, rel=1e-7, abs=0)


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_a_name_takes_its_centre_from_the_frequencies_and_is_refused_if_its_width_is_wrong(name):
    rng = np.random.default_rng(0)
    found = as_distribution(name, DISTRIBUTIONS[name](40).sample(rng, 20_000))
    assert found == DISTRIBUTIONS[name](found.centre) and found.centre == pytest.approx(40, abs=0.1)
    for size in [1, 2, 3, 5, 10, 50] * 30:
        assert as_distribution(name, found.sample(rng, size)).width == 1
    with pytest.raises(InputError, match=rf"fit {name.title()}\(centre=(39|40).*width=(2.9|3)"):
        as_distribution(name, DISTRIBUTIONS[name](40, 3).sample(rng, 20_000))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("shift", "scale", "size"), [(40, 1, 10), (0, 2 * np.pi, 60), (0, 0.1, 60), (0, 0, 9)]
)
def test_a_plain_contradiction_is_refused(shape, shift, scale, size):
    frequencies = shift + scale * shape.sample(np.random.default_rng(0), size)
    with pytest.raises(InputError, match=r"contradicts the frequencies, which (fit|all equal)"):
        critical_coupling(clique(size), shape, frequencies=frequencies)


@pytest.mark.parametrize("shape", [*SHAPES, Lorentzian(40, 1e-3), Measured([0, 0.1, 3, 50])])
def test_a_true_draw_is_accepted(shape):
    rng = np.random.default_rng(0)
    for size in [1, 2, 3, 5, 10, 50] * 50 + [100_000]:
        assert as_distribution(shape, shape.sample(rng, size)) is shape


def test_an_estimate_never_contradicts_its_own_odd_frequencies():
    for values in (np.random.default_rng(0).lognormal(0, 3, 5000), np.resize([-1.0, 1, 1], 5000)):
        assert as_distribution(Measured(values), values).k0 == as_distribution(None, values).k0


@pytest.mark.parametrize(
    ("draw", "phrase"),
    [
        (lambda rng: rng.lognormal(size=200), "skewed"),
        (lambda rng: -rng.exponential(size=200), "skewed"),
        (lambda rng: rng.normal(np.resize([-3, 3], 200)), "more than one peak"),
        (lambda rng: np.resize([-1.0, 1], 200), "more than one peak"),
    ],
)
@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_odd_frequencies_draw_a_warning_that_names_a_theory(draw, phrase, scale):
    frequencies = scale * (40 + draw(np.random.default_rng(0)))
    with pytest.warns(FrequencyWarning, match=f"{phrase}.*rotating") as caught:
        critical_coupling(clique(200), frequencies=frequencies)
    assert caught[0].filename == __file__
    assert phrase in inspect_network(clique(200), frequencies=frequencies).warnings[0]


def test_symmetric_frequencies_rarely_draw_a_warning():
    rng = np.random.default_rng(0)
    draws = [shape.sample(rng, size) for shape in SHAPES for size in [20, 50, 200, 2000] * 10]
    assert sum(irregular_shape(values) is not None for values in draws) <= 1
    assert not irregular_shape(np.linspace(-1, 1, 500))
    assert not irregular_shape(np.round(rng.normal(40, 2, 500)))


@pytest.mark.parametrize("noise", [1e-6, 0.03, 1, 1e4])
def test_the_onset_with_noise(noise):
    def k0(distribution):
        return critical_coupling(clique(2), distribution, noise=noise)

    assert k0(Lorentzian(7, 0.5)) == pytest.approx(2 * (0.5 + noise), rel=1e-9)
    assert k0(Gaussian(7, 2)) == pytest.approx(2 / (np.pi * special.voigt_profile(0, 2, noise)), rel=1e-9)
    parabola, edge = stats.beta(2, 2, loc=-1, scale=2).pdf, np.arctan(1 / noise)
    points = [np.arctan(x / noise) for x in (1e-3, 1e-2, 0.1)]
    half = integrate.quad(lambda angle: parabola(noise * np.tan(angle)), 0, edge, points=points)[0]
    assert k0(Parabola()) == pytest.approx(1 / half, rel=1e-6)


def test_equal_frequencies_have_an_onset_only_with_noise():
    for coupling in COUPLINGS:
        assert coupling(clique(5), frequencies=[3] * 5, noise=0.1) == pytest.approx(2 * 0.1 / 4)
    assert examine(clique(5), None, noise=0.1).critical_coupling == pytest.approx(2 * 0.1 / 4)
    with pytest.raises(NotApplicableError, match="frequencies are equal"):
        critical_coupling(clique(5), frequencies=[3] * 5)
    assert examine(clique(5), None).reference_coupling is None


def test_delays_are_measured_against_the_onset_without_them():
    delayed = clique(5, delays=0.1)
    for coupling in (critical_coupling, mean_field_coupling):
        with pytest.raises(NotApplicableError, match="delays"):
            coupling(delayed)
    assert reference_coupling(delayed, noise=0.2) == reference_coupling(clique(5), noise=0.2)
    assert traits_of(delayed).delayed


@pytest.mark.parametrize(("weight", "coupling"), [(1, critical_coupling), (1j, reference_coupling)])
def test_an_edited_matrix_gets_a_new_answer(weight, coupling):
    network = clique(4, weight)
    assert coupling(network, "lorentzian") == pytest.approx(2 / 3)
    network.matrix.data *= 2
    assert coupling(network, "lorentzian") == pytest.approx(1 / 3)
    network.matrix.data[:3] = 0
    assert coupling(network, "lorentzian") == pytest.approx(1 / 2)


@pytest.mark.parametrize(
    "function",
    [*COUPLINGS, phase_locked_order, traits_of, inspect_network]
    + [getattr(spectrum, name) for name in spectrum.__all__ if name.islower() and name != "remember"],
)
def test_a_bare_matrix_is_refused(function):
    with pytest.raises(InputError, match="from_matrix"):
        function(1 - np.eye(3))


@pytest.mark.parametrize("matrix", [np.tri(4), [[0, 2], [1j, 0]], np.eye(4) - np.tri(4) - np.tri(4).T / 2])
def test_a_solved_spectrum_can_be_handed_over(matrix, tmp_path, monkeypatch):
    first, second = (Network.from_matrix(matrix, rows="targets") for _ in "ab")
    np.savez(tmp_path / "spectrum.npz", **spectrum.solved(first))
    monkeypatch.setattr(spectrum.leading, "Components", None)
    spectrum.remember(second, np.load(tmp_path / "spectrum.npz"))
    assert inspect_network(second) == inspect_network(first)
    np.testing.assert_array_equal(spectrum.leading_mode(second).left, spectrum.leading_mode(first).left)


def test_the_unit_of_coupling_and_the_draws_are_the_same_on_any_processor():
    code = """
import zlib, numpy as np, kuranet as k
from kuranet.analysis.onset import reference_coupling
rng = np.random.default_rng(0)
measured = k.Measured(rng.standard_cauchy(500))
for g in k.Parabola(), k.Gaussian(), k.Lorentzian(), measured:
    print(g.k0.hex(), zlib.crc32(g.sample(rng, 10_000)))
for nodes in 40, 250:
    a = rng.standard_normal((nodes, nodes))
    for matrix in a + a.T, a + 0.3, abs(a), a + 1j * a.T:
        network = k.Network.from_matrix(matrix, rows="targets")
        print([reference_coupling(network, g, noise=d).hex() for g, d in ((None, 0), (measured, 0.1))])
"""
    found = np.show_config("dicts")["SIMD Extensions"].get("found", [])
    oldest = {"OPENBLAS_CORETYPE": "Nehalem", "NPY_DISABLE_CPU_FEATURES": " ".join(found)}
    first, second = (
        subprocess.check_output([sys.executable, "-c", code], env=os.environ | change, text=True)
        for change in ({}, oldest)
    )
    assert first == second
    assert first.count("0x") == 20
