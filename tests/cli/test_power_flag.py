"""--power: a MATPOWER case as the source of its own frequencies."""

import json

import pytest
import scipy.io

CASE = {
    "baseMVA": 100,
    "bus": [[1, 3, 0, 0], [2, 1, 48, 0]],
    "gen": [[1, 52, 0, 0, 0, 1, 100, 1]],
    "branch": [[1, 2, 0, 0.5]],
}


@pytest.fixture(params=["m", "mat"])
def case(request, tmp_path):
    path = tmp_path / f"case.{request.param}"
    if request.param == "mat":
        scipy.io.savemat(path, {"mpc": CASE})
    else:
        text = "".join(f"mpc.{name} = {value};\n" for name, value in CASE.items())
        path.write_text(text.replace("], [", "; ").replace("[[", "[").replace("]]", "]"))
    return path


def test_the_flag_names_the_case_as_the_frequencies(kuranet, case):
    found = json.loads(kuranet("inspect", case, "--power", "--json"))
    assert found == json.loads(kuranet("inspect", case, "--frequencies", case, "--json"))
    assert "+4 MW over 2 bus(es)" in str(found["notes"])
    assert "--power" not in str(found["notes"])


def test_a_note_names_the_flag_where_frequencies_are_drawn(kuranet, case):
    assert kuranet("inspect", case).count("--power") == 1
    assert "--power" not in kuranet("inspect", case, "--frequency", 1)


def test_the_power_comes_from_the_chosen_case(kuranet, tmp_path):
    scipy.io.savemat(path := tmp_path / "two.mat", {"mpc": CASE, "other": CASE | {"baseMVA": 25}})
    assert "baseMVA = 25" in kuranet("inspect", path, "--power", "--variable", "other", "--json")


@pytest.mark.parametrize(
    "rival",
    [
        "--frequencies a",
        "--frequency 0",
        "--distribution a",
        "--centre 0",
        "--width 1",
        "--column 2",
        "--hertz",
    ],
)
def test_contradictions(command, rival):
    assert f"--power and {rival.split()[0]} contradict" in command(f"inspect a.m --power {rival}", status=2)


def test_power_is_not_in_hertz(kuranet, case):
    assert "--hertz does not apply" in kuranet("inspect", case, "--frequencies", case, "--hertz", status=2)


def test_a_file_that_is_no_case(kuranet, tmp_path):
    (path := tmp_path / "edges.csv").write_text("a,b\nb,a\n")
    assert "--power needs a MATPOWER case" in kuranet("inspect", path, "--power", status=2)
    assert "--power" not in kuranet("inspect", path)
    assert "no such file" in kuranet("inspect", tmp_path / "absent.m", "--power", status=2)
