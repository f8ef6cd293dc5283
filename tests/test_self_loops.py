import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import kuranet
from kuranet import InputError, Network, NotApplicableError, read_network, spectrum
from kuranet.analysis.onset import reference_coupling
from kuranet.theory.registry import THEORIES

RNG = np.random.default_rng(3)
SIZE = 12
BETWEEN = RNG.random((SIZE, SIZE)) * (1 - np.eye(SIZE))
LOOPS = np.diag(RNG.uniform(-9, 9, SIZE))
SPANS = RNG.uniform(1, 2, (SIZE, SIZE)) * (1 - np.eye(SIZE))
RATES = np.linspace(-0.8, 0.8, SIZE)


def kept(matrix, **more):
    return Network.from_matrix(matrix, rows="targets", self_loops="keep", **more)


def noted(network):
    return sum("--self-loops keep" in note for note in network.reading.notes)


def heun(weights, delays, frequencies, coupling, start, duration, step):
    """The final phases, with the past interpolated linearly between steps."""
    ages, shares = np.divmod(delays / step, 1)
    ages, sources, steps = ages.astype(int), np.arange(len(start)), round(duration / step)
    origin = ages.max() + 1
    past = start + np.outer(step * np.arange(-origin, steps + 1), frequencies)

    def velocity(now):
        heard = (1 - shares) * past[now - ages, sources] + shares * past[now - ages - 1, sources]
        pulls = abs(weights) * np.sin(heard - past[now][:, None] + np.angle(weights))
        return frequencies + coupling * pulls.sum(axis=1)

    for now in range(origin, origin + steps):
        before = velocity(now)
        past[now + 1] = past[now] + step * before
        past[now + 1] = past[now] + step * (before + velocity(now + 1)) / 2
    return past[-1]


def test_every_way_in_keeps_the_diagonal(tmp_path):
    matrix, delays = np.array([[2.0, 1], [3, 0]]), np.array([[0.5, 1], [2, 0]])
    (path := tmp_path / "edges.csv").write_text("from,to,weight,lag time\na,a,2,0.5\nb,a,1,1\na,b,3,2\n")
    graph = nx.DiGraph()
    for n, m in np.argwhere(matrix):
        graph.add_edge(m, n, weight=matrix[n, m], delay=delays[n, m])
    ends = [0, 1, 0], [0, 0, 1]
    for network in (
        kept(matrix, delays=delays),
        Network.from_edges(*ends, [2, 1, 3], labels="ab", delays=[0.5, 1, 2], self_loops="keep"),
        Network.from_networkx(graph, delay="delay", self_loops="keep"),
        read_network(path, delays="lag time", self_loops="keep"),
    ):
        assert np.array_equal(network.matrix.toarray(), matrix)
        assert np.array_equal(network.delays.toarray(), delays)
        assert (network.reading.self_loops, network.reading.kept_loops, noted(network)) == (0, 1, 0)
    both_ways = read_network(path, self_loops="keep", undirected=True, weight="weight")
    assert both_ways.matrix.toarray().tolist() == [[2, 2], [2, 0]]
    assert "for 1 pair(s)" in str(both_ways.reading.notes)
    for refused in (
        lambda: read_network(path, self_loops="yes"),
        lambda: Network.from_matrix(matrix, rows="targets", self_loops=True),
    ):
        with pytest.raises(InputError, match="drop"):
            refused()


def test_a_node_locks_through_its_delayed_loop():
    natural, weight, delay, coupling = 2.0, 1.5, 0.4, 0.8
    exact = brentq(lambda rate: natural - coupling * weight * np.sin(rate * delay) - rate, 0, 3)
    alone, leading = kept([[weight]], delays=delay), kept([[weight, 0], [2, 0]], delays=delay)
    for network, frequencies in ((alone, [natural]), (leading, [natural, 1.5])):
        start = np.zeros(network.nodes)
        late, later = (kuranet.integrate(network, frequencies, [coupling], start, t)[0] for t in (40, 50))
        assert (later - late) / 10 == pytest.approx(exact, abs=1e-5)
        run = kuranet.record(network, frequencies, coupling, [50])
        assert run.frequencies[0] == pytest.approx(exact, abs=1e-5)
        row = kuranet.simulate(network, frequencies, [coupling]).iloc[0]
        assert (row.omega, row.r) == pytest.approx((exact, 1), abs=1e-4)


def test_a_lagged_loop_shifts_the_frequency():
    lagged, start = BETWEEN + abs(LOOPS) * np.exp(0.3j), RNG.uniform(0, 6, SIZE)
    shifted = RATES + 0.2 * abs(LOOPS).diagonal() * np.sin(0.3)
    found = kuranet.integrate(kept(lagged), RATES, [0.2], start, 3, precision="float64")
    assert found[0] == pytest.approx(heun(BETWEEN, 0 * SPANS, shifted, 0.2, start, 3, 1e-3), abs=1e-5)


