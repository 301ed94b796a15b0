"""Paints, saves and exports in the current folder, with whichever TauPaint is installed."""

import numpy as np

import taupaint as tp
import taupaint_resources
from taupaint_app import cli, launch
from taupaint_app.window import Window
from tests.app.driver import Driver, type_name

launch.application()
window = Window()
window.show()
ui = Driver(window)
ui.example()
tp.write_gathers("input.su", ui.document.gather)
ui.answer(type_name("input.su"))
ui.command("open")
ui.drag(ui.filter.panel, (300, 1.2), (350, 3.5))
ui.answer(type_name("job.taupaint"), type_name("window.su"))
ui.command("save")
ui.command("export")
ui.close()

assert cli.main(["run", "job.taupaint", "input.su", "-o", "command.su"]) == 0
before, shown, ran = (tp.open(f"{name}.su")[0].samples for name in ("input", "window", "command"))
assert np.array_equal(shown, ran)
assert np.square(shown).sum() < 0.9 * np.square(before).sum()
print(tp.__file__, launch.__file__, taupaint_resources.__file__, sep="\n")
