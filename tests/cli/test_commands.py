"""The commands, as a user types them."""

import os
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import taupaint as tp
from taupaint import batch, io, progress
from taupaint.recipe import Source
from taupaint_app.cli import main, watching
from taupaint_app.cli.arguments import READING
from taupaint_app.lessons import LESSONS
from tests.engine.batch.lines import PICKS, RECIPE, filtering, line, names
from tests.engine.io import made

RUN = "run r.taupaint in.sgy -o out.sgy"


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    RECIPE.replace(picks=PICKS).save("r.taupaint")
    return line(tmp_path)


@pytest.fixture
def typed(capsys):
    def run(words):
        code = main(words.split() if isinstance(words, str) else words)
        return (code, *capsys.readouterr())

    return run


@pytest.fixture
def drawn(monkeypatch):
    """What the commands ask of the window's side."""
    calls = []

    def spy(name):
        return lambda *arguments: calls.append((name, *arguments)) or 0

    for module, content in {
        "launch": {"launch": spy("launch")},
        "figure": {"draw_figure": spy("figure"), "draw_lesson": spy("lesson")},
    }.items():
        monkeypatch.setitem(sys.modules, f"taupaint_app.{module}", SimpleNamespace(**content))
    return calls


def test_run_writes_what_the_engine_does(typed, data):
    code, out, err = typed(f"{RUN} --removed gone.su --corrected flat.npz --jobs 2")
    assert (code, err) == (0, "")
    assert "Wrote 12 gathers to out.sgy, gone.su, flat.npz." in out
    batch.run(RECIPE, data, "direct.sgy")
    assert Path("out.sgy").read_bytes() == Path("direct.sgy").read_bytes()
    assert np.array_equal(tp.open("gone.su")[2].samples, RECIPE.apply(data[2]).removed.samples)
    assert len(tp.open("flat.npz")) == 12


@pytest.mark.parametrize(
    ("keys", "wanted"),
    [
        ("103", [103]),
        ("110:,:102", [101, 102, 110, 111, 112]),
        ("104:106,105", [104, 105, 106]),
        ("102:999:4", [102, 106, 110]),
        ("::5", [101, 106, 111]),
    ],
)
def test_gathers_are_chosen_by_key(typed, keys, wanted):
    assert typed(f"{RUN} --gathers {keys}")[0] == 0
    assert tp.open("out.sgy").keys.tolist() == wanted


def test_failed_gathers_have_their_own_status(typed, tmp_path):
    line(tmp_path, dead=[2, 5])
    code, _, err = typed(RUN)
    assert code == 3
    assert "CDP 103 failed" in err and "CDP 106 failed" in err and "2 of 12 gathers" in err
    assert len(tp.open("out.sgy")) == 12


def test_run_reads_as_the_recipe_says_unless_a_flag_overrides_it(typed):
    saved = io.ReadOptions(dt=0.002, offsets=io.Spaced(10, 40))
    RECIPE.replace(source=Source(("elsewhere.sgy",), saved)).save("r.taupaint")
    assert typed("run r.taupaint in.sgy -o a.npz")[0] == 0
    assert typed("run r.taupaint --offsets -100:50 in.sgy -o b.npz")[0] == 0
    first, second = tp.open("a.npz")[0], tp.open("b.npz")[0]
    assert (first.dt, *first.offsets[:2]) == (0.002, 10, 50)
    assert (second.dt, *second.offsets[:2]) == (0.002, -100, -50)


def test_every_reading_option_is_a_flag():
    assert set(READING) == set(io.ReadOptions.__struct_fields__)


@pytest.mark.parametrize(
    ("flags", "wanted"),
    [
        ("--dt 0.002 --t0 -1e-1 --unit ft", {"dt": 0.002, "t0": -0.1, "unit": "ft"}),
        ("--offsets -5,0,7.5", {"offsets": (-5, 0, 7.5)}),
        ("--offsets 37 --gather-key fldr", {"offsets": 37, "gather_key": "fldr"}),
        ("--offsets C:\\table.csv --gather-key 9", {"offsets": "C:\\table.csv", "gather_key": 9}),
        ("--byte-order big --sample-format ibm", {"byte_order": "big", "sample_format": "ibm"}),
        (
            "--matrix d --times t --traces-in rows",
            {"matrix": "d", "times": "t", "traces_in": "rows"},
        ),
        ("--align t1", {"align": "t1"}),
    ],
)
def test_the_window_gets_the_files_and_the_flags(typed, drawn, flags, wanted):
    assert typed(f"in.sgy {flags}")[0] == 0
    assert drawn == [("launch", [Path("in.sgy")], io.ReadOptions(**wanted), None)]


def test_the_commands_that_draw(typed, drawn):
    for words in ("", "lesson", "lesson nmo", "lesson vsp --figure a.png"):
        assert typed(words)[0] == 0
    plain = io.ReadOptions()
    assert drawn == [
        *(("launch", [], plain, lesson) for lesson in (None, "", "nmo")),
        ("lesson", "vsp", Path("a.png")),
    ]
    assert typed("figure r.taupaint in.sgy -o qc.png --gather 104")[0] == 0
    _, recipe, data, index, target = drawn[-1]
    assert (recipe.passes, data.name, index, target.name) == (RECIPE.passes, "in.sgy", 3, "qc.png")
    listed = typed("lesson --list")[1].splitlines()
    assert [row.split()[0] for row in listed] == [lesson.name for lesson in LESSONS]