def test_the_virtual_brain_against_a_plain_integrator(real_networks):
    path = real_networks / "connectivity_68.zip"
    network = read_network(path, self_loops="keep").with_delays(speed=4)
    dropped = read_network(path).with_delays(speed=4)
    assert (network.reading.kept_loops, noted(network), noted(dropped)) == (dropped.reading.self_loops, 0, 1)
    rng = np.random.default_rng(0)
    setting = rng.normal(0.25, 0.02, 68), 0.5, rng.uniform(0, 6, 68), 60
    right = heun(network.matrix.toarray(), network.delays.toarray(), *setting, 0.02)
    with_loops, without = (
        kuranet.integrate(n, setting[0], [0.5], *setting[2:], step=0.05, precision="float64")[0]
        for n in (network, dropped)
    )
    assert abs(with_loops - right).max() < 1e-4
    assert abs(without - right).max() > 0.5


def test_a_fast_node_with_a_loop_is_not_slowed():
    matrix, frequencies = BETWEEN.copy(), np.append(RATES[:-1], 60)
    matrix[-1, -1] = 0.5
    network = kept(matrix, delays=np.diag(np.full(SIZE, np.pi / 120)))
    curve = kuranet.simulate_curve(network, frequencies, [0.3], duration=200, transient=20)
    assert curve.mean_frequencies[0, -1] == pytest.approx(60 - 0.3 * 0.5, abs=0.04)


@pytest.mark.filterwarnings("ignore::kuranet.FrequencyWarning")
@pytest.mark.parametrize("terms", ["plain", "lags", "delays"])
def test_a_loop_without_delay_or_lag_moves_nothing(terms):
    matrix = BETWEEN * np.exp(0.2j) if terms == "lags" else BETWEEN

    def results(network):
        network = network.normalized("input")
        network = network.with_delays(mean=0.3) if terms == "delays" else network
        asks = [
            *(getattr(spectrum, name) for name in spectrum.__all__ if name.islower() and name != "remember"),
            kuranet.critical_coupling,
            reference_coupling,
            kuranet.mean_field_coupling,
            kuranet.phase_locked_order,
            kuranet.inspect_network,
            lambda n: (n.mean_delay, n.total_weight),
            lambda n: [part.to_dict() for part in list(vars(kuranet.importance(n)).values())[:2]],
            lambda n: vars(found := kuranet.full_locking_coupling(n, RATES)) | {"k": float(found)},
            lambda n: kuranet.simulate(n, RATES, [0.5, 2], duration=20).to_dict(),
            lambda n: kuranet.record(n, RATES, 2, [1, 2]).phases,
            *(lambda n, m=m: kuranet.predict(n, m, [2], frequencies=RATES).to_dict() for m in THEORIES),
        ]
        for ask in asks:
            try:
                answer = ask(network)
            except NotApplicableError as error:
                answer = error
            with np.printoptions(precision=17):
                yield repr(answer)

    looped = kept(matrix + LOOPS, lengths=SPANS)
    assert np.count_nonzero(looped.matrix.diagonal()) == SIZE
    assert list(results(looped)) == list(results(Network.from_matrix(matrix, rows="targets", lengths=SPANS)))


@pytest.mark.parametrize("name", kuranet.network.NORMALIZATIONS)
def test_loops_are_scaled_like_the_edges_and_set_no_scale(name):
    scaled = kept(BETWEEN + LOOPS).normalized(name).matrix.toarray()
    plain = kept(BETWEEN).normalized(name).matrix.toarray()
    factors = plain.sum(axis=1) / BETWEEN.sum(axis=1)
    assert scaled == pytest.approx(plain + factors * LOOPS, rel=1e-14)


def test_the_mean_delay_is_that_between_nodes():
    network = kept([[1, 1], [1, 0]], lengths=[[5, 10], [30, 0]]).with_delays(mean=2)
    assert (network.delays.toarray().tolist(), network.mean_delay) == ([[0.5, 1], [3, 0]], 2)
    assert kept([[3, 0], [2, 0]]).normalized("input").matrix.toarray().tolist() == [[3, 0], [1, 0]]


@pytest.mark.parametrize("lag", [0, 0.3])
def test_what_cannot_allow_for_acting_loops_says_so(lag):
    network = kept(BETWEEN + LOOPS * np.exp(1j * lag), delays=np.eye(SIZE) * (not lag))
    for method in THEORIES:
        with pytest.raises(NotApplicableError, match=r"self-loops.*simulation"):
            kuranet.predict(network, method, [1], frequencies=RATES)
    with pytest.raises(NotApplicableError):
        kuranet.full_locking_coupling(network, RATES)
    found = kuranet.inspect_network(network)
    assert (found.critical_coupling, found.best_theory, found.trust) == (None, None, "low")
    assert found.leading_eigenvalue == pytest.approx(np.linalg.eigvals(BETWEEN).real.max(), rel=1e-10)
    assert found.reference_coupling == reference_coupling(kept(BETWEEN))


