"""A gather as the picture that a notebook shows of it."""

from html import escape

from taupaint.gather import Gather

_LEFT, _TOP, _WIDTH, _HEIGHT = 62, 28, 520, 400
_STYLES = {
    "lobes": 'fill="black"',
    "trace": 'fill="none" stroke="black" stroke-width=".5" vector-effect="non-scaling-stroke"',
}


def picture(gather: Gather) -> str:
    """SVG, with axes. A few traces are drawn as wiggles."""
    from taupaint.report.figures import gather_plot  # Too slow for every `import taupaint`.

    plot, bottom, right = gather_plot(gather), _TOP + _HEIGHT, _LEFT + _WIDTH
    box = f'x="{_LEFT}" y="{_TOP}" width="{_WIDTH}" height="{_HEIGHT}"'
    stretched = f'{box} preserveAspectRatio="none"'
    paths = "".join(f'<path {_STYLES[line.style]} d="{line.path}"/>' for line in plot.lines)
    parts = [
        '<rect width="100%" height="100%" fill="white"/>',
        f'<image {stretched} href="{plot.picture}"/>' * bool(plot.picture),
        f'<svg {stretched} viewBox="0 0 100 100">{paths}</svg>',
        f'<rect {box} fill="none" stroke="grey"/>',
        _text(repr(gather), _LEFT + _WIDTH / 2, _TOP - 10),
        _text(plot.x.caption, _LEFT + _WIDTH / 2, bottom + 36),
        _text(plot.y.caption, -_TOP - _HEIGHT / 2, 16, 'transform="rotate(-90)"'),
    ]
    for share, label in plot.x.ticks:
        x = _LEFT + _WIDTH * share / 100
        parts += [f'<path d="M{x:g} {bottom}v4" stroke="grey"/>', _text(label, x, bottom + 18)]
    for share, label in plot.y.ticks:
        y = _TOP + _HEIGHT * share / 100
        parts += [f'<path d="M{_LEFT} {y:g}h-4" stroke="grey"/>']
        parts += [_text(label, _LEFT - 7, y + 4, 'text-anchor="end"')]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{right + 24}" height="{bottom + 46}" '
        f'font-family="sans-serif" font-size="12" text-anchor="middle">{"".join(parts)}</svg>'
    )


def _text(words: str, x: float, y: float, more: str = "") -> str:
    return f'<text x="{x:g}" y="{y:g}" {more}>{escape(words)}</text>'
