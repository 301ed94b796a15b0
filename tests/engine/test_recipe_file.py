"""The recipe file. TAUPAINT_FUZZ multiplies the examples of the properties."""

import copy
import itertools
import json
import os
import shutil
from contextlib import suppress
from pathlib import Path
from typing import Literal, get_args, get_origin
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import taupaint as tp
from taupaint import limits, progress, registry
from taupaint.errors import Stopped
from taupaint.mask import AnyShape
from taupaint.recipe import Source, storage
from taupaint.settings import Settings, fields
from taupaint.solvers import SOLVERS
from taupaint.synthetic.marine import Line
from taupaint.synthetic.scene import score
from taupaint.transforms.paths import PATHS
from tests.checks import holds

SAMPLE = Path(__file__).parent / "samples" / "version-1.taupaint"
TREE = json.loads(SAMPLE.read_bytes())
PLAIN = tp.Recipe([tp.Pass(tp.Linear(0, 1e-3, 5))])
examples = settings(max_examples=150 * int(os.environ.get("TAUPAINT_FUZZ", "1")))


def decoded(content):
    return storage.decode(tp.Recipe, content if isinstance(content, bytes) else dumped(content))


def dumped(tree):
    return json.dumps(tree).encode()


def as_format_1(saved):
    """What was saved, under the names that format 1 has for it."""
    passes = [{**step, "controls": step["key_masks"]} for step in saved["steps"]]
    return {**saved, "version": 1, "passes": passes}


def test_version_1_opens_whole_and_gives_its_result():
    recipe = tp.Recipe.load(SAMPLE)
    assert holds(as_format_1(json.loads(storage.encode(recipe))), TREE)
    scene, result = recipe.source.scene, recipe.apply(recipe.source.open()[0])
    assert score(scene.signal(), scene.gather().samples) < 7
    assert score(scene.signal(), result.filtered.samples) > 15
    assert np.linalg.norm(result.removed.samples) == pytest.approx(9.9445, rel=2e-3)
    assert result.interpolated.offsets.tolist() == list(range(100, 1100, 50))


def other_values(kind):
    """Some values of a declared type, awkward ones among them."""
    if get_origin(kind) is Literal:
        return get_args(kind)
    if get_origin(kind) is tuple:
        return (), (0.1 + 0.2, 1 / 3), (2, 5)
    simple = {
        float: (0.1 + 0.2, 7 / 3, -1e-300, 1e300),
        int: (3, 101),
        bool: (True, False),
        str: ("p * x^2", 'é 地震 "[\n 1,\n 2\n ]" \\'),
        type(None): (None,),
    }
    return simple.get(kind) or [value for each in get_args(kind) for value in other_values(each)]


def variations(value):
    """`value` with each single setting, at any depth, changed in each way that it accepts."""
    if isinstance(value, tuple):
        for at, item in enumerate(value):
            yield from ((*value[:at], each, *value[at + 1 :]) for each in variations(item))
    elif isinstance(value, Settings):
        for field in fields(type(value)):
            inner = variations(getattr(value, field.name))
            for each in itertools.chain(other_values(field.kind), inner):
                with suppress(tp.TaupaintError):
                    yield value.replace(**{field.name: each})


def every_kind():
    sample = tp.Recipe.load(SAMPLE)
    shapes = {type(shape) for step in sample.passes for shape in step.mask.shapes}
    assert shapes | {tp.Margin} == set(get_args(AnyShape))
    yield tp.Recipe([PLAIN.passes[0].replace(mask=tp.Mask([tp.Margin(start=[(1, 0.5)])]))])
    yield sample.replace(passes=())
    yield from (tp.Recipe([step]) for step in sample.passes)
    for family, solver in zip(itertools.cycle(PATHS), SOLVERS):
        yield tp.Recipe([tp.Pass(family(1e-4, 1e-3, 5), solver())])
    yield PLAIN.replace(source=Source(line=Line()), curves=[(1, 0, [(10, 300), (20, 200)])])
    for kind in registry.kinds(tp.Step):
        yield tp.Recipe([kind.suggest(GATHER, "shot")])
    for offsets in (tp.Spaced(233, -25), tp.Distances([("ANMO", 71.2)])):
        yield PLAIN.replace(source=Source(["a.sgy"], tp.ReadOptions(offsets=offsets)))


