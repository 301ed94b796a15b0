"""The TauPaint window and command line."""
