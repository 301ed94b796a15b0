"""The parser of formulas, and the operators that formulas lead to."""

import os
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import taupaint as tp
from taupaint import cores, limits
from taupaint.transforms import dense
from taupaint.transforms.formula import FUNCTIONS, FormulaError, parse
from taupaint.transforms.paths import Formula
from taupaint.transforms.separable import SeparableOperator
from tests.checks import dot_test, error

EXAMPLES = 200 * int(os.environ.get("TAUPAINT_FUZZ", "1"))
X = np.sort(np.random.default_rng(3).uniform(-300, 1000, 14))
GATHER = tp.Gather(np.random.default_rng(4).standard_normal((14, 128), np.float32), 0.004, X)
DISPERSIVE = Formula(
    -1e-4, 3e-4, 25, "p * x * (1 + f / 200)", "1 / (1 + abs(x) * f / 50000) + 100 * p", "x / 5000"
)
WEIGHTED = Formula(-1e-4, 3e-4, 25, "p * x", "3 * exp(-abs(p * x))")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2 * 3", 7),
        ("8 - 3 - 2", 3),
        ("8 / 4 / 2", 1),
        ("-x^2", -9),
        ("2^3**2", 512),
        ("2^-p", 0.25),
        ("1e-1 + .5 + 2.", 2.6),
        ("p*-x\n+ +f", -1),
        ("max(p, x) - min(p, x) + hypot(x, 4)", 6),
        ("cos(pi) + log(e)", 0),
    ],
)
def test_arithmetic(text, value):
    assert parse(text)(2.0, 3.0, 5.0) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "position", "words"),
    [
        ("", 0, "it ends"),
        ("p * ", 4, "it ends"),
        ("p x", 2, "needs an operator"),
        ("2x", 1, "needs an operator"),
        ("p * (x", 6, "closing bracket"),
        ("p * x)", 5, "needs an operator"),
        ("p * y", 4, "'y' is not known"),
        ("sqrt x", 5, "opening bracket"),
        ("sqrt(x, p)", 6, "closing bracket"),
        ("max(x)", 5, "second value"),
        ("p * 1e999", 4, "too large"),
        ("p * x²", 5, "'²'"),
        ("__import__('os')", 0, "not known"),
        ("x.real", 1, "needs an operator"),
        ("[p for p in x]", 0, "needs a number"),
        ("lambda: p", 0, "not known"),
        ("(" * 400 + "p" + ")" * 400, 32, "nested"),
        ("-" * 900 + "p", 32, "nested"),
        ("p^" * 400 + "p", 64, "nested"),
        ("p" + "+p" * 500, limits.FORMULA_LENGTH, "Shorten"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_errors_point_at_the_fault(text, position, words):
    with pytest.raises(FormulaError, match=words) as caught:
        Formula(0, 1, 5, weight=text)
    assert caught.value.position == position
    assert "weight formula" in str(caught.value)


def _combined(parts):
    def binary(ufunc, form):
        return st.tuples(parts, parts).map(
            lambda two: (form.format(two[0][0], two[1][0]), ufunc(two[0][1], two[1][1]))
        )

    def unary(ufunc, form):
        return parts.map(lambda one: (form.format(one[0]), ufunc(one[1])))

    signs = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}
    return st.one_of(
        unary(np.negative, "(-{})"),
        *(binary(ufunc, f"({{}} {sign} {{}})") for sign, ufunc in signs.items()),
        *(
            unary(ufunc, name + "({})") if ufunc.nin == 1 else binary(ufunc, name + "({}, {})")
            for name, ufunc in FUNCTIONS.items()
        ),
    )


LEAVES = st.sampled_from([("p", 0.7), ("x", -3.0), ("f", 12.0)]) | st.floats(0, 1e3).map(
    lambda value: (repr(abs(value)), abs(value))
)
TREES = st.recursive(LEAVES, _combined, max_leaves=12)
WORDS = [*FUNCTIONS, *"pxf+-*/^(),. ", "**", "9", "1e308", "0", "pi", "e", "p*x", "1e-4"]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@settings(max_examples=EXAMPLES)
@given(TREES)
def test_any_tree_has_its_value_or_is_refused(tree):
    text, value = tree
    if np.isfinite(value):
        assert parse(text)(0.7, -3.0, 12.0) == pytest.approx(value, rel=1e-9)
    else:
        with pytest.raises(tp.TaupaintError, match=r"infinite|no real value"):
            parse(text)(0.7, -3.0, 12.0)


@settings(max_examples=EXAMPLES)
@given(st.text(max_size=40) | st.lists(st.sampled_from(WORDS), max_size=30).map("".join))
def test_any_text_is_read_or_refused(text):
    try:
        values = parse(text)(np.array([0.0, 1.0]), -2.0, 0.0)
    except FormulaError as fault:
        assert 0 <= fault.position <= len(text)
    except tp.TaupaintError as fault:
        assert "infinite" in str(fault) or "no real value" in str(fault)
    else:
        assert values.shape == (2,) and np.isfinite(values).all()


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@settings(max_examples=EXAMPLES // 5)
@given(TREES, TREES)
def test_any_formula_gives_a_finite_panel_or_a_refusal(delay, weight):
    try:
        path = Formula(0.1, 1, 4, f"p * tanh({delay[0]}) / 10", weight[0])
        panel = tp.radon(GATHER.select([0, 5, 9]), path, tp.L2(), (20, 30))
    except tp.TaupaintError as fault:
        assert any(word in str(fault) for word in ("formula", "range of p", "single precision"))
    else:
        assert np.isfinite(panel.values).all() and np.isfinite(panel.model().samples).all()


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"delay": "x / 1e9 / p"}, "delay formula is infinite at p = 0, x = "),
        ({"delay": "p * sqrt(x)"}, f"no real value at p = 0, x = {X[0]:g}"),
        ({"delay": "p * x / sqrt(f)"}, "f = 0"),
        ({"delay": "p + 9^9^9^9"}, "infinite"),
        ({"delay": "1e9 * p * x"}, "Narrow the range of p"),
        ({"delay": "x"}, "No formula uses p"),
        ({"weight": "0 * x"}, "weight formula is zero"),
        ({"weight": "0 * f"}, "weight formula is zero"),
        ({"weight": "x^20"}, "weight formula reaches"),
        ({"weight": "1e-200 * x"}, "weight formula is zero"),
    ],
)
def test_bad_values_are_refused_with_their_place(terms, words):
    with pytest.raises(tp.TaupaintError, match=words):
        tp.radon(GATHER, Formula(0, 1e-4, 5, **terms), tp.L2())


