"""Plots that show gathers, panels and spectra."""
