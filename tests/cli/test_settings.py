"""From flags and overlays to the config that the workflow receives."""

import json
import math

import pyarrow as pa
import pytest

from kuranet.cli import runner
from kuranet.cli.numbers import SPEEDS, TIMES, parse_list
from kuranet.pipeline.config import merge
from kuranet.pipeline.plan import Plan
from kuranet.store.files import stamp, write_table
from project import ROOT

K0 = 8 / (3 * math.pi)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pair.csv").write_text("source,target,weight,length\na,b,2,10\nb,a,2,30\n")
    return tmp_path


@pytest.fixture
def planned(command, folder, monkeypatch):
    """What `analyze` prints, and the example that it asks the workflow for."""

    def run(line, *more):
        layers = []
        monkeypatch.setattr(runner.Run, "execute", lambda self, **_: layers.extend(self.layers))
        text = command(f"analyze --out out {line}", *more)
        keys = merge(runner.read_config(ROOT / "config" / "config.yaml"), *layers)
        return text, Plan(keys, ROOT / "scripts").examples["network"]

    return run


@pytest.mark.parametrize(
    ("text", "units", "values"),
    [
        ("0:20ms:3", TIMES, [0, 0.01, 0.02]),
        ("0, 3, 6 ms", TIMES, [0, 0.003, 0.006]),
        ("5ms,1s", TIMES, [0.005, 1]),
        ("0.003", TIMES, [0.003]),
        ("5 m/s", SPEEDS, [5000]),
        ("5mm/s", SPEEDS, [5]),
        ("1:100:3:log", {}, [1, 10, 100]),
    ],
)
def test_lists_ranges_and_units(text, units, values):
    assert parse_list("--flag", text, units) == values


def test_the_units_and_conventions_are_applied_and_stated(command, folder):
    flags = "--lengths length --speed 5m/s --hertz --frequency 40 --sigma 2 --normalize input"
    found = json.loads(command(f"inspect pair.csv --json {flags}"))
    assert (found["noise"], found["mean_delay"], found["mean_length"]) == (2, pytest.approx(0.004), 20)
    assert found["reference_coupling"] == pytest.approx(2 * 2 / 1)  # 2D / λ
    text = command(f"inspect pair.csv {flags}")
    for words in ("all equal to 40 Hz", "D = 2 rad² a second", "mean 4 and longest 6 ms", "total input"):
        assert words in text
    in_hertz = json.loads(command("inspect pair.csv --json --hertz --centre 40"))
    assert in_hertz["critical_coupling"] == pytest.approx(math.tau * K0 / 2)


def test_lengths_without_effect_and_a_likely_slip_of_units_are_noted(command, folder):
    assert "no effect without" in command("inspect pair.csv --lengths length")
    assert "only 8e-05 cycles" in command(
        "inspect pair.csv --lengths length --speed 1e7 --hertz --frequency 40"
    )
    assert "200 cycles" in command("inspect pair.csv --lengths length --mean-delay 5 --hertz --frequency 40")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("inspect pair.csv --mean-delay 1", "--lengths"),
        ("inspect pair.csv --lengths length --mean-delay -1", "not negative"),
        ("inspect pair.csv --lengths length --mean-delay 1 --speed 1", "contradict"),
        ("inspect pair.csv --noise 1 --sigma 1", "contradict"),
        ("inspect pair.csv --noise -1", "--noise"),
        ("inspect pair.csv --frequency 1 --width 1", "contradict"),
        ("inspect pair.csv --column weight", "--frequencies"),
        ("inspect pair.csv --normalize rows", "one of nodes"),
        ("inspect pair.csv --delay 5us", "ms, s"),
        ("analyze pair.csv --out out --couplings 0:1:3:log", "cannot reach 0"),
        ("analyze pair.csv --out out --theory-only --duration 1", "needs the simulation"),
        ("analyze pair.csv --out out --sets-column side", "sets.file"),
        ("example pair.csv", "exists already"),
    ],
)
def test_a_setting_that_cannot_take_effect_is_refused(command, folder, line, message):
    assert message in command(line, status=2)


def test_an_overlay_beats_the_defaults_and_a_flag_beats_the_overlay(planned, folder):
    (folder / "more.yaml").write_text("frequencies: {distribution: lorentzian, width: 3}\nrealizations: 2\n")
    text, example = planned("pair.csv --config more.yaml --verbose")
    assert (example.frequencies.distribution, example.frequencies.width, example.realizations) == (
        "lorentzian",
        3,
        2,
    )
    assert "k_c       3\n" in text and "replaces" not in text
    text, example = planned("pair.csv --config more.yaml --width 5")
    assert (example.frequencies.distribution, example.frequencies.width) == ("lorentzian", 5)
    assert "A flag replaces frequencies.width of more.yaml" in text