@pytest.mark.parametrize("solver", [tp.L2(), tp.Sparse(), tp.Cauchy(), tp.Stack()])
@pytest.mark.parametrize("weight", ["1e-22", "1e-30 * (1 + f)"])
def test_a_weight_too_faint_for_single_precision_is_refused(solver, weight):
    with pytest.raises(tp.TaupaintError, match="too faint"):
        tp.radon(GATHER, Formula(0, 1e-4, 5, weight=weight), solver)


def test_deep_formula_works_in_little_memory():
    term = parse("p*x + p*x*(" * 30 + "x" + ")" * 30)
    tracemalloc.start()
    table = term.table(np.linspace(0, 1, 1000), np.linspace(0, 1, 1000), 0.0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert table[-1, -1] == 31 and peak < 60e6


@pytest.mark.parametrize(
    ("delay", "weight", "kind"),
    [
        ("x^2 * p / 1000 + sin(x) * p", "2 - 1", SeparableOperator),
        ("p * x + 1e-6", "1", dense.CurveOperator),
        ("p * x", "x", dense.CurveOperator),
        ("p * x", "f", dense.DenseOperator),
    ],
)
def test_the_fastest_exact_operator_is_chosen(delay, weight, kind):
    assert type(tp.operator(GATHER, Formula(-1e-4, 1e-4, 9, delay, weight))) is kind


def written_out(path, op):
    f, x, p = op.frequencies[:, None, None], X[:, None], op.p
    if "f" not in path.delay:
        return 3 * np.exp(-abs(p * x)) * np.exp(-2j * np.pi * (f + path.shift) * p * x)
    cycles = f * p * x * (1 + f / 200) + x / 5000
    return (1 / (1 + abs(x) * f / 50000) + 100 * p) * np.exp(-2j * np.pi * cycles)


@pytest.mark.parametrize("path", [DISPERSIVE, WEIGHTED, WEIGHTED.replace(shift=40)])
@pytest.mark.parametrize("count", [8, 25])
def test_general_operator_and_its_damped_inverse(path, count):
    op = tp.operator(GATHER, path.replace(count=count))
    matrices = written_out(path, op)
    panel = np.random.default_rng(0).standard_normal((count, len(matrices), 2)) @ [1, 1j]
    assert error(op.spread(panel), np.einsum("fxp,pf->xf", matrices, panel)) < 1e-11
    assert dot_test(op) < 1e-6
    weights = np.r_[0, np.linspace(0.5, 2, 13)]
    normal = matrices.conj().swapaxes(1, 2) * weights @ matrices
    diagonal = np.einsum("fpp->fp", normal).real.mean()
    assert op.diagonal(weights) == pytest.approx(diagonal)
    wanted = np.linalg.solve(normal + 1e-3 * diagonal * np.eye(count), panel.T[..., None])[..., 0].T
    assert error(op.damped_inverse(weights, 1e-3)(panel), wanted) < 1e-9
    assert op.damped_inverse(weights, 1e-3) is op.damped_inverse(weights.copy(), 1e-3)


def test_result_depends_on_neither_memory_nor_cores(monkeypatch):
    monkeypatch.setattr(dense, "_BLOCK_ENTRIES", 2000)
    kept = tp.radon(GATHER, DISPERSIVE.replace(frequency=1), tp.L2())
    monkeypatch.setattr(dense, "KEPT_BYTES", 60_000)
    with cores.one_core():
        remade = tp.radon(GATHER, DISPERSIVE.replace(frequency=2), tp.L2())
    assert np.array_equal(kept.values, remade.values)
    assert 0 < sum(array.nbytes for array in remade.operator._store._kept.values()) <= 60_000


def test_dispersive_energy_arrives_at_the_group_delay_and_does_not_wrap():
    path = Formula(0, 1e-3, 2, "p * x * f / 100", frequency=40)
    gather = tp.Gather(np.zeros((3, 500)), 0.004, [0, 500, 1000])
    op = tp.operator(gather, path)
    assert op.tau[0] < -2 * 125 / 100
    values = np.zeros(op.panel_shape)
    values[1] = np.cos(80 * np.pi * (op.tau - 0.6)) * np.exp(-(((op.tau - 0.6) / 0.1) ** 2))
    energy = op.forward(values) ** 2
    np.testing.assert_allclose(path.times(0.6, 1e-3, gather.offsets), [0.6, 1.0, 1.4])
    np.testing.assert_allclose(energy @ gather.times / energy.sum(1), [0.6, 1.0, 1.4], atol=1e-3)
