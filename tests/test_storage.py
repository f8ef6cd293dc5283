import numpy as np
import pyarrow as pa
import pytest
from scipy import sparse

from kuranet import InputError
from kuranet.pipeline.realization import open_realization
from kuranet.pipeline.tabulating import tabulate_example, tabulate_nodes
from kuranet.store.files import FORMAT_VERSION, read_matrix, read_table, stamp, write_matrix, write_table

MATRIX = sparse.random_array((40, 40), density=0.3, format="csr", rng=0)
TABLE = pa.table({"r": np.random.default_rng(0).random(500)})
KINDS = {
    "network.npz": (lambda path, metadata: write_matrix(path, MATRIX, metadata), read_matrix),
    "table.parquet": (lambda path, metadata: write_table(path, [TABLE], metadata), read_table),
}


def test_scipy_opens_the_matrix(tmp_path):
    write_matrix(tmp_path / "network.npz", MATRIX, stamp())
    assert (sparse.load_npz(tmp_path / "network.npz") != MATRIX).nnz == 0
    assert (read_matrix(tmp_path / "network.npz") != MATRIX).nnz == 0


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize(
    "harm", [lambda data: b"", lambda data: data[:-30], lambda data: data[:600] + b"????" + data[604:]]
)
def test_damage_is_named_with_its_cure(tmp_path, name, harm):
    write, read = KINDS[name]
    write(tmp_path / name, stamp())
    (tmp_path / name).write_bytes(harm((tmp_path / name).read_bytes()))
    with pytest.raises(InputError, match=f"(?s){name} is damaged.*Delete it"):
        read(tmp_path / name)


@pytest.mark.parametrize("name", KINDS)
def test_a_newer_format_is_refused(tmp_path, name):
    write, read = KINDS[name]
    write(tmp_path / name, stamp(format_version=FORMAT_VERSION + 1))
    with pytest.raises(InputError, match=r"newer.*Upgrade kuranet"):
        read(tmp_path / name)


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path):
    def failing():
        yield TABLE.slice(0, 1)
        raise OSError("No space left on device")

    write_table(tmp_path / "table.parquet", [TABLE], stamp())
    with pytest.raises(OSError, match="No space"):
        write_table(tmp_path / "table.parquet", failing(), stamp())
    assert [path.name for path in tmp_path.iterdir()] == ["table.parquet"]
    assert read_table(tmp_path / "table.parquet")[0].equals(TABLE)


def test_format_1_as_first_released_still_opens(inputs, tmp_path):
    folder = inputs / "format1"
    stored = open_realization(folder / "network.npz", folder / "frequencies.parquet")
    assert stored.network.labels == ["a", "b", "c"]
    assert stored.network.matrix.toarray().tolist() == [[0, 0, 1], [2, 0, 1], [0, 3, 0]]
    assert stored.unit == pytest.approx(8 / (3 * np.pi) / 2.355301)

    curves = [folder / "simulation.parquet", folder / "tat.parquet"]
    outputs = [tmp_path / name for name in ("order_parameter", "summary", "networks", "nodes")]
    tabulate_example({"seed": 0}, curves, [folder / "properties.parquet"], *outputs[:3])
    tabulate_nodes({"seed": 0}, curves, outputs[3])
    assert [len(read_table(path)[0]) for path in outputs] == [6, 6, 1, 18]
