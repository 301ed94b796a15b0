"""The Survey workspace: the whole line, stacked before and after the recipe."""

from taupaint_app.workspaces.survey.workspace import SurveyWorkspace

__all__ = ["SurveyWorkspace"]