def test_r_leaves_out_a_nodes_own_loop():
    # Each node hears only itself and the hub, and the hub is the one node that turns at Ω.
    star = kept([[1, 0, 0], [1, 1, 0], [1, 0, 1]], delays=0.1)
    assert kuranet.simulate(star, [0, 5, 9], [0], duration=100).r[0] == pytest.approx(1, abs=1e-3)


def test_a_model_reuses_the_eigenvalues_of_its_network(monkeypatch):
    network = kept(BETWEEN + LOOPS)
    spectrum.solved(network)
    monkeypatch.setattr(spectrum.leading, "Components", None)
    assert kuranet.inspect_network(kuranet.model.Model(network).network).critical_coupling > 0


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_kept_loop_needs_finite_values(tmp_path, value):
    with pytest.raises(InputError, match="from '0' to '0' has no finite weight"):
        kept([[value, 1], [1, 0]])
    with pytest.raises(InputError, match="from '0' to '0' has no length"):
        kept([[1, 1], [1, 0]], lengths=[[value, 1], [1, 0]])
    for name, corner in (("weights", 1), ("zero", 0), ("gap", value)):
        np.save(tmp_path / name, [[corner, 2], [2, 0]])
    path, options = tmp_path / "weights.npy", {"lengths": tmp_path / "gap.npy", "self_loops": "keep"}
    with pytest.raises(InputError, match=r"from '0' to '0' has no length.*--missing zero"):
        read_network(path, **options)
    for more in ({"missing": "zero"}, {"lengths": tmp_path / "zero.npy"}):
        assert read_network(path, **options | more).lengths.data.tolist() == [0, 2, 2]


@pytest.mark.parametrize("reader", [False, True])
@pytest.mark.parametrize(
    ("loop", "steps", "acts"),
    [
        ({}, [], False),
        ({"lag": 0.3}, [], True),
        ({"lag": np.pi}, [], False),
        ({"lag": 0.3}, [{"value": 0}], True),
        ({"delay": 0}, [], False),
        ({"delay": 0}, [{"mean": 2}], False),
        ({"delay": 1}, [], True),
        ({"delay": 1}, [{"mean": 2}], True),
        ({"delay": 1}, [{"mean": 0}], False),
        ({"delay": 1, "weight": 0}, [{"value": 1}], False),
        ({}, [{"value": 1}, {"value": 2}], True),
        ({}, [{"value": 1}, {"value": 0}], False),
        ({"length": 5}, [], False),
        ({"length": 5}, [{"speed": 2}], True),
        ({"length": 5}, [{"mean": 0}, {"mean": 2}], True),
        ({"length": 5}, [{"mean": 0}], False),
        ({"length": 0}, [{"speed": 2}], False),
        ({"length": 0}, [{"value": 1}, {"mean": 2}], False),
    ],
)
def test_a_note_names_the_flag_just_where_a_dropped_loop_would_act(tmp_path, reader, loop, steps, acts):
    rows = [{"source": "a", "target": "a", "weight": 1} | loop]
    rows.append({"source": "a", "target": "b"} | dict.fromkeys(["weight", *loop], 1))
    (frame := pd.DataFrame(rows)).to_csv(path := tmp_path / "edges.csv", index=False)
    graph = nx.from_pandas_edgelist(frame, edge_attr=True, create_using=nx.DiGraph)

    def built(self_loops):
        if reader:
            columns = {f"{name}s": name for name in loop.keys() & {"delay", "length"}}
            network = read_network(path, self_loops=self_loops, **columns)
        else:
            network = Network.from_networkx(graph, self_loops=self_loops, **{name: name for name in loop})
        for step in steps:
            network = network.with_delays(**step)
        return network

    assert (noted(built("drop")), noted(built("keep"))) == (acts, 0)
    # Nothing but its own loop drives the first node.
    phase = kuranet.integrate(built("keep"), [1, 1], [0.5], [0, 0], 5)[0, 0]
    assert (abs(phase - 5) > 1e-3) == acts


@pytest.mark.parametrize("name", ["inf_diagonal.csv", "na_diagonal_R.csv"])
@pytest.mark.parametrize("unweighted", [False, True])
def test_a_diagonal_without_numbers_cannot_be_kept(inputs, name, unweighted):
    with pytest.raises(InputError, match="no finite weight, so self-loops cannot be kept"):
        read_network(inputs / name, self_loops="keep", unweighted=unweighted)