def test_every_setting_of_every_path_solver_and_shape_comes_back():
    recipes = {each for recipe in every_kind() for each in (recipe, *variations(recipe))}
    assert len(recipes) > 2000
    for recipe in recipes:
        assert decoded(storage.encode(recipe)) == recipe


def test_only_the_paths_are_required():
    path = {"type": "linear", "p_min": 0, "p_max": 1e-3, "count": 5}
    assert decoded({"format": "taupaint", "version": 1, "passes": [{"path": path}]}) == PLAIN


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n", "\n\xa0\t"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
def test_a_recipe_survives_an_editor(encoding, ending):
    recipe = PLAIN.replace(source=Source(["données/地震.sgy"]))
    text = storage.encode(recipe).decode().replace("\n", ending)
    for whole in (text, f"\ufeff{text}\x1a"):
        assert decoded(whole.encode(encoding)) == recipe


def test_a_fault_in_version_1_is_named_as_the_file_has_it():
    path = {"type": "linear", "p_min": 0, "p_max": 1e-3, "count": "five"}
    with pytest.raises(tp.TaupaintError, match=r"\$\.passes\[0\]\.path\.count"):
        decoded({"format": "taupaint", "version": 1, "passes": [{"path": path}]})


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"version": 2', '"version": 3, "novel": 1', "version 3, from a newer TauPaint"),
        ('"version": 2', '"version": 1', 'version 1 has "passes"'),
        ('"type": "pass",', "", r"missing.*type.*steps\[0\]"),
        ('"type": "pass"', '"type": "despike"', 'step "despike" is not installed'),
        ('"count"', "“count”", "quotation marks curly"),
        ("{", "{\\rtf1 {", "word processor"),
        ('"version": 2', '"version": true', "whole number"),
        ('"taupaint"', '"other"', "not a recipe"),
        ('"count": 5', '"count": 5,,', "near line 11"),
        ('"count": 5', '"count": 5, "cuont": 6', r"cuont.*steps\[0\].path"),
        ('"count": 5', '"count": 5, "count": 6', '"count" is given twice'),
        ('"count": 5', '"count": 5000000000', "count must be at most 20000"),
        ('"count": 5', '"count": ' + "9" * 5000, "number"),
        ('"linear"', '"lineal"', "lineal"),
        ('"p_max": 0.001', '"p_max": NaN', "finite"),
        ('"p_max": 0.001', '"p_max": 1e999', "finite"),
        ('"killed": []', '"killed": ' + "[" * 100_000, "nested more than 32"),
        ('"Filter"', r'"\ud800"', "Unicode"),
    ],
    ids=lambda text: text[:30],
)
def test_refusals_name_the_file_and_the_cause(tmp_path, old, new, words):
    (tmp_path / "r.taupaint").write_text(storage.encode(PLAIN).decode().replace(old, new, 1))
    with pytest.raises(tp.TaupaintError, match=rf"r\.taupaint.*{words}"):
        tp.Recipe.load(tmp_path / "r.taupaint")


def test_limits_hold_both_ways(tmp_path, monkeypatch):
    formula = {"type": "formula", "p_min": 0, "p_max": 1, "count": 2, "delay": "p+" * 500 + "x"}
    with pytest.raises(tp.TaupaintError, match=r"1,?000"):
        decoded({**TREE, "passes": [{"path": formula}]})
    PLAIN.save(path := tmp_path / "r.taupaint")
    monkeypatch.setattr(limits, "RECIPE_BYTES", 5000)
    with pytest.raises(tp.TaupaintError, match="limit of 5,000 bytes"):
        tp.Recipe.load(SAMPLE)
    with pytest.raises(tp.TaupaintError, match="could not be opened again"):
        PLAIN.replace(passes=PLAIN.passes * 20).save(path)
    assert tp.Recipe.load(path) == PLAIN and list(tmp_path.iterdir()) == [path]


