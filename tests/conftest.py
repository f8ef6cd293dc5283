import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

TESTS = Path(__file__).parent


@pytest.fixture(scope="session")
def inputs():
    """Small files that each stand for a kind of fault."""
    return TESTS / "data"


@pytest.fixture(scope="session")
def real_networks():
    """Published data sets, which are not ours to redistribute."""
    folder = Path(os.environ.get("KURANET_NETWORKS", TESTS.parent.parent / "shared" / "networks"))
    if not folder.is_dir():
        pytest.skip("set KURANET_NETWORKS to a folder with the published networks")
    return folder


@pytest.fixture(scope="session", autouse=True)
def _no_cluster(tmp_path_factory):
    """Snakemake's SLURM plugin asks for a controller at start-up, and must not find the user's own."""
    empty = tmp_path_factory.mktemp("slurm") / "empty.conf"
    empty.touch()
    os.environ["SLURM_CONF"] = str(empty)
