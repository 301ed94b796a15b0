"""The lessons. A new one is a file in `topics`, a text in the resources and a line here."""

from taupaint_app.lessons.base import Lesson
from taupaint_app.lessons.topics import (
    butterfly,
    ground_roll,
    least_squares,
    multiples,
    nmo,
    precursors,
    receivers,
    slant,
    vsp,
)

LESSONS = (
    Lesson("slant-stack", slant.steps),
    Lesson("least-squares", least_squares.steps),
    Lesson("vsp", vsp.steps),
    Lesson("multiples", multiples.steps),
    Lesson("nmo", nmo.steps),
    Lesson("ss-precursors", precursors.steps),
    Lesson("receiver-functions", receivers.steps),
    Lesson("ground-roll", ground_roll.steps),
    Lesson("butterfly", butterfly.steps),
)