def test_info_gives_the_facts_and_every_assumption(typed, tmp_path):
    data = line(tmp_path, name="in.su")
    code, out, err = typed("info in.su")
    assert (code, err) == (0, "")
    assert "12 (CDP 101 to 112)" in out and "120 at 4 ms" in out
    assert data.notes and all(note in out for note in data.notes)
    Path("flat.sgy").write_bytes(made.segy(made.noise(), offset=0))
    assert "--offsets" in typed("info flat.sgy")[1]
    assert "parabolic: remove, Least squares (L2), a mask of 1 shape" in typed("info r.taupaint")[1]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows allows no such name")
def test_a_file_name_cannot_steer_the_terminal(typed):
    Path("in.sgy").rename(name := "\x1b[2J[red]\nx.sgy")
    assert "\\x1b[2J[red]\\nx.sgy" in typed(["info", name])[1]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("rnu", "Cannot read rnu"),
        ("--colour", "unrecognized arguments"),
        ("info", "FILE"),
        ("info missing.sgy", "no such file"),
        ("info junk.sgy", "junk.sgy"),
        ("info timeless.sgy", "--dt SECONDS"),
        ("info in.sgy --dt 0", "--dt must be"),
        ("info in.sgy --dt nan", "--dt must be"),
        ("info in.sgy --dt soon", "--dt"),
        ("info in.sgy --byte-order middle", "--byte-order must be"),
        ("info in.sgy --offsets 1:inf", "--offsets"),
        ("info in.sgy --offsets 1,2", "2 offsets were given"),
        ("info in.sgy --gather-key nonsense", "nonsense"),
        ("run r.taupaint in.sgy", "--output"),
        ("run in.sgy r.taupaint -o out.sgy", "Cannot open the recipe"),
        ("run r.taupaint in.sgy -o in.sgy", "never overwritten"),
        ("run r.taupaint in.sgy -o r.taupaint", "never overwritten"),
        (f"{RUN} --jobs 0", "number of jobs"),
        (f"{RUN} --gathers 7", "no CDP 7."),
        (f"{RUN} --gathers 110:105", "no CDP in 110:105"),
        (f"{RUN} --gathers 101-105", "FIRST:LAST"),
        (f"{RUN} --gathers 101:105:0", "FIRST:LAST"),
        (f"{RUN} --gathers 101,", "FIRST:LAST"),
        ("figure r.taupaint in.sgy -o qc.png --gather 7", "no CDP 7."),
        ("figure r.taupaint in.sgy -o r.taupaint", "never overwritten"),
        ("lesson nonsense", "slant-stack, least-squares"),
        ("lesson --figure a.png", "Name the lesson"),
    ],
)
def test_a_refusal_is_status_2_and_one_message(typed, drawn, tmp_path, words, cause):
    Path("junk.sgy").write_text("not seismic " * 500)
    Path("timeless.sgy").write_bytes(made.segy(made.noise(), binary={3217: ("H", 0)}, dt=0))
    before = names(tmp_path)
    code, out, err = typed(words)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert (names(tmp_path), drawn) == (before, [])


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_cleanly_and_resume_finishes(typed, data, monkeypatch, number):
    def hear(self, stage, done, total):
        if done == 5:
            signal.raise_signal(number)

    handler = signal.getsignal(number)
    with monkeypatch.context() as patch:
        patch.setattr(watching._Log, "__call__", hear)
        code, _, err = typed(RUN)
    assert (code, "--resume" in err, signal.getsignal(number)) == (130, True, handler)
    assert not Path("out.sgy").exists()
    assert typed(f"{RUN} --resume --dt 0.002")[0] == 2
    with filtering() as keys:
        code, out, _ = typed(f"{RUN} --resume")
    assert (code, len(keys), "5 from the earlier run" in out) == (0, 7, True)
    batch.run(RECIPE, data, "direct.sgy")
    assert Path("out.sgy").read_bytes() == Path("direct.sgy").read_bytes()


def test_a_terminal_gets_a_bar_and_a_log_gets_lines(typed, monkeypatch, capsys):
    with monkeypatch.context() as patch:
        clock = iter([0, 0, 10, 40])
        patch.setattr(watching, "time", SimpleNamespace(monotonic=lambda: next(clock)))
        with watching.watching():
            for done in (100, 110, 140):
                progress.report("Filtering", done, 260)
    assert capsys.readouterr().err == "taupaint: Filtering: 140 of 260, 0:02:00 left\n"
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    err = typed(RUN)[2]
    assert "Filtering gathers" in err and "12/12" in err and "0:00:00" in err


def imported(words):
    """The status, the output and the packages loaded by a real process."""
    command = [sys.executable, "-X", "importtime", "-m", "taupaint_app", *words.split()]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ)
    packages = {row.rpartition("|")[2].strip().split(".")[0] for row in done.stderr.splitlines()}
    return done.returncode, done.stdout, packages


def test_help_loads_no_engine_and_a_run_loads_no_qt():
    code, out, packages = imported("--version")
    assert (code, out) == (0, f"taupaint {tp.__version__}\n")
    assert not packages & {"numpy", "rich"}
    code, out, packages = imported("run --help")
    assert (code, "--scheduler" in out, "numpy" in packages) == (0, True, False)
    code, _, packages = imported(RUN)
    assert (code, "numba" in packages) == (0, True)
    assert not packages & {"PySide6", "pyqtgraph", "distributed", "obspy"}
