import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Each window test ends with a collection, which need not go through all that was imported."""
    gc.collect()
    gc.freeze()


@pytest.fixture(scope="session")
def data_folder():
    """The folder of field records, which are not ours to ship."""
    name = os.environ.get("TAUPAINT_TEST_DATA")
    if not name:
        reason = "TAUPAINT_TEST_DATA does not name the folder of field records"
        if os.environ.get("TAUPAINT_REQUIRE_DATA"):
            pytest.fail(reason)
        pytest.skip(reason)
    folder = Path(name).resolve()
    assert (folder / "field").is_dir(), f"TAUPAINT_TEST_DATA: {folder} has no field/ folder"
    return folder


@pytest.fixture(scope="session", autouse=True)
def private_user_folders(tmp_path_factory):
    """Keep tests, and the commands that they start, out of the user's settings and caches."""
    os.environ["TAUPAINT_HOME"] = str(tmp_path_factory.mktemp("home"))
