"""Operators for hyperbolic paths: one sum, and several ways to compute it."""
