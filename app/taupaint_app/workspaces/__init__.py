"""The window's workspaces. A new one is a file here and a name in `WORKSPACES`."""

from taupaint_app.workspaces.base import Workspace
from taupaint_app.workspaces.dispersion import DispersionWorkspace
from taupaint_app.workspaces.exhibit import ExhibitWorkspace
from taupaint_app.workspaces.filter import FilterWorkspace
from taupaint_app.workspaces.qc import QcWorkspace
from taupaint_app.workspaces.survey import SurveyWorkspace
from taupaint_app.workspaces.velocity import VelocityWorkspace

# In the order of their tabs and of their keys, of which Ctrl+1 to Ctrl+4 are released.
WORKSPACES: tuple[type[Workspace], ...] = (
    VelocityWorkspace,
    FilterWorkspace,
    QcWorkspace,
    SurveyWorkspace,
    DispersionWorkspace,
    ExhibitWorkspace,
)
