"""One file for each lesson: its steps, and the sums behind its numbers."""
