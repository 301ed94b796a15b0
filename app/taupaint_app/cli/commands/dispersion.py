"""Pick a dispersion curve. Several shots are picked one by one, and give a mean and a spread."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from taupaint_app.cli.arguments import add_input

USAGE = "INPUT -o CURVE"
SUMMARY = "pick a surface wave's dispersion curve"


def add_arguments(parser: ArgumentParser) -> None:
    add_input(parser)
    add = parser.add_argument
    add("-o", "--output", metavar="CURVE", required=True, type=Path, help="the curve, as text")
    add("--figure", metavar="PICTURE", type=Path, help="also draw the shot and its picked image")
    text = "of the curve (default: swprepost for a name in .csv, else dinver)"
    add("--format", choices=("dinver", "swprepost", "csv"), help=text)
    add("--mode", metavar="N", type=int, default=0, help="0 for the fundamental (the default)")
    add("--band", metavar="LOW:HIGH", type=_pair, help="in hertz (default: the shot's own)")
    add("--velocities", metavar="LOW:HIGH", type=_pair, help="the phase velocities to try")
    add("--channels", metavar="FIRST:LAST", type=_pair, help="only these traces, counted from 1")
    add("--gathers", metavar="KEYS", help="only these shots, such as 6,8:10")
    add("--stack-blows", action="store_true", help="stack records with one source and spread")
    methods = "phase_shift", "slant_stack", "sparse"
    add("--method", choices=methods, default=methods[0], help="of the image in the figure")
    text = "the least spread to write, such as 0.05 for 5 %%"
    add("--min-spread", metavar="FRACTION", type=float, help=text)
    waves = "rayleigh", "love"
    add("--wave", choices=waves, default=waves[0], help="named in swprepost's file")


def execute(arguments: Namespace) -> int:
    from taupaint_app.cli.curves import write_curve

    return write_curve(arguments)


def _pair(text: str) -> tuple[float, ...]:
    try:
        low, high = map(float, text.split(":"))
    except ValueError:
        raise ArgumentTypeError(f"give two numbers such as 5:60, not '{text}'") from None
    return tuple(int(each) if each.is_integer() else each for each in (low, high))
