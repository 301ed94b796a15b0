"""One file for each lesson: its slides, and the sums behind its numbers."""
