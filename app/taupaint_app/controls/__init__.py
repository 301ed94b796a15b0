"""Widgets that show settings and send edits to the document."""
