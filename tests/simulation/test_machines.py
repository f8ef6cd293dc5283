"""What must not depend on the machine: its BLAS kernel, its SIMD level, and the state of its cache."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

TABLES = """
import hashlib
import numpy as np
from kuranet import Network, simulate_curve

rng, digest = np.random.default_rng(0), hashlib.sha256()
weights = (rng.random((40, 40)) < 0.3) * rng.random((40, 40))
frequencies = np.append(rng.uniform(-1, 1, 39), 200)
cases = [(weights, None, 0), (weights + 0.5j * weights.T, None, 0), (weights, weights.T, 0.1)]
for matrix, delays, noise in cases:
    network = Network.from_matrix(matrix, rows="targets", delays=delays)
    settings = {"noise": noise, "duration": 40, "sets": np.arange(40) % 2, "phase_locking": bool(noise)}
    curve = simulate_curve(network, frequencies, [0.2, 0.3], **settings)
    for array in (*curve.columns.values(), *curve.set_r.values(), curve.fields, curve.mean_frequencies):
        digest.update(array.tobytes())
print(digest.hexdigest(), hashlib.sha256(curve.phase_locking.tobytes()).hexdigest())
"""
SMALL_KERNEL = """
import numpy as np
from kuranet.simulation.lanes import share_time

weights = np.zeros((3, 1))
share_time(np.array([[0.0], [0.0], [4.0]]), weights)
print(*weights[:, 0], "loaded" if share_time.stats.cache_hits else "compiled")
"""
DENSE_SIGNS = """
import numpy as np
from kuranet import Network, record

rng = np.random.default_rng(0)
network = Network.from_matrix(rng.choice([0, 1, 1, -1], (300, 300)), rows="targets")
print(record(network, rng.normal(size=300), 0.05, [0, 1]).phases[-1].tolist())
"""


def output(code, **variables):
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    run = subprocess.run([sys.executable, "-c", code], env=environment, stdout=subprocess.PIPE, check=True)
    return run.stdout.decode().strip()


def test_no_bit_depends_on_the_blas_kernel_or_numpys_simd_level():
    features = " ".join(np.show_config("dicts")["SIMD Extensions"].get("found", []))
    if not features:
        pytest.skip("NumPy has only its baseline here")
    assert output(TABLES) == output(TABLES, OPENBLAS_CORETYPE="Nehalem", NPY_DISABLE_CPU_FEATURES=features)


def test_code_compiled_for_any_processor_serves_one_with_narrower_vectors(tmp_path):
    shared = {"NUMBA_CACHE_DIR": tmp_path, "NUMBA_CPU_NAME": "generic"}
    assert output(DENSE_SIGNS, **shared) == output(DENSE_SIGNS, **shared, NUMBA_ENABLE_AVX=0)


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_truncated_cache_is_rebuilt(tmp_path, suffix):
    output(SMALL_KERNEL, NUMBA_CACHE_DIR=tmp_path)
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert output(SMALL_KERNEL, NUMBA_CACHE_DIR=tmp_path) == "2.0 0.0 2.0 compiled"
    assert output(SMALL_KERNEL, NUMBA_CACHE_DIR=tmp_path) == "2.0 0.0 2.0 loaded"


def test_without_a_home_to_write_in_the_cache_is_a_private_temporary_folder(tmp_path):
    # Under a file nothing can be made, even by root.
    variables = {
        "HOME": Path(__file__) / "home",
        "NUMBA_CACHE_DIR": "",
        "XDG_CACHE_HOME": "",
        "TMPDIR": tmp_path,
    }
    assert [output(SMALL_KERNEL, **variables).split()[-1] for _ in range(2)] == ["compiled", "loaded"]
    (folder,) = tmp_path.iterdir()
    folder.chmod(0o777)
    assert output(SMALL_KERNEL, **variables).endswith("compiled")


def test_preloading_and_serial_runs_start_no_thread_pool():
    code = """
from numba.np.ufunc import parallel
from kuranet.simulation.steppers.adaptive.loop import advance
from kuranet.simulation.sweep import preload

preload()
print(len(advance.signatures), parallel._is_initialized)
"""
    assert output(code) == "1 False"


def test_compiling_is_announced_and_loading_is_not(tmp_path):
    command, variables = [sys.executable, "-c", SMALL_KERNEL], os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (subprocess.run(command, env=variables, capture_output=True, text=True) for _ in range(2))
    assert first.stderr.count("is compiling") == 1 and second.stderr == ""
