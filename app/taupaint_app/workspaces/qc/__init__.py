"""The QC workspace. A new page is a file here and a name in `PAGES`."""

from taupaint_app.workspaces.qc.workspace import PAGES, QcWorkspace

__all__ = ["PAGES", "QcWorkspace"]
