"""The lessons. A new one is a file in `topics`, a text in the resources and a line here."""

from taupaint_app.lessons.base import Lesson
from taupaint_app.lessons.topics import slant

LESSONS = (Lesson("slant-stack", slant.steps),)
