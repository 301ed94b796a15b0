"""The work of `taupaint dispersion`."""

import re
from argparse import Namespace
from collections.abc import Sequence

import taupaint as tp
from taupaint import io, progress
from taupaint.recipe.imaging import Imaging
from taupaint.surface.export import ASSUMED_SPREAD, format_of
from taupaint.surface.site import image_of, shots_of
from taupaint.units import Vertical
from taupaint.wording import counted
from taupaint_app.cli import reading, status
from taupaint_app.cli.filtering import open_input, require_safe
from taupaint_app.cli.printing import complain, say
from taupaint_app.cli.watching import watching

_RAYLEIGH = re.compile(r"(?i).*vertical|[zv]")
_LOVE = re.compile(r"(?i)transverse|crossline|[ty]")


def write_curve(arguments: Namespace) -> int:
    data, figure = open_input(arguments), arguments.figure
    require_safe([arguments.output, figure], data.paths)
    if figure is not None:
        from taupaint_app.views.printing import require_format

        require_format(figure)
    imaging = Imaging(
        channels=arguments.channels, band=arguments.band, velocities=arguments.velocities
    )
    if (axis := Vertical.of(data[0]).name) != "Time":
        raise tp.TaupaintError(
            f"The vertical axis of {data.name} is {axis.lower()}, and a dispersion curve needs "
            "time. If it is time, give its unit with --vertical."
        )
    chosen, said = _one_component(data, reading.gathers(data, arguments.gathers), arguments.wave)
    curves: list[tp.DispersionCurve] = []
    notes, failures, first = dict.fromkeys([*data.notes, *said]), [], None
    with watching():
        for blows in shots_of(data, chosen, arguments.stack_blows):
            progress.report("Picking shots", chosen.index(blows[0]), len(chosen))
            name = f"{data.key_name} {data.keys[blows[0]]:.13g}"
            try:
                shot = tp.stack_blows(data[at] for at in blows) if blows[1:] else data[blows[0]]
                image = image_of(shot, imaging)
                curves.append(tp.pick_dispersion(image, arguments.mode))
            except tp.TaupaintError as error:
                failures.append(f"{name}: {error}" if len(data) > 1 else str(error))
                continue
            first = first or (shot, f"{data.name}, {name}" if len(data) > 1 else data.name)
            stacked = [f"Stacked {len(blows)} blows from {name} on."] * (len(blows) > 1)
            notes |= dict.fromkeys([*image.notes, *stacked])
        if first is None:
            raise tp.TaupaintError(failures[0])
        curve = tp.combine_curves(curves) if len(curves) > 1 else curves[0]
        form = format_of(arguments.output, arguments.format)
        least = arguments.min_spread
        tp.write_dispersion(arguments.output, curve, form, min_spread=least, wave=arguments.wave)
        if figure is not None:
            from taupaint_app.figure import draw_dispersion

            mean = curve if len(curves) > 1 else None
            draw_dispersion(*first, imaging.replace(method=arguments.method), curves, mean, figure)
    if curve.spread is None and least is None and form != "csv":
        notes[f"One shot has no spread, so {100 * ASSUMED_SPREAD:g} % is written."] = None
    for note in notes:
        say(f"Note: {note}")
    for question in reading.open_questions(data):
        say(question)
    f, mean_of = curve.frequencies, f", the mean of {len(curves)} shots" * (len(curves) > 1)
    say(
        f"Wrote mode {curve.mode} from {f[0]:.3g} to {f[-1]:.3g} Hz ({counted(len(f), 'point')}"
        f"{mean_of}) to {arguments.output}, in the {form} format."
    )
    for failure in failures:
        complain(f"Left out {failure}")
    return status.SOME_FAILED if failures else status.DONE


def _one_component(
    data: io.Dataset, chosen: Sequence[int], wave: str
) -> tuple[Sequence[int], list[str]]:
    """Components are no repeats of a shot, so they are neither stacked nor averaged."""
    of = {index: data.component(index) for index in chosen}
    names = list(dict.fromkeys(of.values()))
    if len(names) < 2:
        return chosen, []
    name = next(filter((_LOVE if wave == "love" else _RAYLEIGH).fullmatch, names), names[0])
    note = f"Used only the component {name}. Choose another with --gathers or --channel."
    return [index for index in chosen if of[index] == name], [note]
