"""A MATPOWER case's generation less demand as frequencies."""

import gzip

import h5py
import numpy as np
import pytest
import scipy.io

from kuranet import InputError, Network, full_locking_coupling, read_frequencies, read_network
from kuranet.readers.power import is_case

BUS = [[30, 1, 90, 0], [10, 3, 0, 0], [40, 4, 7, 0], [20, 2, 24, 0]]
# Two run at bus 10 and one at 20. The others are off, or at the isolated bus.
GEN = [
    [bus, output, 0, 0, 0, 1, 100, status]
    for bus, output, status in [(10, 60, 1), (10, 20, 2), (20, 40, 1), (20, 500, 0), (30, 9, -1), (40, 5, 1)]
]
BRANCH = [[10, 20, 0, 0.5], [20, 30, 0, 0.25]]
FIELDS = {"baseMVA": 50, "bus": BUS, "gen": GEN, "branch": BRANCH}
# 120 MW are made and 114 MW used, so each of three buses gives up 2 MW.
POWER = {"10": 78 / 50, "20": 14 / 50, "30": -92 / 50}


def text(**changes):
    def spelt(value):
        rows = isinstance(value, list) and "".join(" ".join(map(str, row)) + ";\n" for row in value)
        return value if rows is False else f"[\n{rows}]"

    fields = {name: value for name, value in (FIELDS | changes).items() if value is not None}
    return "function mpc = grid\n" + "".join(f"mpc.{name} = {spelt(v)};\n" for name, v in fields.items())


def power(path, network=None, **options):
    network, notes = network or read_network(path), []
    values = read_frequencies(path, network, note=notes.append, **options)
    return dict(zip(network.labels, values, strict=True)), "\n".join(notes)


def test_the_values_and_what_is_said(saved):
    values, notes = power(saved(text()))
    assert values == pytest.approx(POWER)
    for part in (
        "generation (120 MW) less demand (114 MW)",
        "514 MW at 3 generator(s)",
        "7 MW at 1 bus(es)",
        "+6 MW over 3 bus(es), or +2 MW each",
        "ignores losses, voltage magnitudes",
    ):
        assert part in notes
    assert "DC" not in notes
    assert "unsolved" not in notes
    assert "DC lines" in power(saved(text(dcline=[[10, 30, 1, 5]])))[1]
    assert "unsolved" in power(saved(text(gen=GEN[:1])))[1]


@pytest.mark.parametrize(
    "content",
    [
        text().replace("mpc.", "").replace("mpc =", "[baseMVA, bus, gen, branch] ="),
        text().replace("mpc", "grid"),
        text(baseMVA="1.5e2 * 2/6"),
        text()
        .replace("10 60", "10 ... the first\n 60")
        .replace(";\n2", "; ...\n2")
        .replace("= [", "= ...\n["),
        text().replace("10 60", "% 10 1 0 0 0 1 100 1;\n10 60") + "%{\nmpc.baseMVA = 1;\n%}\n% mpc.gen = [];",
        text() + "mpc.gen(k == 1, PMAX) = mpc.gen(k, PG);\nmpc.bus(:, [QD 5]) = 0;\nmpc.gencost(1, 2) = 0;",
        text(gen=[*GEN, [99, 1, 0, 0, 0, 1, 100, 0]]),
        text().replace("\n", "\r\n").encode("utf-16"),
        gzip.compress(text().encode()),
    ],
    ids=[
        "version 1",
        "name",
        "product",
        "continued",
        "comments",
        "other columns",
        "unlisted",
        "UTF-16",
        "gzip",
    ],
)
def test_other_spellings(saved, content):
    assert is_case(path := saved(content))
    assert power(path)[0] == pytest.approx(POWER)


def test_saved_cases(tmp_path):
    path = tmp_path / "grid.mat"
    for content in ({"mpc": FIELDS}, {"results": FIELDS}, FIELDS):
        scipy.io.savemat(path, content)
        assert is_case(path)
        assert power(path)[0] == pytest.approx(POWER)
    with h5py.File(path, "w", userblock_size=512) as file:
        file.update({f"mpc/{name}": np.atleast_2d(value).T for name, value in FIELDS.items()})
    path.write_bytes(b"MATLAB 7.3" + path.read_bytes()[10:])
    assert is_case(path)
    assert power(path)[0] == pytest.approx(POWER)

    scipy.io.savemat(path, {"mpc": FIELDS, "half": FIELDS | {"baseMVA": 100}})
    assert "took the power from 'mpc'" in power(path)[1]
    assert power(path, variable="half")[0]["10"] == pytest.approx(0.78)
    with pytest.raises(InputError, match="no case 'other'"):
        power(path, variable="other")
    for gen, cause in (
        ([], "missing or empty"),
        ([[10, 1]], "8 columns"),
        ([[10, *[np.nan] * 7]], "finite PG"),
    ):
        scipy.io.savemat(path, {"mpc": FIELDS | {"gen": gen}})
        with pytest.raises(InputError, match=cause):
            power(path, read_network(path))


