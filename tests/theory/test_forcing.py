import numpy as np
import pytest
from scipy import integrate, special, stats

from kuranet import Forcing, Network, NotApplicableError, predict, predict_curve, simulate
from theory.accuracy import CENTRE, DEGREE, KINDS, drawn
from theory.plain_theory import network_of

MEASURES = ["r", "global_r", "omega", "entrainment"]
RING = network_of(np.roll(np.eye(5), 1, axis=1))


def test_an_uncoupled_node_locks_if_the_drive_outweighs_its_detuning():
    detunings = np.array([-2, -1, 0.5, 1, 1.25])
    curve = predict_curve(RING, "rotating", 0, frequencies=3 + detunings, forcing=Forcing(1, 3))
    assert curve.locked[0].tolist() == [False, True, True, True, False]
    np.testing.assert_allclose(curve.mean_frequencies[0], [3 - 3**0.5, 3, 3, 3, 3.75])
    phasors = np.array([-1j * (2 - 3**0.5), -1j, 0.75**0.5 + 0.5j, 1j, 0.5j])
    np.testing.assert_allclose(curve.fields[0], RING.matrix @ phasors)
    assert curve.columns["entrainment"][0] == pytest.approx(abs(phasors.mean()))


def test_uncoupled_noisy_nodes_follow_the_bessel_law():
    noise = np.linspace(0.2, 2, 5)
    frame = predict(RING, "rotating", 0, frequencies=np.ones(5), noise=noise, forcing=Forcing(1, 1))
    assert frame.entrainment[0] == pytest.approx(np.mean(special.i1(1 / noise) / special.i0(1 / noise)))


def test_noise_that_drowns_the_rest_leaves_the_linear_response():
    frame = predict(RING, "rotating", 1, frequencies=np.ones(5), noise=1000, forcing=Forcing(1, 1))
    assert frame.entrainment[0] == pytest.approx(1 / 1999)


def test_a_drive_passes_down_a_chain_with_delays():
    chain = Network.from_matrix(np.eye(3, k=-1), rows="targets", delays=0.3)
    curve = predict_curve(chain, "rotating", 2, frequencies=[2.5, 3, 2], forcing=Forcing(1, 2, nodes=[0]))
    phases = np.cumsum([np.pi / 6, np.pi / 6 - 0.6, -0.6])
    assert curve.locked.all() and curve.columns["omega"][0] == 2
    np.testing.assert_allclose(curve.fields[0], [0, *np.exp(1j * (phases[:2] - 0.6))], atol=1e-7)
    assert curve.columns["entrainment"][0] == pytest.approx(abs(np.exp(1j * phases).mean()))


def test_a_rigid_group_is_held_only_within_the_mean_strength():
    gaps = [0.19, -0.19, 0.21, -3]
    arguments = RING, "rotating", 10
    frames = [predict(*arguments, frequencies=np.zeros(5), forcing=Forcing(1, gap, [0])) for gap in gaps]
    assert [frame.converged[0] for frame in frames] == [True, True, False, False]


@pytest.mark.parametrize(
    ("total", "strength", "gap", "stable"),
    [(1, 1, 1, True), (5, 2, 1, True), (5, 3.5, 3, True), (5, 0.5, 1, False), (4, 1, 4, False)],
)
def test_lorentzian_frequencies_follow_childs_and_strogatz(total, strength, gap, stable):
    # The residue at ω = i leaves dz/dt = (K/2 - 1 - iσ) z - K |z|² z / 2 + F (1 - z²) / 2.
    def rate(time, z):
        return (total / 2 * (1 - abs(z) ** 2) - 1 - 1j * gap) * z + strength / 2 * (1 - z * z)

    end = integrate.solve_ivp(rate, (0, 60), [1 + 0j], rtol=1e-8, atol=1e-10).y[0, -1]
    assert (abs(rate(60, end)) < 1e-5) == stable
    frequencies = stats.cauchy.ppf((np.arange(200) + 0.5) / 200)
    everyone = network_of(np.ones((200, 200)))
    frame = predict(
        everyone, "rotating", total / 199, frequencies=frequencies, forcing=Forcing(strength, gap)
    )
    np.testing.assert_allclose(frame[["r", "entrainment"]], abs(end) if stable else np.nan, atol=0.01)


@pytest.mark.parametrize("kind", KINDS)
def test_a_held_group_is_as_simulated(kind):
    model = drawn(0, **KINDS[kind]) | {"couplings": 4 / DEGREE, "forcing": Forcing(4, CENTRE, range(225))}
    simulated = simulate(**model, transient=20, duration=60)
    np.testing.assert_allclose(predict(method="rotating", **model)[MEASURES], simulated[MEASURES], atol=0.02)


@pytest.mark.parametrize("kind", KINDS)
def test_a_group_that_slips_gets_no_answer(kind):
    model = drawn(0, **KINDS[kind]) | {"forcing": Forcing(0.3, CENTRE + 6)}
    simulated = simulate(**model, couplings=4 / DEGREE, transient=20, duration=20)
    assert simulated.global_r[0] > 0.5 and simulated.entrainment[0] < 0.1
    curve = predict_curve(method="rotating", couplings=[4 / DEGREE, 0], **model)
    assert curve.columns["converged"].tolist() == [False, True]
    assert curve.to_frame().loc[0, MEASURES].isna().all() and not curve.locked[0].any()
    assert np.isnan(curve.fields[0]).all() and np.isnan(curve.mean_frequencies[0]).all()


@pytest.mark.parametrize(("rate", "entrained"), [(1, True), (2, False)])
def test_a_drive_of_no_strength_changes_nothing(rate, entrained):
    arguments = {"couplings": [0, 3], "frequencies": np.linspace(0.9, 1.1, 5)}
    everyone = network_of(np.ones((5, 5)))
    free = predict(everyone, "rotating", **arguments)
    frame = predict(everyone, "rotating", **arguments, forcing=Forcing(0, rate))
    assert frame.pop("entrainment").equals(free.global_r * entrained) and frame.equals(free)


def test_other_theories_point_to_the_rotating_one():
    with pytest.raises(NotApplicableError, match=r"forcing; use rotating$"):
        predict(RING, "fluctuation", 1, frequencies=np.arange(5), forcing=Forcing(1, 0))
