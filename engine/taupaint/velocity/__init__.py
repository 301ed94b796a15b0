"""Stacking velocities: functions, tables, semblance and picking."""

from taupaint.velocity.function import Velocity, VelocityField

__all__ = ["Velocity", "VelocityField"]
