"""The main job outside the checkout, and on a real X server."""

import os
import shutil
import subprocess
import sys
from functools import partial

import numpy as np
import pytest

import taupaint as tp
from taupaint import kernels

PIP = (sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check")
OFFLINE = ("--no-deps", "--no-build-isolation", "--no-index")


def main_job(root, folder, *paths, **environment):
    """Returns the files that the three packages were imported from."""
    places = os.pathsep.join(map(str, (*paths, root)))
    done = subprocess.run(
        [sys.executable, root / "tests" / "install" / "main_job.py"],
        cwd=folder,
        env={**os.environ, "PYTHONPATH": places, "TAUPAINT_HOME": str(folder), **environment},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    return done.stdout.splitlines()[-3:]


@pytest.fixture(scope="module", params=["wheel", "git"])
def target(request, tmp_path_factory, pytestconfig):
    """The folder of an installed copy. It borrows the checkout's kernels, to save a minute."""
    tmp_path = tmp_path_factory.mktemp(request.param)
    run = partial(subprocess.run, env={**os.environ, "TAUPAINT_PRECOMPILE": "no"}, check=True)
    root, target = pytestconfig.rootpath, tmp_path / "installed"
    if request.param == "wheel":
        run([*PIP, "wheel", *OFFLINE, "-w", tmp_path, root])
        (package,) = tmp_path.glob("*.whl")
    elif shutil.which("git") and (root / ".git").exists():
        package = f"git+{root.as_uri()}"
    else:
        pytest.skip("This is not a git checkout")
    run([*PIP, "install", *OFFLINE, "--target", target, package])
    if kernels.SHIPPED.exists():
        shutil.copytree(kernels.SHIPPED, target / "taupaint" / "compiled")
    return target


def test_the_main_job_from_an_installed_copy(tmp_path, pytestconfig, target):
    imported = main_job(
        pytestconfig.rootpath, tmp_path, target, NUMBA_CACHE_DIR=str(target.with_name("kernels"))
    )
    assert [name.startswith(str(target)) for name in imported] == [True] * 3
    assert (target / "taupaint_resources" / "pages" / "window.md").exists()


def test_demultiple_of_a_field_gather_from_an_installed_copy(tmp_path, target, data_folder):
    gather = data_folder / "field" / "marine_viking_graben_cmp807.sgy"
    command = [sys.executable, target / "bin" / "taupaint", "demultiple", gather, "-o", "clean.sgy"]
    places = {"PYTHONPATH": str(target), "NUMBA_CACHE_DIR": str(target.with_name("kernels"))}
    subprocess.run(command, cwd=tmp_path, env=os.environ | places, check=True)
    before, after = (tp.open(name)[0].samples for name in (gather, tmp_path / "clean.sgy"))
    assert 0 < np.square(after).sum() < 0.99 * np.square(before).sum()


@pytest.mark.skipif(not shutil.which("Xvfb"), reason="Xvfb is not installed")
def test_the_main_job_on_an_x_server(tmp_path, pytestconfig):
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            display = f":{server.stdout.readline().strip()}"
            main_job(pytestconfig.rootpath, tmp_path, DISPLAY=display, QT_QPA_PLATFORM="xcb")
        finally:
            server.terminate()
    assert (tmp_path / "window.su").read_bytes() == (tmp_path / "command.su").read_bytes()