def test_each_island_shares_its_own_imbalance(saved):
    bus, branch = [*BUS, [50, 1, 3, 0], [60, 1, 1, 0]], [*BRANCH, [50, 60, 0, 1]]
    values, notes = power(saved(text(bus=bus, branch=branch)))
    assert values == pytest.approx(POWER | {"50": -1 / 50, "60": 1 / 50})
    assert "-4 MW over 2 bus(es) with bus 50" in notes


def test_buses_are_matched_by_number(saved):
    path = saved(text())
    values, notes = power(path, Network.from_edges([0], [1], [1], labels=["20", "10"]))
    assert values == pytest.approx({"20": -32 / 50, "10": 32 / 50})
    assert "not in the network: '30'" in notes
    with pytest.raises(InputError, match=r"no bus in service for 1 node\(s\): '40'"):
        power(path, Network.from_edges([0], [1], [1], labels=["40", "10"]))


CODE = [
    "mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;",
    "mpc.bus(:, ...\n 3) = 0;",
    "mpc.bus(:, 3:4) = 0;",
    "if off, mpc.gen(mpc.gen(:, 1) == 10, GEN_STATUS) = 0; end",
    "mpc.gen(2, :) = [];",
    "mpc.gen(2, column) = 0;",
    "mpc.gen = [mpc.gen; more];",
    "mpc.baseMVA = 10;",
    "mpc = scale_load(2, mpc);",
]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        *((text(baseMVA=base), "must set baseMVA") for base in (None, 0, -1, "1/0", "Sbase / 1e6", "50+50")),
        *((text(gen=gen), "gen table is missing or empty") for gen in (None, [])),
        (text(gen=[[10, 5]]), "at least 8"),
        (text().replace("10 60", "10 P1"), "line 10: .* 'P1' is not a number"),
        (text(gen=[[99, *GEN[0][1:]]]), "bus 99, which is not listed"),
        (text(bus=[*BUS, [40, 4, 0, 0]]), "bus 40 is listed twice"),
        (text(gen="units"), "never run"),
        (text(gen="[10 5 0 0 0 1 100 1] * 2"), "never run"),
        *((text() + code, "never run") for code in CODE),
    ],
    ids=lambda value: value[-25:],
)
def test_a_fault_in_the_power_leaves_the_network_readable(saved, content, cause):
    network = read_network(path := saved(content))
    with pytest.raises(InputError, match=cause):
        power(path, network)


@pytest.mark.parametrize(
    "option", [{"column": 2}, {"sheet": 1}, {"header": False}, {"decimal": "."}, {"variable": "mpc"}]
)
def test_idle_options_are_refused(saved, option):
    with pytest.raises(InputError, match=f"--{next(iter(option))} does not apply to a MATPOWER case"):
        power(saved(text()), **option)


def test_what_is_no_case(saved, tmp_path):
    scipy.io.savemat(matrix := tmp_path / "a.mat", {"A": np.eye(4)})
    assert not any(map(is_case, (matrix, tmp_path, tmp_path / "absent.m", "\0")))
    for content in ("", "bus,to\n1,2\n", matrix.read_bytes()[:150], b"\x1f\x8b?", b"%PDF-", b"PK\x03\x04"):
        assert not is_case(saved(content, "case.m"))


@pytest.mark.parametrize(
    ("name", "coupling"), [("case39", 0.16689), ("case118", 0.18935), ("case300", 0.39868)]
)
def test_published_cases(real_networks, name, coupling):
    grid = read_network(path := real_networks / f"{name}.m")
    assert full_locking_coupling(grid, power(path, grid)[0]) == pytest.approx(coupling, abs=5e-6)


def test_against_a_table_of_the_same_power(real_networks):
    grid = read_network(real_networks / "ieee118.csv", undirected=True)
    table = power(real_networks / "ieee118_P.csv", grid)[0]
    assert power(real_networks / "case118.m", grid)[0] == pytest.approx(table, abs=1e-5)
