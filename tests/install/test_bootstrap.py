import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import PySide6
import pytest

import bootstrap
import bundle
import prerequisites
import system_libraries
from shipping import trimming

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux needs system packages")


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """A machine whose loader lacks two libraries until its pretend apt-get has been run."""
    tools, log = tmp_path / "bin", tmp_path / "log"
    plugins = tmp_path / "lib/python3/site-packages/PySide6/Qt/plugins/platforms"
    for folder in (tools, plugins):
        folder.mkdir(parents=True)
    for name in ("libqxcb.so", "libqoffscreen.so"):
        (plugins / name).touch()
    lacking = "echo 'libxcb-cursor.so.0 => not found'; echo 'libxcb-shape.so.0 => not found'"
    for name, script in {
        "ldd": f'[ -e {log} ] || case "$*" in *xcb*) {lacking};; esac',
        "apt-get": f'echo "$@" >> {log}',
        "sudo": '"$@"',
    }.items():
        (tools / name).write_text(f"#!/bin/sh\n{script}\n")
        (tools / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tools))
    monkeypatch.delenv("TAUPAINT_INSTALL_LIBRARIES", raising=False)
    for name in ("WAYLAND_DISPLAY", "DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(system_libraries, "has_font", lambda: True)
    return tmp_path


def test_without_consent_the_command_is_only_printed(machine, capsys):
    assert not system_libraries.provide(machine, on_screen=True)
    assert "apt-get install -y libxcb-cursor0 libxcb-shape0" in capsys.readouterr().err
    assert not (machine / "log").exists()


def test_drawing_off_screen_goes_on_without_the_x11_libraries(machine):
    assert system_libraries.provide(machine, on_screen=False)
    assert not (machine / "log").exists()


def test_with_consent_they_are_installed(machine, monkeypatch):
    monkeypatch.setenv("TAUPAINT_INSTALL_LIBRARIES", "yes")
    assert system_libraries.provide(machine, on_screen=True)
    assert (machine / "log").read_text() == "update\ninstall -y libxcb-cursor0 libxcb-shape0\n"


@pytest.mark.parametrize(("typed", "installed"), [("y", True), ("", False), ("no", False)])
def test_a_terminal_is_asked(machine, monkeypatch, typed, installed):
    monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
    monkeypatch.setattr("builtins.input", lambda _: typed)
    assert system_libraries.provide(machine, on_screen=True) == installed


def test_a_build_stops_at_once_for_what_it_lacks(machine, monkeypatch, capsys):
    monkeypatch.setattr(prerequisites, "loads", lambda name: "wayland-cursor" not in name)
    assert bundle.main([str(machine / "out"), "--check"]) == 2
    wanted = "apt-get install -y binutils dpkg-dev git libwayland-cursor0 xauth xvfb"
    assert wanted in capsys.readouterr().err and not (machine / "out").exists()


@pytest.mark.skipif(not shutil.which("objdump"), reason="binutils is not installed")
def test_the_build_knows_every_library_that_qt_links_to():
    qt = Path(PySide6.__file__).with_name("Qt")
    plugins = [f"PySide6/Qt/{each.relative_to(qt)}" for each in qt.glob("plugins/*/*.so")]
    files = [qt.parent.parent / each for each in plugins if trimming.wanted((each, each, "BINARY"))]
    files += [qt / "lib" / f"libQt6{name}.so.6" for name in ("Gui", "XcbQpa", "WaylandClient")]
    listing = subprocess.run(["objdump", "-p", *files], capture_output=True, text=True).stdout
    linked = set(re.findall(r"NEEDED +(lib(?:wayland|x|X|E|G|font|dbus|glib)\S+)", listing))
    assert "libwayland-cursor.so.0" in linked and linked <= set(prerequisites.LIBRARIES)


@pytest.mark.parametrize(
    ("tool", "package"),
    [("dnf", "libxcb-cursor.so.0()(64bit)"), ("pacman", "xcb-util-cursor")],
)
def test_other_distributions(tool, package):
    assert system_libraries.package_of("libxcb-cursor.so.0", tool) == package


def test_a_folder_of_other_things_is_not_cleared(tmp_path, pytestconfig):
    (tmp_path / "thesis.txt").write_text("mine")
    done = subprocess.run(
        [sys.executable, pytestconfig.rootpath / "installers" / "bootstrap.py", "--version"],
        env={**os.environ, "TAUPAINT_VENV": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode and "not a Python environment" in done.stderr
    assert (tmp_path / "thesis.txt").read_text() == "mine"


MISSING = "ERROR: No matching distribution found for {}>=1"


@pytest.fixture
def pip(tmp_path, monkeypatch):
    """A pretend pip, which fails with each of `complaints` in turn and then succeeds."""
    calls, complaints = [], []

    def run(command, **_):
        calls.append(command)
        said = complaints.pop(0) if complaints else ""
        return subprocess.CompletedProcess(command, bool(said), "", said)

    monkeypatch.setattr(bootstrap, "VENV", tmp_path)
    monkeypatch.setattr(bootstrap.subprocess, "run", run)
    return calls, complaints


@pytest.mark.parametrize(
    ("complaint", "cause"),
    [
        (MISSING.format("numba"), "numba has no ready-made package for Python 3"),
        ("WARNING: Retrying (Retry(total=0))\n" + MISSING.format("numba"), "Check the network"),
        ("OSError: [Errno 28] No space left on device", "disk is full"),
        ("Something else", "the reason above"),
    ],
)
def test_a_failed_installation_names_its_cause(pip, complaint, cause):
    pip[1].append(complaint)
    with pytest.raises(SystemExit, match=cause) as ended:
        bootstrap.install_packages(["seismology"])
    assert ("network" in str(ended.value)) == ("network" in cause)


def test_wheels_are_preferred_and_obspy_is_done_without_where_it_has_none(pip, capsys):
    calls, complaints = pip
    complaints.append(MISSING.format("obspy"))
    bootstrap.install_packages(["seismology"])
    assert [call[-1] for call in calls] == [".[seismology]", "."]
    assert "--prefer-binary" in calls[0] and "miniSEED will not" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "draws", "on_screen"),
    [
        ("", True, True),
        ("lesson vsp", True, True),
        ("lesson vsp --figure=vsp.png", True, False),
        ("dispersion shot.su -o curve.txt --figure curve.png", True, False),
        ("test -h", True, False),
        ("dispersion shot.su -o curve.txt", False, False),
        ("lesson --list", False, False),
    ],
)
def test_only_what_draws_asks_for_the_libraries_of_qt(words, draws, on_screen):
    assert bootstrap.needs_qt(words.split()) == (draws, on_screen)
