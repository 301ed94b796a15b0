"""Radon-domain filtering of seismic gathers.

This table is the scripting interface. A step of ours is known once it has a line here.
"""

# isort: skip_file

import types
import typing

from taupaint import transforms
from taupaint.errors import TaupaintError as TaupaintError
from taupaint.gather import Gather as Gather
from taupaint.io import (
    Distances as Distances,
    ReadOptions as ReadOptions,
    Spaced as Spaced,
    open as open,
    write_gathers as write_gathers,
    write_panel as write_panel,
    writing as writing,
)
from taupaint.io.neighbours import (
    from_patch as from_patch,
    from_stream as from_stream,
    to_patch as to_patch,
    to_stream as to_stream,
)
from taupaint.mask import (
    Box as Box,
    CutLine as CutLine,
    Invert as Invert,
    Margin as Margin,
    Mask as Mask,
    Polygon as Polygon,
    Slower as Slower,
    Stroke as Stroke,
)
from taupaint.phases import (
    Arrival as Arrival,
    Phase as Phase,
    isolate_phase as isolate_phase,
    measure_phase as measure_phase,
    predict_arrivals as predict_arrivals,
    read_arrivals as read_arrivals,
)
from taupaint.multiples import (
    SurfaceMultiples as SurfaceMultiples,
    suggest_demultiple as suggest_demultiple,
)
from taupaint.prepare.gain import Gain as Gain
from taupaint.prepare.nmo import (
    NmoSettings as NmoSettings,
    inverse_nmo as inverse_nmo,
    nmo as nmo,
    stack_trace as stack_trace,
)
from taupaint.prepare.shift import Shift as Shift
from taupaint.transforms import operator as operator
from taupaint.transforms.discrete import DiscreteRadon as DiscreteRadon
from taupaint.transforms.paths import (
    AbsoluteLinear as AbsoluteLinear,
    ApexParabolic as ApexParabolic,
    Formula as Formula,
    FosterMosher as FosterMosher,
    Hyperbolic as Hyperbolic,
    Linear as Linear,
    Parabolic as Parabolic,
)
from taupaint.transforms.paths.base import RadonPath as RadonPath, SeparablePath as SeparablePath
from taupaint.recipe import (
    Matching as Matching,
    Pass as Pass,
    Recipe as Recipe,
    Regrid as Regrid,
    Result as Result,
)
from taupaint.papers import Reference as Reference
from taupaint.recipe.locating import located as located
from taupaint.registry import register as register
from taupaint.report import notebook
from taupaint.report.citing import cite as cite
from taupaint.settings import Control as Control
from taupaint.solvers import (
    L1 as L1,
    L2 as L2,
    Beylkin as Beylkin,
    Cauchy as Cauchy,
    NthRoot as NthRoot,
    PhaseWeighted as PhaseWeighted,
    Rho as Rho,
    SemblanceWeighted as SemblanceWeighted,
    Solver as Solver,
    Sparse as Sparse,
    Stack as Stack,
)
from taupaint.solvers.panel import Panel as Panel, radon as radon
from taupaint.steps import Step as Step, StepResult as StepResult
from taupaint.steps.bandpass import Bandpass as Bandpass
from taupaint.steps.mute import Mute as Mute
from taupaint.surface import (
    DispersionCurve as DispersionCurve,
    DispersionImage as DispersionImage,
    ModeFilter as ModeFilter,
    channels as channels,
    combine_curves as combine_curves,
    dispersion as dispersion,
    pick_dispersion as pick_dispersion,
    pick_modes as pick_modes,
    stack_blows as stack_blows,
    suggest_ground_roll as suggest_ground_roll,
    write_dispersion as write_dispersion,
)
from taupaint.velocity import (
    SemblanceSettings as SemblanceSettings,
    Velocity as Velocity,
    VelocityField as VelocityField,
    autopick as autopick,
    autopick_line as autopick_line,
    dix as dix,
    read_velocities as read_velocities,
    semblance as semblance,
    supergather as supergather,
    write_velocities as write_velocities,
)
from taupaint.velocity.picking import pick_confidence as pick_confidence

transforms.answer_to_former_name()
Gather._repr_svg_ = notebook.picture  # type: ignore[attr-defined]

__version__ = "0.1.0"

if not typing.TYPE_CHECKING:
    __all__ = [
        name
        for name, value in list(globals().items())
        if not name.startswith("_") and not isinstance(value, types.ModuleType)
    ]
