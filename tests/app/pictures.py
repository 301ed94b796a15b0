"""`python -m tests.app.pictures`: redraw the manual's pictures, all from synthetic data."""

import os
import tempfile
from pathlib import Path

from PySide6.QtGui import QImage

import taupaint as tp
from taupaint.recipe import Source
from taupaint.synthetic.layers import Layers
from taupaint.synthetic.marine import Line
from taupaint_app import launch
from taupaint_app.lessons import LESSONS
from taupaint_app.theme import theme
from taupaint_app.window import Window
from tests.app.driver import Driver, press, wait

FOLDER = Path(__file__).parents[2] / "docs" / "pictures"
NAMED = {each.name: each for each in LESSONS}


def window(look="dark"):
    theme.apply(look)
    ui = Driver(Window())
    ui.window.showNormal()
    ui.window.resize(1366, 800)
    return ui


def save(ui, name):
    ui.settle()
    ui.window.status.notice.clear()
    wait(lambda: ui.window.status.work.isHidden())
    image = ui.window.grab().toImage().convertToFormat(QImage.Format.Format_RGB888)
    assert image.save(str(FOLDER / f"{name}.png"), quality=0)


def lesson(name, step, picture):
    ui = window("light")
    tutor = ui.window.tutor
    tutor.start(name)
    wait(lambda: tutor.lesson and not tutor.busy)
    tutor.go(step % len(tutor.lesson.slides))
    wait(lambda: not tutor.busy)
    save(ui, picture)
    ui.close()


def multiples():
    ui = window()
    layers = Layers(water=300, seed=1, traces=80, spacing=25, length=750)
    name = Path(os.environ["TAUPAINT_HOME"], "synthetic.su")
    tp.write_gathers(name, [layers.record().gather.replace(key=1)])
    ui.open(name)
    ui.command("demultiple")
    for name in ("corrected", "proof"):
        ui.command(name)
    save(ui, "multiples")
    for name in ("proof", "Velocity"):
        ui.command(name)
    save(ui, "velocity")
    ui.close()

    ui = window()
    ui.window.opener.start(Source(line=Line(count=24)))
    ui.settle()
    for command in ("demultiple", "Survey"):
        ui.command(command)
    save(ui, "survey")
    ui.close()


def ground_roll():
    ui = window()
    press(ui.window.welcome, "A land shot")
    ui.settle()
    ui.command("ground_roll")
    save(ui, "ground-roll")
    ui.close()


def dispersion():
    ui = window()
    ui.window.opener.start(NAMED["dispersion"].slides[2].recipe.source)
    ui.settle()
    ui.command("Dispersion")
    press(ui.window.workspace, "Keep mode")
    save(ui, "dispersion")
    ui.close()


def phase():
    ui = window("light")
    press(ui.window.welcome, "A record section")
    ui.settle()
    ui.command("isolate_phase")
    ui.click(ui.filter.panel, -0.5, -230)
    save(ui, "precursors")
    ui.close()


def qc():
    ui = window()
    ui.example()
    ui.document.look(workspace="QC", qc_page="Damping")
    save(ui, "qc")
    ui.close()


def main():
    FOLDER.mkdir(exist_ok=True)
    launch.application()
    for draw in (multiples, ground_roll, dispersion, phase, qc):
        draw()
    lesson("nmo", 1, "lesson")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["TAUPAINT_HOME"] = home
        main()
