"""What a job chose and why, in sentences, read from the recipe that it suggested."""

from taupaint import CutLine, Gather, Margin, Recipe
from taupaint.multiples import SurfaceMultiples


def for_multiples(suggestion: Recipe, picked: bool) -> list[str]:
    """`picked` says that the recipe had velocities before."""
    radon, said = suggestion.passes[-1], []
    if any(isinstance(step, SurfaceMultiples) and step.enabled for step in suggestion.steps):
        said.append("There is a sea floor, so its multiples are first predicted from the data.")
    if not suggestion.picks:
        said.append("No NMO: the primaries are taken to be flat, and what curves down is removed.")
    else:
        whose = "the picks that were there" if picked else "automatic picks"
        said.append(f"NMO with {whose} flattens the primaries, so what curves down is removed.")
    if any(isinstance(shape, Margin) for shape in radon.mask.shapes):
        said.append(
            "The mask starts at the first multiple. Its margin is narrower where more multiples "
            "are left to remove."
        )
    if radon.band is not None:
        said.append(f"{radon.band[0]:.3g} to {radon.band[1]:.3g} Hz covers the data's spectrum.")
    if radon.gain.power:
        said.append(f"Time to the power {radon.gain.power:g} evens out the near traces.")
    return said


def for_ground_roll(suggestion: Recipe, gather: Gather) -> list[str]:
    """Nothing, if no ground roll was found."""
    radon = suggestion.passes[-1]
    cuts = [abs(shape.points[0][1]) for shape in radon.mask.shapes if isinstance(shape, CutLine)]
    if not cuts:
        return []
    said = [
        f"Signal was found to be faster than {float(f'{1 / cuts[0]:.3g}'):g} {gather.unit}/s. "
        "What is slower is masked at both dips, since ground roll also scatters back."
    ]
    if radon.band is not None:
        said.append(f"The pass stops at {radon.band[1]:.3g} Hz, above most of the slow waves.")
    said.append(
        "They form clear modes, which the step Surface-wave modes takes first."
        if len(suggestion.steps) > 1
        else "They form no clear mode, so the pass works alone."
    )
    if radon.window is not None:
        said.append(f"In windows of {radon.window} traces they are nearly straight.")
    return said
