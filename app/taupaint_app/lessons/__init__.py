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
    Lesson("slant-stack", slant.slides),
    Lesson("least-squares", least_squares.slides),
    Lesson("vsp", vsp.slides),
    Lesson("multiples", multiples.slides),
    Lesson("nmo", nmo.slides),
    Lesson("ss-precursors", precursors.slides),
    Lesson("receiver-functions", receivers.slides),
    Lesson("ground-roll", ground_roll.slides),
    Lesson("butterfly", butterfly.slides),
)
