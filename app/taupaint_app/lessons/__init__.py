"""The lessons. A new one is a file in `topics`, a text in the resources and a line here."""

from taupaint import TaupaintError
from taupaint_app.lessons.base import Lesson
from taupaint_app.lessons.topics import (
    butterfly,
    dispersion,
    ground_roll,
    least_squares,
    multiples,
    nmo,
    precursors,
    receivers,
    shallow_water,
    slant,
    vsp,
)

LESSONS = (
    Lesson("slant-stack", slant.slides, "Straight events"),
    Lesson("least-squares", least_squares.slides, "Five straight events"),
    Lesson("vsp", vsp.slides, "Synthetic VSP"),
    Lesson("multiples", multiples.slides, "Marine CMP with multiples"),
    Lesson("shallow-water", shallow_water.slides, "Marine CMP in shallow water"),
    Lesson("nmo", nmo.slides, "Four reflectors"),
    Lesson("ss-precursors", precursors.slides, "Synthetic SS section"),
    Lesson("receiver-functions", receivers.slides, "Synthetic receiver functions"),
    Lesson("ground-roll", ground_roll.slides, "Land shot with ground roll"),
    Lesson("dispersion", dispersion.slides, "Synthetic hammer shot"),
    Lesson("butterfly", butterfly.slides, "Raw CMP for the butterfly"),
)


def lesson_named(name: str) -> Lesson:
    for lesson in LESSONS:
        if lesson.name == name:
            return lesson
    fault = f"There is no lesson {name}" if name else "Name the lesson"
    raise TaupaintError(f"{fault}. Choose from {', '.join(each.name for each in LESSONS)}.")