@pytest.mark.parametrize("absolute", ["", "--absolute"])
def test_the_default_sweep_runs_from_zero_past_full_locking(planned, inputs, absolute):
    files = (inputs / "chain_grid.csv", "--frequencies", inputs / "chain_grid_power.csv")
    text, example = planned(f"--undirected --verbose {absolute}", *files)
    unit = 1 if absolute else float(text.split("Critical coupling k_c")[1].split()[0])
    couplings = example.couplings.values
    assert couplings[0] == 0 and 2.5 < couplings[-1] * unit < 10
    assert len(set(example.record.couplings) & set(couplings)) == 3


def test_the_example_file_holds_the_example_network(command, folder):
    import kuranet

    command("example brain.csv")
    read, made = kuranet.read_network("brain.csv", lengths="length"), kuranet.example_network()
    order = [read.labels.index(name) for name in made.labels]
    assert abs(read.lengths[order][:, order] - made.lengths).max() <= 0.05


def test_control_characters_never_reach_the_terminal(command, folder):
    (folder / "odd.csv").write_text("source,target,\x1b[2Jweight\na\x1b]0;x\x07,b,1\nb,c,x\x9b\n")
    for text in (command("inspect odd.csv --unweighted"), command("inspect odd.csv --weight 3", status=2)):
        assert text.replace("\n", "").isprintable()


def test_the_help_groups_its_options(command):
    text = command("analyze --help")
    assert (
        text.index("Natural frequencies:")
        < text.index("--hertz  ")
        < text.index("Weights, noise and delays:")
    )


def test_a_folder_of_the_first_release_keeps_its_default_sweep(planned, folder):
    values = [
        0.5,
        0.7,
        0.8,
        0.9,
        1,
        1.1,
        1.2,
        1.3,
        1.4,
        1.5,
        1.6,
        1.8,
        2,
        2.25,
        2.5,
        2.75,
        3,
        3.5,
        4,
        5,
        6,
        7,
        8,
        10,
    ]
    metadata = stamp(parameters={"couplings": {"unit": "critical", "values": values}})
    write_table(
        folder / "out/results/realizations/network/0/simulation.parquet", [pa.table({"r": [1]})], metadata
    )
    assert planned("pair.csv")[1].couplings.values == values
    assert planned("pair.csv --force")[1].couplings.values[0] == 0


def test_equal_frequencies_promise_synchrony_only_without_delays(command, folder):
    assert "any coupling above zero" in command("inspect pair.csv --frequency 1")
    assert "any coupling above zero" not in command("inspect pair.csv --frequency 1 --delay 2")


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--frequency 40 --mean-delay 5ms", "radians a second, not Hz: 40 is 6.37 Hz"),
        ("--centre 10 --delay 5ms", "10 is 1.59 Hz"),
        ("--speed 5m/s", "radians a second, not Hz"),
        ("--frequency 40 --hertz --mean-delay 0.005", "--mean-delay 0.005 was read as seconds"),
        ("--frequency 40 --hertz --speed 5", "--speed 5 was read as lengths a second"),
        (
            "--frequency 40 --hertz --delay 5ms --transient 200ms --duration 1000",
            "--duration 1000 was read as seconds",
        ),
        ("--frequency 40 --hertz --mean-delay 0:5ms:2 --duration 1s", None),
        ("--frequency 40 --mean-delay 0.005 --duration 1", None),
    ],
)
def test_a_flag_without_a_unit_beside_one_in_seconds_is_explained(planned, flags, said):
    text = planned(f"pair.csv --lengths length --absolute {flags}")[0]
    assert said in text if said else "Time is in seconds" not in text


@pytest.mark.parametrize(
    "flags",
    [
        "--realizations 100000000",
        "--realizations 1000 --lengths length --mean-delay 0:1:1000",
        "--duration 1e15",
        "--duration 10 --step 1e-13",
        "--cores 100000000",
        "--delay 1e12",
    ],
)
def test_a_count_beyond_its_limit_is_refused(command, folder, flags):
    message = command(f"analyze pair.csv --out out {flags}", status=2)
    assert "limit" in message or "100000" in message
    assert not (folder / "out" / "results").exists()


def test_advice_on_the_frequencies_can_be_followed_beside_a_binary_network(command, folder, inputs):
    (folder / "rates.csv").write_text("node\tfrequency\n1\t1,000\n2\t2,000\n3\t3,000\n4\t4,000\n")
    line = f"inspect {inputs / 'weights_from_1.mat'} --frequencies rates.csv"
    assert "--decimal" in command(line, status=2)
    assert "centre 2.5 " in command(line, "--decimal", ",")


def test_dropped_loops_are_noted_where_a_flag_delays_them(command, folder):
    (folder / "loop.csv").write_text("source,target\na,b\nb,a\na,a\n")
    assert "--self-loops keep" in command("inspect loop.csv --delay 1")
    for flags in ("", "--delay 1 --self-loops keep"):
        assert "--self-loops keep" not in command(f"inspect loop.csv {flags}")
