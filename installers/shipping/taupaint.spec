# PyInstaller's recipe for all three systems. Run it through installers/bundle.py.
import sys
from importlib import metadata
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, copy_metadata

sys.path.insert(0, str(Path(SPECPATH).parent))
from shipping import icons, macos, notices, trimming
from shipping.product import MANUAL, NOTICES, ROOT, WINDOWED

work = Path(workpath)
# ObsPy finds its readers through its metadata, and opens their libraries with ctypes.
readers = [each.module for each in metadata.entry_points(group="obspy.plugin.waveform")]
formats = {module.split(".")[2] for module in readers}
libraries = [
    (str(each.locate()), "obspy/lib")
    for each in metadata.files("obspy")
    if each.parent.as_posix() == "obspy/lib" and each.name.split(".")[0] in formats
]
analysis = Analysis(
    [str(ROOT / "app" / "taupaint_app" / "__main__.py")],
    binaries=libraries,
    datas=[
        *collect_data_files("taupaint_resources"),
        *collect_data_files("taupaint", includes=["**/*.html", "compiled/*.nbc"]),
        (str(work.parent / MANUAL), f"taupaint_resources/{MANUAL}"),
        *collect_data_files("obspy", includes=["RELEASE-VERSION"]),
        *copy_metadata("obspy"),
        *copy_metadata("taupaint"),
    ],
    hiddenimports=[
        *readers,
        *("obspy.geodetics", "obspy.io.sac.arrayio", "obspy.io.sac.header"),
        # These are reached through `import scipy`, which loads them on first use.
        *("scipy.ndimage", "scipy.sparse"),
    ],
    excludes=trimming.MODULES,
    module_collection_mode={
        # numba caches only a function whose source file exists.
        "taupaint": "pyz+py",
        "taupaint_app": "pyz+py",
        # Frozen, it would look for RELEASE-VERSION in the working directory.
        "obspy.core.util.version": "py",
    },
)
binaries, datas = trimming.trim(analysis.binaries, analysis.datas)
sources = [Path(source) for _, source, _ in (*analysis.pure, *binaries, *datas)]
(work / NOTICES).write_text(notices.text(sources, work.parent / MANUAL), "utf-8")
datas.append((NOTICES, str(work / NOTICES), "DATA"))
binaries = [trimming.stripped(entry, work / "stripped") for entry in binaries]

archive = PYZ(analysis.pure)
icon = {"win32": ("taupaint.ico", 256), "darwin": ("taupaint.icns", 1024)}.get(sys.platform)
icon = icon and str(icons.render(work / icon[0], icon[1]))
consoles = {"taupaint": sys.platform != "darwin"}
if sys.platform == "win32":
    consoles[WINDOWED] = False
programs = [
    EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon)
    for name, console in consoles.items()
]
folder = COLLECT(*programs, binaries, datas, name="taupaint")
if sys.platform == "darwin":
    described = {"bundle_identifier": macos.IDENTIFIER, "info_plist": macos.info()}
    BUNDLE(folder, name=macos.APP, icon=icon, **described)
