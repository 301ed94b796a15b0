"""Reversible steps that come before the Radon transform and are undone after it."""
