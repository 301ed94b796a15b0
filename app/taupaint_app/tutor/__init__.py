"""Lessons in the window: `lecture` goes from slide to slide, and `presenter` shows each."""

from taupaint_app.tutor.lecture import Tutor, windows

__all__ = ["Tutor", "windows"]
