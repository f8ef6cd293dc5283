"""``kuranet fit``, for one subject and for a cohort."""

import doctest
import re
import shlex

import numpy as np
import pandas as pd
import pytest

import kuranet as library
import plain_brain as plain
from project import ROOT, opening_of

QUICK = "--couplings 0.1,0.3,0.6 --noise 0.04 --duration 300 --transient 50"
DECIMAL = r"\d+\.\d+"
ODD = "../$(touch x) {0} <b>'é"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").mkdir()
    weights, lengths = plain.connectome(8)
    for name, array in {"weights": weights.T, "lengths": lengths}.items():
        np.save(f"data/{name}.npy", array)
    for seed in range(2):
        np.save(f"data/{seed}.npy", plain.scan(weights, np.linspace(0.1, 0.5, 8), 0.3, 0.04, 300, seed=seed))
    return tmp_path


def test_a_cohort_survives_bad_subjects_and_a_new_one_costs_only_itself(command, folder):
    columns = ["subject", "weights", "bold", "tr", "test_bold"]
    rows = [
        ["007", "weights.npy", "0.npy", "1", "1.npy"],
        [ODD, "weights.npy", "1.npy", "1000ms", ""],
        ["late", "weights.npy", "late.npy", "1", ""],
        ["untimed", "weights.npy", "0.npy", "", ""],
    ]
    pd.DataFrame(rows, columns=columns).to_csv("data/subjects.csv", index=False)
    line = f"fit --subjects data/subjects.csv --out out {QUICK}"
    said = command(line, status=2)
    assert re.search("'late' could not be fitted: .*late.npy", said)
    assert re.search("'untimed' could not be fitted: .*never guessed", said)
    results, network = library.open_results("out"), library.read_network("data/weights.npy")
    assert results.fits.subject.tolist() == ["007", ODD]
    assert results.fit_failures.subject.tolist() == ["late", "untimed"]
    assert {path.name for path in folder.iterdir()} == {"data", "out"}
    assert len([*folder.glob("out/results/subjects/*/fits.parquet")]) == 4
    page = (results.folder / "report.html").read_text()
    assert page.count("<img") == 4
    assert "untimed" in opening_of(results.folder)
    assert "&lt;b&gt;&#x27;é" in page
    assert "<b>'é" not in page
    assert "untimed" in page

    options = {"couplings": [0.1, 0.3, 0.6], "noises": [0.04], "duration": 300, "transient": 50}
    wanted = library.fit(network, np.load("data/0.npy"), 1, test_scan=np.load("data/1.npy"), **options)
    assert results.fits.iloc[0][wanted.best.index].to_dict() == pytest.approx(wanted.best.to_dict())

    def written():
        return {path: path.stat().st_mtime_ns for path in folder.glob("out/results/subjects/*/fits.parquet")}

    before = written()
    np.save("data/late.npy", np.load("data/0.npy").T)
    pd.DataFrame([*rows[2::-1], ["new", *rows[1][1:]]], columns=columns).to_csv(
        "data/subjects.csv", index=False
    )
    printed = command(line)
    assert {path.parent.name for path, _ in written().items() - before.items()} == {"late", "new"}
    assert library.open_results("out").fits.subject.tolist() == ["late", ODD, "007", "new"]
    assert library.answer(library.open_results("out"))[0] in " ".join(printed.split())


def test_the_manuals_subject_prints_what_the_page_shows_and_is_not_replaced_unasked(kuranet, command):
    page = (ROOT / "docs" / "brain-scans.md").read_text()
    block = page.partition("```console\n")[2].partition("```")[0]
    for entry in block.split("$ kuranet ")[1:]:
        line, shown = entry.split("\n", 1)
        printed = kuranet(*shlex.split(line))
        words = (re.sub(DECIMAL, "#", text) for text in (shown, printed))
        assert doctest.OutputChecker().check_output(*words, doctest.ELLIPSIS), printed
    # A last digit of the spectrum gives other runs, which may choose a neighbour on the ridge.
    fit, baseline, total, _, noise, test, _ = map(float, re.findall(DECIMAL, shown))
    best = library.open_results("fit").fits.iloc[0]
    assert [fit, baseline, test] == pytest.approx(
        [best.correlation, best.baseline, best.test_correlation], abs=0.03
    )
    assert best.total_coupling_low <= total <= best.total_coupling_high
    assert best.noise_low <= noise <= best.noise_high
    exec(re.search("```python\n(.*?)```", page, re.DOTALL)[1], scope := {"kuranet": library})
    assert scope["found"].best.correlation == pytest.approx(best.correlation)
    assert "several times too low" in opening_of("fit/results")
    assert "another input" in command("fit data/weights.npy --bold data/0.npy --tr 1 --out fit", status=2)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("data/weights.npy --bold data/0.npy", "--tr, the seconds"),
        ("data/weights.npy --bold data/0.npy --tr 0,72", "one value"),
        ("data/weights.npy --bold data/0.npy --tr 100ms", "too short for the band"),
        ("data/weights.npy --bold data/lengths.npy --tr 1", "is square"),
        ("data/weights.npy --bold data/0.npy --test-bold data/0.npy --tr 1", "the same as the first"),
        ("data/weights.npy --bold data/0.npy --tr 1 --hertz", "need frequencies"),
        ("data/weights.npy --connectivity data/lengths.npy", "no spectrum"),
        ("data/weights.npy --connectivity covariance.npy --frequency 0.3", "covariance"),
        ("data/weights.npy --subjects twice.csv", "leave out FILE"),
        ("--subjects twice.csv", "'a' is also in line 2"),
        ("--subjects timed.csv --tr 0.72", "--tr contradicts the table"),
    ],
)
def test_a_refusal_comes_before_any_work(command, folder, line, cause):
    (folder / "twice.csv").write_text("subject,weights,bold\na,w,b\na,w,c\n")
    np.save("covariance.npy", np.cov(np.load("data/0.npy").T * np.arange(1, 9)[:, None]))
    (folder / "timed.csv").write_text("subject,weights,bold,tr\na,w,b,2\n")
    assert cause in command(f"fit {line} --out out", status=2)
    assert not (folder / "out" / "results").exists()