def test_a_copied_folder_uses_its_own_data(tmp_path):
    data = tmp_path / "first" / "raw" / "line.sgy"
    data.parent.mkdir(parents=True)
    data.write_bytes(b"data")
    recipe = PLAIN.replace(source=Source([str(data)]))
    recipe.save(tmp_path / "first" / "job.taupaint")
    shutil.copytree(tmp_path / "first", tmp_path / "second")
    (copied,) = tp.Recipe.load(tmp_path / "second" / "job.taupaint").source.paths
    assert Path(copied) == tmp_path / "second" / "raw" / "line.sgy"
    Path(copied).unlink()
    assert tp.Recipe.load(tmp_path / "second" / "job.taupaint") == recipe
    with pytest.raises(tp.TaupaintError, match="never overwritten"):
        recipe.save(data)


JUNK = [
    *(None, True, "", "picks", "\0", [], {}, [[]], [1, 2], {"type": "invert"}),
    *(0, -1, 1, 2, 0.5, 1e-9, 1e9, -1e9, 5e-324, 1e-300, 1e300, -1.7e308, 1.7e308, 2**63, 10**40),
]
GONE = object()


def places(tree, way=()):
    """The way to each entry of a JSON tree."""
    if isinstance(tree, dict | list):
        for key in tree if isinstance(tree, dict) else range(len(tree)):
            yield (*way, key)
            yield from places(tree[key], (*way, key))


def damaged(tree, damage):
    tree = copy.deepcopy(tree)
    for (*way, last), junk in damage:
        with suppress(LookupError, TypeError):  # Earlier damage has taken the place away.
            node = tree
            for key in way:
                node = node[key]
            if junk is GONE:
                del node[last]
            else:
                node[last] = copy.deepcopy(junk)
    return tree


LATEST = json.loads((SAMPLE.parent / "version-2.taupaint").read_bytes())
SMALL = [
    {**tree, name: [{**step, "enabled": True}]}
    for tree, name in ((TREE, "passes"), ({**LATEST, "regrid": None}, "steps"))
    for step in tree[name]
]
NOISE = np.random.default_rng(0).standard_normal((8, 96))
GATHER = tp.Gather(NOISE, 0.004, 50.0 * np.arange(-2, 6), key=2)


def use(content):
    """Load, save, open and apply, within limits small enough that what is allowed is quick."""
    recipe = decoded(content)
    assert decoded(storage.encode(recipe)) == recipe
    reports = itertools.count()
    monitor = progress.Monitor(lambda *_: next(reports) > 200 and monitor.stop())
    small = mock.patch.multiple(limits, GATHER_SAMPLES=300_000, PANEL_SAMPLES=300_000)
    with small, progress.watched(monitor), suppress(Stopped):
        if recipe.source is not None:
            with suppress(tp.TaupaintError):
                assert np.isfinite(recipe.source.open()[0].live_samples).all()
        result = recipe.apply(GATHER)
        assert np.isfinite(result.filtered.samples).all()
        assert result.interpolated is None or np.isfinite(result.interpolated.samples).all()


@pytest.mark.parametrize("tree", SMALL)
def test_the_recipes_to_be_damaged_work_while_whole(tree):
    use(tree)


@examples
@given(st.data())
def test_a_damaged_recipe_works_or_is_refused(data):
    tree = data.draw(st.sampled_from(SMALL))
    harm = st.tuples(st.sampled_from(list(places(tree))), st.sampled_from([*JUNK, GONE]))
    with suppress(tp.TaupaintError):
        use(damaged(tree, data.draw(st.lists(harm, min_size=1, max_size=2))))


@examples
@given(
    st.sampled_from(SMALL),
    st.integers(0, 3000),
    st.integers(0, 5) | st.just(9999),
    st.binary(max_size=4) | st.text('0123456789e-.,:"\\[]{}u', max_size=4).map(str.encode),
)
def test_damaged_bytes_are_read_as_written_or_refused(tree, at, lost, patch):
    content = dumped(tree)
    at %= len(content)
    content = content[:at] + patch + content[at + lost :]
    with suppress(tp.TaupaintError):
        saved, written = json.loads(storage.encode(decoded(content))), json.loads(content)
        if written["version"] == 1:
            saved = as_format_1(saved)
        assert holds(saved, written)
