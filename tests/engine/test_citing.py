"""The papers behind a recipe."""

import taupaint as tp
from taupaint_app import cli

PARABOLAS = tp.Parabolic(-1e-8, 1e-7, 11)


def authors(*steps, **more):
    return [each.authors.partition(",")[0] for each in tp.cite(tp.Recipe(steps, **more))]


def test_the_list_follows_the_settings():
    assert authors(tp.Bandpass(3, 6, 60, 80), tp.SurfaceMultiples(enabled=False)) == [
        "The TauPaint developers"
    ]
    assert authors(tp.Pass(PARABOLAS), tp.Pass(PARABOLAS))[1:] == ["Beylkin", "Hampson"]
    step = tp.Pass(PARABOLAS, tp.L1(dealias=True), velocity="picks")
    picks = tp.VelocityField([(1, tp.Velocity([1], [1500]))])
    expected = ["Burnett", "Hampson", "Herrmann", "Neidell", "Schultz", "Verschuur"]
    assert authors(tp.SurfaceMultiples(), step, picks=picks)[1:] == expected
    for method, more in (("butterfly", ["Hu"]), ("scan", [])):
        path = tp.Hyperbolic(1e-4, 1e-3, 11, method=method)
        assert authors(tp.Pass(path, tp.Stack()))[1:] == [*more, "Thorson"]


def test_another_package_adds_its_own():
    class Cubic(tp.Parabolic, frozen=True, tag="cited"):
        references = (
            tp.Reference("One, A. and Two, B. and Three, C.", 2024, "T", "X & Y", "10/z"),
        )

    _, theirs = tp.cite(tp.Recipe([tp.Pass(Cubic(0, 1, 3), tp.Stack())]))
    assert str(theirs) == "One, A., Two, B. and Three, C. (2024). T. X & Y. doi:10/z"
    assert theirs.bibtex.startswith("@misc{one2024,\n") and r"{X \& Y}" in theirs.bibtex


def test_the_command(tmp_path, capsys):
    tp.Recipe([tp.Pass(PARABOLAS)]).save(tmp_path / "job.taupaint")
    assert cli.main(["cite", str(tmp_path / "job.taupaint"), "--bibtex"]) == 0
    assert capsys.readouterr().out.count("@misc{") == 3
