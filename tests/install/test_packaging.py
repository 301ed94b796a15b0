"""What the installers are made of, from a stand-in bundle. installers/smoke.py tests a real one."""

import configparser
import os
import plistlib
import re
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtGui import QImage

import taupaint as tp
from shipping import icons, linux, macos, notices, product, samples, trimming, windows

MIME_TYPES = {
    "taupaint": "application/x-taupaint",
    "sgy": "application/x-segy",
    "segy": "application/x-segy",
    "su": "application/x-seismic-unix",
}


def tool(name, *arguments):
    if not shutil.which(name):
        pytest.skip(f"{name} is not installed")
    done = subprocess.run([name, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def python(code, folder, **variables):
    command, environment = [sys.executable, "-c", code], {**os.environ, **variables}
    done = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def bundle(tmp_path_factory):
    """As a builder with a strict umask leaves it."""
    if sys.platform != "linux":
        pytest.skip("These packages are made on Linux")
    folder = tmp_path_factory.mktemp("dist") / "taupaint"
    (folder / "_internal").mkdir(0o700, parents=True)
    shutil.copy(shutil.which("true"), folder / "taupaint")
    (folder / "_internal" / product.NOTICES).touch(0o600)
    (folder / "_internal" / "link").symlink_to(product.NOTICES)
    return folder


@pytest.fixture(scope="module")
def deb(bundle, tmp_path_factory):
    tool("dpkg-shlibdeps", "--version")
    return linux.deb(bundle, bundle.parent, tmp_path_factory.mktemp("build"))


@pytest.fixture(scope="module")
def tree(deb):
    tool("dpkg-deb", "--extract", deb, deb.parent / "tree")
    return deb.parent / "tree"


def test_the_control_file(deb):
    fields = dict(re.findall(r"^(\S+): (.*)", tool("dpkg-deb", "--field", deb), re.MULTILINE))
    assert (fields["Package"], fields["Version"]) == ("taupaint", tp.__version__)
    assert deb.name == f"taupaint_{fields['Version']}_{fields['Architecture']}.deb"
    assert re.match(r"libc6 \(>= [\d.]+\), fonts-", fields["Depends"])


def test_root_owns_the_tree_and_all_can_read_it(deb, tree):
    listed = {tuple(line.split()[:2]) for line in tool("dpkg-deb", "-c", deb).splitlines()}
    modes = ("drwxr-xr-x", "-rwxr-xr-x", "-rw-r--r--", "lrwxrwxrwx")
    assert listed == {(mode, "root/root") for mode in modes}
    program = tree / (tree / "usr/bin/taupaint").readlink().relative_to("/")
    assert subprocess.run(program).returncode == 0
    assert (tree / "usr/share/doc/taupaint" / product.NOTICES).exists()


def test_the_menu_entry_has_its_icon_and_types(tree):
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(tree / "usr/share/applications/taupaint.desktop")
    said = entry["Desktop Entry"]
    assert set(said["MimeType"].strip(";").split(";")) == set(MIME_TYPES.values())
    assert (tree / "usr/bin" / said["Exec"].split()[0]).is_symlink()
    icon = QImage(str(tree / f"usr/share/icons/hicolor/48x48/apps/{said['Icon']}.png"))
    assert (icon.width(), icon.pixelColor(0, 0).alpha(), icon.pixelColor(24, 24).alpha()) == (
        48,
        0,
        255,
    )


def test_the_menu_entry_is_valid(tree):
    assert not tool("desktop-file-validate", tree / "usr/share/applications/taupaint.desktop")


def test_the_mime_database_takes_our_types(tree):
    tool("update-mime-database", tree / "usr/share/mime")
    globs = re.findall(r"^(\S+):\*\.(\w+)$", (tree / "usr/share/mime/globs").read_text(), re.M)
    assert {suffix: kind for kind, suffix in globs} == MIME_TYPES


def test_the_archive_unpacks_into_one_folder(bundle, tmp_path):
    with tarfile.open(linux.archive(bundle, tmp_path)) as packed:
        members = {Path(each.name).name: each for each in packed}
    assert {each.name.split("/")[0] for each in members.values()} == {f"taupaint-{tp.__version__}"}
    assert [members[name].mode for name in ("taupaint", product.NOTICES)] == [0o755, 0o644]
    assert members["link"].issym()


@pytest.mark.parametrize(("name", "pixels"), [("a.ico", 256), ("a.icns", 1024)])
def test_icons_for_windows_and_macos(tmp_path, name, pixels):
    assert QImage(str(icons.render(tmp_path / name, pixels))).width() == pixels


def test_the_inno_script_defines_its_names_and_takes_over_only_recipes():
    script = windows.script(Path("dist"), "setup")
    assert set(re.findall(r"{#(\w+)}", script)) == set(re.findall(r"#define (\w+)", script))
    assert set(re.findall(r"\\\.(\w+)\\OpenWithProgids", script)) == set(MIME_TYPES)
    assert re.findall(r'Classes\\\.(\w+)"', script) == ["taupaint"]
    assert r'ValueData: """{app}\{#Windowed}"" ""%1"""' in script


def test_macos_document_types_are_declared():
    info = plistlib.loads(plistlib.dumps(macos.info()))
    declared = {
        each["UTTypeIdentifier"]: each["UTTypeTagSpecification"]["public.filename-extension"]
        for each in info["UTExportedTypeDeclarations"] + info["UTImportedTypeDeclarations"]
    }
    opened = [declared[each["LSItemContentTypes"][0]] for each in info["CFBundleDocumentTypes"]]
    assert {suffix for each in opened for suffix in each} == set(MIME_TYPES)


def test_files_from_the_finder_open_together(tmp_path):
    samples.write_sac(tmp_path / "stations")
    code = """
from pathlib import Path
from PySide6.QtGui import QFileOpenEvent
from taupaint_app import launch
from tests.app.driver import Driver, wait
application = launch.application()
ui = Driver(launch.Window())
ui.window.show()
for path in Path("stations").iterdir():
    application.sendEvent(application, QFileOpenEvent(str(path)))
wait(lambda: ui.document.is_open)
print(len(ui.document.gather.offsets))
ui.settle()
ui.close()
"""
    assert int(python(code, tmp_path, PYTHONPATH=str(product.ROOT))) == samples.TRACES


def test_frozen_kernels_are_cached_until_the_executable_changes(tmp_path):
    source = "from taupaint.cores import kernel\n@kernel\ndef twice(x):\n    return 2 * x\n"
    (tmp_path / "module.py").write_text(source)
    (tmp_path / "elsewhere").mkdir()
    code = f"""
import sys
sys.frozen, sys._MEIPASS, sys.executable = True, {str(tmp_path)!r}, {str(tmp_path / "program")!r}
exec(compile({source!r}, "module.py", "exec"))
assert twice(2) == 4
print(len(twice.stats.cache_hits))
"""
    hits = []
    for build, folder in (("old", "."), ("old", "elsewhere"), ("newer", "elsewhere")):
        if not hits or build != "old":
            (tmp_path / "program").write_text(build)
        hits.append(int(python(code, tmp_path / folder, NUMBA_CACHE_DIR=str(tmp_path / "cache"))))
    assert hits == [0, 1, 0]
    assert len(list((tmp_path / "cache").rglob("*.nbc"))) == 1


def test_only_the_qt_libraries_that_are_reached_are_kept():
    links = {
        "QtWidgets.abi3.so": ["libQt6Gui.so.6", "libc.so.6"],
        "libQt6Gui.so.6": ["libicuuc.so.73"],
        "libicuuc.so.73": [],
        "libQt6Quick.so.6": ["libQt6Gui.so.6", "libQt6Qml.so.6"],
        "libQt6Qml.so.6": [],
    }
    kept = trimming.needed([(f"PySide6/{name}", name, "BINARY") for name in links], links.get)
    assert [source for _, source, _ in kept] == list(links)[:3]


def test_notices_cover_what_is_taken_and_no_more(tmp_path):
    (tmp_path / "licences.txt").write_text("The theme's terms")
    text = notices.text([Path(np.__file__)], tmp_path)
    assert "The Qt Company" in text and "The theme's terms" in text
    assert f"\nnumpy {np.__version__}\n" in text and "NumPy Developers" in text
    assert "PYTHON SOFTWARE FOUNDATION LICENSE" in text and "=\nscipy " not in text
