"""`analyze` loses nothing of the user's, shows nothing stale, and passes on every note."""

import fcntl
import html
import shutil
import signal
import subprocess
import sys
import time

import pandas as pd
import psutil
import pytest

from kuranet.store.files import read_metadata

SMALL = "--realizations 1 --couplings 0.5,3 --config few.yaml"
FIRST = "realizations/network/0"


def prepare(folder):
    (folder / "a.csv").write_text("source,target,weight\na,b,2\nb,c,3\nc,a,1\nc,b,1\n")
    (folder / "b.csv").write_text("source,target\nx,y\ny,x\n")
    (folder / "few.yaml").write_text("{theories: [tat, rotating], style: {dpi: 50}}")
    return folder


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = prepare(tmp_path_factory.mktemp("finished"))
    line = f"-m kuranet analyze a.csv --out out {SMALL}"
    subprocess.run([sys.executable, *line.split()], cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture
def results(finished, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(finished, tmp_path, dirs_exist_ok=True))
    return tmp_path / "out" / "results"


def plant(results, names):
    for name in names:
        (path := results / name).parent.mkdir(parents=True, exist_ok=True)
        if path.suffix == ".parquet":
            pd.DataFrame({"mine": [name]}).to_parquet(path)
        else:
            path.write_text(f"my own {name}")
    return {name: (results / name).read_bytes() for name in names}


def test_force_removes_only_what_kuranet_wrote(command, results):
    shutil.copytree(results / "realizations/network", results / "realizations/backup")
    copies = {
        "tables/summary.parquet": "tables/summary_monday.parquet",
        "figures/network.png": "figures/for_the_talk.png",
        "figures/network.pdf": "figures/figure2.pdf",
        f"{FIRST}/tat.parquet": f"{FIRST}/tat_before.parquet",
        "logs/report.log": "logs/kept.log",
    }
    for name, copy in copies.items():
        shutil.copy(results / name, results / copy)
    mine = plant(
        results,
        [
            *("logs/notes.txt", "logs/network/0/mine.log", "report/draft.html", "tables/mine.parquet"),
            *(f"{FIRST}/notes.md", f"{FIRST}/dpt.parquet", "tables/examples/network/mine.parquet"),
            *("tables/studies/mine/summary.parquet", "tables/recordings.parquet", "claims.md"),
        ],
    )
    mine |= {
        name: (results / name).read_bytes()
        for name in (*copies.values(), "realizations/backup/0/tat.parquet")
    }
    command(f"analyze b.csv --out out {SMALL} --theory-only --force")
    assert {name: (results / name).read_bytes() for name in mine if (results / name).exists()} == mine
    for name in (f"{FIRST}/simulation.parquet", f"{FIRST}/phases.parquet", "logs/network/0/simulation.log"):
        assert not (results / name).exists()


def test_a_users_file_in_the_place_of_a_result_is_moved_aside(command, results):
    mine = plant(results, ["tables/summary.parquet", "figures/network.png", "report.html"])
    command(f"analyze a.csv --out out {SMALL}")
    for name, content in mine.items():
        assert (results / name).read_bytes() != content
        assert [path.read_bytes() for path in results.glob(f"{name}?*")] == [content]


def test_force_does_not_remove_its_own_input(command, results):
    stored = results / FIRST / "network.npz"
    before = stored.read_bytes()
    assert "copy it" in command(f"analyze {stored} --out out {SMALL} --force", status=2)
    assert stored.read_bytes() == before


def test_the_old_answer_is_not_printed_under_new_settings(command, results):
    text = command(f"analyze a.csv --out out {SMALL} --noise 2", "--snakemake=--until simulation")
    assert "D = 2" in text
    assert "global order R" not in text and "report.html" not in text
    assert "no answer yet" in text
    assert "the global order R" in command(f"analyze a.csv --out out {SMALL} --noise 2")


def test_dropped_results_do_not_stay_beside_a_new_network(command, results):
    command(f"analyze a.csv --out out {SMALL} --noise 0.1 --record none")
    stored = {path.stem: read_metadata(path) for path in (results / FIRST).glob("*.parquet")}
    assert stored.keys() == {"frequencies", "properties", "simulation", "rotating"}
    assert {metadata["model"]["noise"] for metadata in stored.values()} == {0.1}


def test_a_look_at_the_theories_costs_no_simulation(command, results):
    simulation = results / FIRST / "simulation.parquet"
    written = simulation.stat().st_mtime_ns
    command(f"analyze a.csv --out out {SMALL} --couplings 1,2 --theory-only")
    assert not (results / FIRST / "phases.parquet").exists()
    command(f"analyze a.csv --out out {SMALL}")
    assert simulation.stat().st_mtime_ns == written


def test_every_note_reaches_the_screen_and_the_report(command, tmp_path, monkeypatch):
    monkeypatch.chdir(prepare(tmp_path))
    (tmp_path / "sets.csv").write_text("node,set\na,x\nb,x\nc,y\nstray_set,y\n")
    (tmp_path / "rates.csv").write_text("node,frequency\na,1\nb,2\nc,4\nstray_rate,3\n")
    line = "--sets sets.csv --frequencies rates.csv --noise 0.1 --step 1s --duration 20 --absolute"
    for _ in ("run", "up to date"):
        text = " ".join(command(f"analyze a.csv --out out {SMALL} {line}").split())
        page = html.unescape((tmp_path / "out/results/report.html").read_text())
        for words in ("stray_set", "stray_rate", "step of 1 is not stable", "radians a second, not Hz"):
            assert text.count(words) == 1 and words in page, words


@pytest.mark.parametrize("sent", [signal.SIGTERM, signal.SIGKILL, signal.SIGINT])
def test_jobs_end_with_the_command(command, tmp_path, monkeypatch, sent):
    monkeypatch.chdir(prepare(tmp_path))
    (tmp_path / "long.yaml").write_text("{theories: [], simulation: {max_steps: 1000000000000}}")
    line = "analyze a.csv --out out --couplings 1 --realizations 3 --record none --config long.yaml"
    process = psutil.Popen(
        [sys.executable, "-m", "kuranet", *line.split(), "--duration", "1e9"],
        # Tests that a shell runs in the background would pass on its order to ignore Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not list(tmp_path.glob("out/results/logs/network/*/simulation.log")):
        assert process.poll() is None
        time.sleep(0.05)
    family = process.children(recursive=True)
    try:
        process.send_signal(sent)
        assert process.wait(60)
        psutil.wait_procs(family, timeout=20)
        assert not [one for one in family if one.is_running() and one.status() != psutil.STATUS_ZOMBIE]
        with (tmp_path / "out" / ".kuranet" / "lock").open() as lock:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    finally:
        for one in filter(psutil.Process.is_running, family):
            one.kill()
    assert "the global order R" in command(line, "--duration", "10")
