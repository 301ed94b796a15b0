"""The main job outside the checkout, and on a real X server."""

import os
import shutil
import subprocess
import sys

import pytest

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


def test_a_wheel_and_a_git_install_are_the_same_working_program(tmp_path, pytestconfig):
    root, from_wheel, from_git = pytestconfig.rootpath, tmp_path / "wheel", tmp_path / "git"
    subprocess.run([*PIP, "wheel", *OFFLINE, "-w", tmp_path, root], check=True)
    (wheel,) = tmp_path.glob("*.whl")
    subprocess.run([*PIP, "install", *OFFLINE, "--target", from_wheel, wheel], check=True)
    assert all(name.startswith(str(from_wheel)) for name in main_job(root, tmp_path, from_wheel))

    if not (shutil.which("git") and (root / ".git").exists()):
        pytest.skip("This is not a git checkout")
    address = f"git+{root.as_uri()}"
    subprocess.run([*PIP, "install", *OFFLINE, "--target", from_git, address], check=True)
    wheel_files, git_files = (
        {path.relative_to(each) for path in each.glob("taupaint*/**/*") if path.suffix != ".pyc"}
        for each in (from_wheel, from_git)
    )
    assert {path for path in wheel_files - git_files if "-info" not in str(path)} == set()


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
