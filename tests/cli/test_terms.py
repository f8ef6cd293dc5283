"""The terms of the model, from flags and files to the tables and the answer."""

import doctest
import math
import runpy
import shlex
import shutil

import numpy as np
import pytest

from kuranet import open_results
from kuranet.pipeline.realization import open_realization
from kuranet.store.files import read_table, write_table
from project import ROOT

RULE = """import kuranet, pandas
pandas.read_csv("pair.csv")
open(__file__ + ".ran", "w").close()
rule = kuranet.Dynamics(lambda node: node.pace + 1, parameters={"pace": 0.0})
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pair.csv").write_text("source,target\na,b\nb,a\n")
    (tmp_path / "rule.py").write_text(RULE)
    return tmp_path


def test_the_manuals_example_has_both_branches_of_the_formula(kuranet, folder):
    page = (ROOT / "docs" / "your-model.md").read_text()
    example = shutil.copy(ROOT / "docs" / "examples" / "higher_order.py", folder)
    assert (folder / example).read_text() in page
    runpy.run_path(example, run_name="__main__")
    line, shown = page.replace("\\\n", "").partition("$ kuranet ")[2].partition("```")[0].split("\n", 1)
    printed = kuranet(*shlex.split(line))
    assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed
    table = open_results("loop").order_parameter
    k = table["coupling"].to_numpy()
    # Skardal and Arenas (2020), with K2 = 6. The jumps are at 2 going up, and at √48 − 6 going down.
    formula = np.sqrt((6 - k + np.sqrt(np.maximum((k + 6) ** 2 - 48, 0))) / 12)
    for column, jump in (("r", 2), ("r_downward", math.sqrt(48) - 6)):
        away = abs(k - jump) > 0.2
        np.testing.assert_allclose(table[column][away], (formula * (k > jump))[away], atol=0.02)


def test_a_drive_in_hertz_is_swept_with_noise_from_a_file(command, folder):
    (folder / "noise.csv").write_text("node,frequency,sigma\nb,7,0.02\na,7,0\n")
    printed = command(
        "analyze pair.csv --out out --hertz --frequency 10 --sigma noise.csv --harmonics 1,0.5+0.1j "
        "--forcing 4 --forcing-nodes a --sweep forcing-frequency=10.5,12 --couplings 0 --absolute "
        "--record none --transient 10 --duration 200"
    )
    results = open_results("out")
    stored = results.folder / "realizations" / "network" / "0" / "forcing_frequency=12"
    model = open_realization(stored / "network.npz", stored / "frequencies.parquet").model
    assert model.diffusion.tolist() == [0, 0.02**2 / 2]
    assert [c[0] for c in model.terms[1].coefficients] == [1, 0.5 + 0.1j]
    # One node of two locks, or else slips with the mean phasor x − √(x² − 1).
    slipping = math.pi - math.sqrt(math.pi**2 - 1)
    assert results.summary["entrainment_mean"].tolist() == pytest.approx([0.5, slipping / 2], abs=0.005)
    assert "read for each node from noise.csv" in printed


def test_a_rule_is_swept_and_rerun_when_edited_but_never_run_from_a_result(command, folder):
    line = "analyze pair.csv --out out --dynamics rule.py:rule --sweep pace=-3,2 --couplings 1 --record none"

    def rates():
        command(line)
        return open_results("out").nodes.groupby("dynamics_pace")["mean_frequency"].mean().to_dict()

    assert rates() == pytest.approx({-3: -2, 2: 3})
    stored = folder / "out" / "results" / "realizations" / "network" / "0" / "dynamics_pace=2"
    files = stored / "network.npz", stored / "frequencies.parquet"
    written = files[1].stat().st_mtime_ns
    (folder / "rule.py").write_text(RULE.replace("+ 1", "+ 2"))
    assert rates() == pytest.approx({-3: -1, 2: 4})
    assert files[1].stat().st_mtime_ns == written

    (folder / "rule.py.ran").unlink()
    table, metadata = read_table(files[1])
    metadata["parameters"]["dynamics"] = {"file": str(folder / "rule.py"), "name": "rule"}
    write_table(files[1], [table], metadata)
    assert not open_realization(*files).model.terms
    assert not (folder / "rule.py.ran").exists()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--forcing 1", "needs its frequency"),
        ("--harmonics 1,x", "harmonics.2"),
        ("--noise 1,2", "give --sweep noise=1,2"),
        ("--noise absent.csv", "no such file"),
        ("--sweep noise", "must look like"),
        ("--sweep noise=-1,1", "greater than or equal to 0"),
        ("--noise 1 --sweep sigma=1,2", "give only one"),
        ("--sweep harmonics.0=1,2", "from 1 to 32"),
        ("--dynamics rule.py", "FILE.py:NAME"),
        ("--dynamics rule.py:other", "its Dynamics are: rule"),
        ("--dynamics rule.py:rule --sweep pase=1,2", "no parameter 'pase'; it has pace"),
        ("--dynamics pair.csv:rule", "pair.csv, line 1 (source,target): NameError"),
        ("--hysteresis --protocol upward", "leave out --protocol"),
    ],
)
def test_a_bad_term_is_refused_before_any_job(command, folder, flags, cause):
    assert cause in command(f"analyze pair.csv --out out {flags}", status=2)
    assert not (folder / "out" / "results").exists()
