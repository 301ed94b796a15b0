"""`python -m tests.app.pictures`: redraw the manual's pictures, all from synthetic data."""

import os
import tempfile
from pathlib import Path

from PySide6.QtGui import QImage

import taupaint as tp
from taupaint.recipe import Source
from taupaint.synthetic.marine import Line
from taupaint_app import launch
from taupaint_app.document import edits
from taupaint_app.theme import theme
from taupaint_app.window import Window
from tests.app.driver import Driver, wait

FOLDER = Path(__file__).parents[2] / "docs" / "pictures"


def window(look="dark"):
    theme.apply(look)
    ui = Driver(Window())
    ui.window.showNormal()
    ui.window.resize(1366, 740)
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


def main():
    FOLDER.mkdir(exist_ok=True)
    launch.application()
    ui = window()
    ui.example()
    ui.window.shared.toolbox.resize(30)
    ui.drag(ui.filter.panel, (200, 1.2), (240, 2.0), (330, 3.25))
    save(ui, "filter")
    ui.document.look(workspace="QC", qc_page="Damping")
    save(ui, "qc")
    ui.close()

    ui = window()
    ui.window.opener.start(Source(line=Line(count=48)))
    ui.settle()
    ui.choose(ui.filter.transform.family, "Parabolic", exactly=True)
    ui.command("autopick_line")
    ui.document.look(workspace="Velocity")
    save(ui, "velocity")
    edits.mask_from_picks(ui.document, 1.5)
    path, mask = tp.Parabolic.from_moveout(-0.1, 0.9, 201, 3050), tp.Mask([tp.Slower(1.5)])
    sharp = edits.with_step(
        ui.document, path=path, mask=mask, solver=tp.Sparse(), ignore_mutes=True
    )
    ui.document.edit("Sparse", sharp)
    ui.document.look(workspace="Survey")
    save(ui, "survey")
    ui.close()

    lesson("ss-precursors", -1, "precursors")
    lesson("nmo", 1, "lesson")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["TAUPAINT_HOME"] = home
        main()
