"""The guard on a user's folder, and the one reading of a large file."""

import shutil

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from kuranet import InputError
from kuranet.cli.progress import builds
from kuranet.cli.runner import Run
from kuranet.pipeline import importing


def analysis(out, file, **keys):
    example = {"network": {"file": str(file)}, "simulate": False, "theories": ["dmft"]}
    settings = {"run": ["network"], "claims": False, "realizations": 2, "style": {"dpi": 50}}
    return Run(out, settings | {"examples": {"network": example}} | keys)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and ".snakemake" not in path.parts)
    return {path: path.read_bytes() for path in files}


@pytest.fixture(scope="module")
def analysed(tmp_path_factory):
    """A network large enough to be shared, analysed with no home to write in and its file read beforehand."""
    folder = tmp_path_factory.mktemp("analysed")
    np.save(file := folder / "dense.npy", np.random.default_rng(0).random((150, 150)))
    network = importing.read_shared({"file": str(file)}, None, folder / "out")
    (cached,) = (folder / "out" / importing.CACHE).glob("*.npz")
    with pytest.MonkeyPatch.context() as patch:
        for name in ("XDG_CACHE_HOME", "XDG_CONFIG_HOME", "MPLCONFIGDIR"):
            patch.delenv(name, raising=False)
        patch.setenv("HOME", str(file))  # Not even root can make a folder in a file.
        patch.setenv("TMPDIR", str(folder))
        patch.setattr("tempfile.tempdir", None)
        inode = cached.stat().st_ino
        assert analysis(folder / "out", file).execute(["tables"])
    return folder, network, inode


def test_a_file_is_read_and_stored_once(analysed):
    folder, network, inode = analysed
    stored = list(folder.glob("out/results/realizations/network/*/network.npz"))
    assert [path.stat().st_ino for path in stored] == [inode, inode]
    assert (sparse.load_npz(stored[1]) != network.matrix).nnz == 0


def test_the_stored_network_is_not_solved_again(analysed, monkeypatch):
    from kuranet.analysis.diagnostics import examine
    from kuranet.analysis.ranking import importance
    from kuranet.pipeline.realization import open_realization

    folder = analysed[0] / "out" / "results" / "realizations" / "network" / "1"
    monkeypatch.setattr("kuranet.spectrum.leading.Components", None)
    drawn = open_realization(folder / "network.npz", folder / "frequencies.parquet")
    found = examine(drawn.network, drawn.distribution)
    assert len(importance(drawn.network).nodes) == 150
    assert found.leading_eigenvalue == pytest.approx(
        np.linalg.eigvals(drawn.network.matrix.toarray()).real.max()
    )


@pytest.mark.parametrize(("limit", "sought"), [(150 * 149, True), (150 * 149 - 1, False)])
def test_full_locking_is_sought_up_to_a_size(analysed, monkeypatch, tmp_path, limit, sought):
    from kuranet.pipeline import describing

    monkeypatch.setattr(describing, "FULL_LOCKING_EDGES", limit)
    folder, output = analysed[0] / "out" / "results" / "realizations" / "network" / "0", tmp_path / "row"
    files = (folder / "network.npz", folder / "frequencies.parquet", output)
    describing.describe_network({"seed": 0, "full_locking": True}, "network", 0, *files)
    row = pd.read_parquet(output).iloc[0]
    assert (row["full_locking_coupling"] > 0) == sought
    assert ("not sought" in str(row["no_full_locking"])) != sought


def test_force_replaces_all_but_only_in_earnest(analysed, inputs, tmp_path):
    out, other = shutil.copytree(analysed[0] / "out", tmp_path / "out"), inputs / "unordered_ids.txt"
    (out / "results" / "tables" / "notes.txt").write_text("mine")
    before = contents(out)
    assert analysis(out, other).execute(extra="-pn", force=True) is False
    with pytest.raises(InputError, match="realizations"):
        analysis(out, other, realizations=0).execute(force=True)
    assert contents(out) == before

    (out / "results" / ".input.json").unlink()
    with pytest.raises(InputError, match="--force"):
        analysis(out, other).execute()
    assert analysis(out, other, realizations=1).execute(["tables"], force=True)
    assert pd.read_parquet(out / "results" / "tables" / "networks.parquet")["nodes"].tolist() == [3]
    assert [path.name for path in out.glob("results/realizations/*/*")] == ["0"]
    assert [path.stat().st_size < 10_000 for path in (out / importing.CACHE).glob("*.npz")] == [True]
    assert (out / "results" / "tables" / "notes.txt").exists()


def test_the_first_releases_record_names_the_same_input(inputs, tmp_path):
    (file := tmp_path / "mine.csv").write_text("source,target,weight\na,b,2\nb,c,3\nc,a,1\nc,b,1\n")
    shutil.copytree(inputs / "format1", tmp_path / "results" / "realizations" / "network" / "0")
    run = analysis(tmp_path, file)
    record = tmp_path / "record"
    assert run._stored_identity(record) == run._identity()
    checksum = run._identity()["file"]
    record.write_text(
        f'{{"file": "{checksum}", "rows": "sources", "where": [], "header": null, "frequencies": null}}'
    )
    assert run._stored_identity(record) == run._identity()


@pytest.mark.parametrize(
    ("extra", "expected"), [("--retries 1 -R simulation", True), ("--dry", False), ("--dag", False)]
)
def test_which_options_build(extra, expected):
    assert builds(["--cores", "1", *extra.split()]) == expected
