"""SS precursors (Schultz and Gu 2013, figures 2 and 3)."""

import numpy as np

from taupaint import L2, Box, Cauchy, Linear, Mask, Panel, Pass, Recipe, Regrid
from taupaint.solvers import tradeoff
from taupaint.solvers.envelopes import envelope
from taupaint.synthetic.teleseismic import ss_precursors
from taupaint_app.lessons.base import Findings, Slide
from taupaint_app.lessons.charts import Chart, Curve, image
from taupaint_app.lessons.staging import (
    OUTPUTS,
    focus,
    near,
    played,
    point_errors,
    relative,
    scene_of,
    score_of,
    seen,
    staged,
)

_REFERENCE = 125.0
_PATH = Linear(-1.5, 1.0, 101, _REFERENCE)
_PASS = Pass(_PATH, L2(0.1), band=(0.005, 0.14), mask=Mask(taper=4))
_EVEN = Regrid(100, 0.5, 121)


def slides() -> tuple[Slide, ...]:
    scene = ss_precursors()
    recipe = staged(scene, _PASS, clip=96)
    others = [each.replace(unwanted=n in (0, 2)) for n, each in enumerate(scene.events)]
    boxes = [
        Box(((tau - 20, each.p - 0.35), (tau + 20, each.p + 0.35)))
        for each in others
        if not each.unwanted
        for tau in each.times(np.array([_REFERENCE]))
    ]
    kept = _PASS.replace(mode="keep", mask=_PASS.mask.replace(shapes=boxes))
    return (
        Slide(recipe, _found, unused=OUTPUTS),
        Slide(seen(recipe, "QC", qc_page="Damping"), _trade_off, ("This page",)),
        Slide(seen(recipe, "QC", qc_page="Compare"), _compared, ("This page",)),
        Slide(
            recipe.with_pass(0, _PASS.replace(mode="rebuild")).replace(regrid=_EVEN),
            _filled,
            ("Inversion", "Resample"),
        ),
        Slide(
            staged(scene.replace(events=others), kept, clip=96).replace(regrid=_EVEN),
            _isolated,
            ("Mask",),
        ),
    )


def _found(recipe: Recipe) -> Findings:
    scene = scene_of(recipe)
    tau, p = point_errors(played(recipe).panels[0], scene, 20, _REFERENCE).max(axis=0)
    numbers = {f"tau{n}": e.times(np.array([_REFERENCE]))[0] for n, e in enumerate(scene.events)}
    return Findings(tau <= 1.5 and p <= 0.05, {**numbers, "tau": tau, "p": p})


def _trade_off(recipe: Recipe) -> Findings:
    curve = tradeoff.l_curve(tradeoff.pose(scene_of(recipe).gather(), _PATH, _PASS.band), L2())
    steady = (np.diff(curve.misfits) > -1e-4).all() and (np.diff(curve.norms) < 0).all()
    line = Curve(100 * curve.misfits, curve.norms, style="joined")
    chart = Chart("L-curve", "Misfit (%)", "Norm of the panel", (line,), log="xy")
    numbers = {"least": curve.misfits[0], "most": curve.misfits[-1]}
    return Findings(bool(steady), numbers, ((chart,),))


def _compared(recipe: Recipe) -> Findings:
    scene, gather = scene_of(recipe), scene_of(recipe).gather()
    problem = tradeoff.pose(gather, _PATH, _PASS.band)
    shares, misfits, charts = {}, [], []
    slips = {}
    for solver, iterate in tradeoff.at_equal_misfit(problem):
        name, panel = type(solver).__name__, Panel(iterate, gather, _PATH, problem.operator)
        shares[name] = focus(panel, near(panel, scene, 20, 0.08, _REFERENCE))
        slips[f"{name}_slip"] = point_errors(panel, scene, 20, _REFERENCE)[:, 1].max()
        misfits.append(tradeoff.misfit(problem, iterate.values))
        axes = ("Slowness (s/deg)", panel.p), ("Intercept time τ (s)", panel.tau)
        heights, record = envelope(panel.values), (gather.times[0], gather.times[-1])
        charts.append(image(name, heights, *axes, heights.max() / 4, "viridis", y_range=record))
    equal = max(misfits) < 1.05 * min(misfits)
    holds = equal and min(shares["L1"], shares["Cauchy"]) > shares["L2"] + 0.1
    return Findings(holds, {**shares, **slips, "misfit": float(np.mean(misfits))}, (tuple(charts),))


def _filled(recipe: Recipe) -> Findings:
    scene = scene_of(recipe)
    inside = (_EVEN.offsets > 110) & (_EVEN.offsets < 117)
    truth = scene.signal(_EVEN.offsets[inside])

    def error(step: Pass) -> float:
        output = recipe.with_pass(0, step).apply(scene.gather()).output
        return relative(output.samples[inside] - truth, truth)

    damped, cauchy = (error(recipe.passes[0].replace(solver=s)) for s in (_PASS.solver, Cauchy()))
    numbers = {"damped": damped, "cauchy": cauchy, "traces": int(inside.sum())}
    return Findings(cauchy < damped < 0.5, numbers)


def _isolated(recipe: Recipe) -> Findings:
    score = score_of(recipe)
    return Findings(score.after > 10, {"before": score.before, "after": score.after})
