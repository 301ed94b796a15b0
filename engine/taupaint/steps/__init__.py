"""What a step of a recipe is, and the steps that need no transform."""

from taupaint.steps.base import Context, Step, StepResult
from taupaint.steps.exhibits import Curves, Exhibit, Image, Traces

__all__ = ["Context", "Curves", "Exhibit", "Image", "Step", "StepResult", "Traces"]
