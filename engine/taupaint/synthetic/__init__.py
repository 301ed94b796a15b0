"""Synthetic gathers whose truth is known."""
