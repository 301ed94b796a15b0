"""The Dispersion workspace: a shot's image in frequency and phase velocity, to pick or to paint."""

from taupaint_app.workspaces.dispersion.workspace import DispersionWorkspace

__all__ = ["DispersionWorkspace"]
