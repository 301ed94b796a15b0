"""Measures shared by the tests."""

import numpy as np


def error(got, wanted):
    """Relative L2 difference."""
    wanted = np.asarray(wanted)
    return float(
        np.linalg.norm((np.asarray(got) - wanted).astype(complex)) / np.linalg.norm(wanted)
    )


def dot_test(operator, seed=0):
    """Relative mismatch of <L m, d> and <m, L^T d>, with d made to correlate with L m."""
    random = np.random.default_rng(seed)
    values = random.standard_normal(operator.panel_shape).astype(np.float32)
    model = operator.forward(values)
    samples = (model + model.std() * random.standard_normal(model.shape)).astype(np.float32)
    left = np.vdot(model.astype(float), samples.astype(float))
    right = np.vdot(values.astype(float), operator.adjoint(samples).astype(float))
    return abs(left - right) / abs(left)


def holds(whole, part):
    """Whether JSON `whole` says all that `part` does; it may have gained fields."""
    if isinstance(part, dict):
        return all(name in whole and holds(whole[name], each) for name, each in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part and isinstance(whole, bool) == isinstance(part, bool)
