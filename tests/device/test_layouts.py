"""A classifier as code or as tables: which it gets, what each costs, and that all agree."""

from dataclasses import replace

import numpy as np
import pytest

import harembed
from benchmarks.contestant import GCC, Contestant, measure
from classifiers.test_large_models import balanced, bands
from device.test_avr import assert_parity
from harembed.classifiers import linear, splits
from harembed.classifiers.forest import Forest, ForestTree
from harembed.classifiers.linear import Linear
from harembed.classifiers.splits import Splits
from harembed.columns import Column
from harembed.device.lowering.program import lower
from harembed.device.profile.cross import CORES, CrossCompiler
from harembed.device.profile.measure import footprint
from harembed.pipeline.cost import Cost
from harembed.pipeline.export_settings import ExportSettings
from harembed.training import experiment
from harembed.training.learner import learn
from harembed.training.search.budget import Budget
from harembed.training.settings import Settings
from harembed.training.tables import training_table
from harembed_codegen import names
from harembed_codegen.c import c_library
from harembed_codegen.java import java_library
from support import assert_verified, model_of, needs, needs_compilers, needs_mcu, slow

FEATURES = ["acc_{x,y,z}.sample:{0..7}"]


def c_of(model, layout="auto"):
    return c_library(lower(model, ExportSettings(layout=layout)), "activity")["src/activity.c"]


def is_code(model, layout="auto"):
    return "/* Returns " in c_of(model, layout)


@pytest.fixture(scope="module")
def table(dataset):
    """With random labels, so that trees grow large."""
    found = training_table(dataset, Settings(features=FEATURES, window=16))
    codes = np.random.default_rng(0).integers(0, 12, len(found))
    return replace(found, labels=Column(tuple("abcdefghijkl"), codes)).take(np.arange(600))


def trained(table, kind, **options):
    wanted = {"kind": kind, "select": "none", **options.pop("model", {})}
    return learn(table, Settings(features=FEATURES, model=wanted, **options))


@pytest.mark.parametrize("kind", ["threshold", "tree", "logistic"])
def test_with_no_flash_budget_it_is_code_that_names_its_features(table, kind, tmp_path):
    trained(table, kind, ram=9000).model.save(tmp_path / "model.json")
    model = harembed.load_model(tmp_path)
    java = next(
        text
        for path, text in java_library(lower(model), "activity", "a.b").items()
        if path.endswith("ActivityModel.java")
    )
    for source, start in ((c_of(model), "/* Returns "), (java, "/** Returns ")):
        function = source.split(start)[1].split("\n\n")[0]
        assert names.constants("FEATURE", model.features)[0] + "]" in function
    assert not is_code(model, "table")
    assert not is_code(trained(table, kind, flash=9000).model)


@pytest.mark.parametrize("kind", ["lda", "forest", "network"])
def test_other_kinds_are_tables(table, kind):
    assert not is_code(trained(table, kind).model)


def test_a_tree_names_its_labels_even_beside_the_test_for_unknown(dataset, tree):
    assert "label = ACTIVITY_LABEL_WALKING;" in c_of(tree)
    assert is_code(harembed.train(dataset, model="logistic", max_features=8, unknown=True, jobs=1))


def test_a_model_with_no_layout_takes_the_least_flash_and_has_the_same_hash(table):
    model = trained(table, "logistic").model
    stored = model.with_layout("auto")
    assert b"layout" not in stored.to_json()
    assert stored.digest() == model.digest()
    assert "har_linear_scores(" in c_of(stored)
    assert "har_fast_scores(" in c_of(stored, "table")


@pytest.mark.parametrize(
    ("kind", "module", "limit"),
    [("tree", splits, "MAX_CODE_DEPTH"), ("logistic", linear, "_MOST_READABLE_WEIGHTS")],
)
def test_what_is_too_large_for_code_is_a_table_unasked(table, kind, module, limit, monkeypatch):
    monkeypatch.setattr(module, limit, 3)
    found = trained(table, kind, instructions=10**6)
    assert not is_code(found.model)
    assert not is_code(Budget(found.settings).laid_out(table, found).model)


@pytest.mark.parametrize(
    ("kind", "flash", "usual", "quickest"),
    [("logistic", None, "code", "table"), ("tree", 30_000, "auto", "code")],
)
def test_a_search_takes_another_layout_to_save_instructions(table, kind, flash, usual, quickest):
    found = trained(table, kind, flash=flash)

    def chosen(layout):
        """Under a limit that just fits this one."""
        fixed = Budget(found.settings, ExportSettings(layout=layout))
        asked = table, found.model.parsed_features, found.settings.model.hyperparameters
        estimate = fixed.estimate(*asked)
        limit = fixed.needs(estimate).instructions
        budget = Budget(found.settings.model_copy(update={"instructions": limit}))
        assert budget.estimate(*asked) == estimate
        return budget.laid_out(table, found).model.layout or "auto"

    assert (chosen(usual), chosen(quickest)) == (usual, quickest)


@pytest.mark.parametrize("layout", ["auto", "code"])
@pytest.mark.slow
def test_a_searched_model_keeps_the_layout_that_was_counted(dataset, layout, monkeypatch):
    monkeypatch.setattr(experiment, "has_mcu_extra", lambda: False)
    options = {"model": "logistic", "flash": "9k", "window": 32, "rate": 25, "channels": "smv"}
    budget = Budget(Settings.from_options(options), ExportSettings(layout=layout))
    assert (experiment.Experiment.of(dataset, budget).train().model.layout or "auto") == layout


def test_a_budget_that_is_only_checked_tries_each_layout(dataset, monkeypatch):
    def measured(_experiment, model):
        return Cost(0, 0, {"code": 3000, None: 2000, "table": 1000}[model.layout])

    monkeypatch.setattr(experiment, "has_mcu_extra", lambda: True)
    monkeypatch.setattr(experiment.Experiment, "_measure", measured)
    options = {"model": "logistic", "features": ["acc_{x,y,z}.mean"], "jobs": 1}
    assert harembed.train(dataset, instructions=1500, **options).layout == "table"
    with pytest.raises(harembed.InputError, match="needs --instructions 1000"):
        harembed.train(dataset, instructions=900, **options)


@needs_mcu
@pytest.mark.parametrize("mcu", CORES)
@pytest.mark.parametrize("kind", ["tree", "logistic"])
@pytest.mark.slow
def test_estimates_know_what_a_layout_changes(table, kind, mcu):
    found = trained(table, kind, mcu=mcu)
    asked = table, found.model.parsed_features, found.settings.model.hyperparameters
    exports = [ExportSettings(layout=layout) for layout in ("code", "table")]
    guessed = np.subtract(*(Budget(found.settings, one).estimate(*asked) for one in exports))
    real = np.subtract(
        *(footprint(found.model, CrossCompiler(CORES[mcu]), export=one) for one in exports)
    )
    assert guessed[0] == pytest.approx(real[0], rel=0.2, abs=100)
    assert guessed[1] == pytest.approx(real[1], abs=80)
    assert guessed[2] == pytest.approx(real[2], rel=0.3, abs=250)  # A path may be short or long.


def decided_on_m4(model, inputs, offset=0):
    """By GCC, with the features `offset` values past a word. Checks the labels and scores."""
    files = c_library(lower(model, ExportSettings(layout="table")), "activity")
    main = f"""#include "src/activity.h"
        _Alignas(4) int16_t input[ACTIVITY_FEATURES + {offset}];
        activity_result_t output;
        int run(void) {{ activity_decide(input + {offset}, &output); return output.label; }}"""
    sources = {path: text for path, text in files.items() if path.startswith("src/")}
    shifted = np.pad(inputs, ((0, 0), (offset, 0)))
    found = measure(Contestant("", main, files=sources), "cortex-m4", shifted)
    expected = model.decide(inputs)
    assert found.returned == expected.labels.tolist()
    assert [one[8:] for one in found.outputs] == list(map(bytes, expected.scores.astype("<i4")))
    return found


def weighing(count, classes):
    """Its first two classes always tie."""
    weights = np.random.default_rng(0).integers(-600, 600, (classes, count))
    weights[1] = weights[0]
    classifier = Linear(weights=weights.tolist(), biases=[0, *range(classes - 1)], shift=16)
    return model_of(classifier, bands(count), map(str, range(classes)), window=256)


def any_features(count):
    return np.random.default_rng(1).integers(-32768, 32768, (100, count)).astype(np.int16)


@needs_mcu
@needs(GCC)
@pytest.mark.parametrize("count", [24, 94, 33])
def test_a_table_of_weights_may_have_any_length(count):
    assert 0 in decided_on_m4(weighing(count, 11), any_features(count)).returned


@needs_mcu
@needs(GCC)
def test_the_fast_kernel_runs_only_on_aligned_features():
    """A real core would fault on the others, but the emulator does not."""
    fast, plain = (decided_on_m4(weighing(32, 11), any_features(32), offset) for offset in (0, 1))
    assert fast.instructions <= 560 < 1000 < plain.instructions


@needs_mcu
@pytest.mark.slow
def test_a_network_reaches_the_fast_kernel_in_a_whole_build(table):
    model = trained(table, "network").model.model_copy(update={"low_pass": 256})
    fast, plain = (harembed.profile(one) for one in (model, model.with_layout("auto")))
    assert fast.mismatches == 0
    assert plain.instructions_per_window - fast.instructions_per_window > 0.7 * 32 * (24 + 12)


def test_branches_whose_leaves_are_equal_are_dropped():
    whole = balanced(64, 4)
    leaves = np.random.default_rng(0).choice(3, 64, p=[0.8, 0.1, 0.1])
    kept, ends = whole.needed(leaves.tolist())
    features = np.random.default_rng(1).integers(-1600, -100, (5000, 4)).astype(np.int16)
    assert kept.leaves == len(ends) < 48
    assert (np.array(ends)[kept.walk(features)] == leaves[whole.walk(features)]).all()
    assert whole.needed([2] * 64) == (Splits(feature=[], threshold=[], left=[]), [2])


def forest(leaves, features, palette=None, window=256):
    """Of 16 classes, with a tree of one leaf among its own."""
    trees = [
        ForestTree(
            **dict(balanced(leaves, len(features), seed)), leaf=[*range(16)] * (leaves // 16)
        )
        for seed in range(4)
    ]
    trees.insert(2, ForestTree(feature=[], threshold=[], left=[], leaf=[3]))
    return model_of(Forest(trees=trees, palette=palette), features, "abcdefghijklmnop", window)


PALETTE = (np.arange(256).reshape(16, 16) % 13).tolist()


@needs_compilers
@pytest.mark.parametrize(("count", "palette"), [(32, None), slow(32, PALETTE), slow(33, None)])
def test_a_forest_is_packed_if_its_indices_fit_16_bits(count, palette):
    model = forest(128, bands(count), palette)
    assert ("har_add_packed_forest(" in c_of(model)) == (count == 32)
    assert_verified(model)


@needs_mcu
@needs(GCC)
def test_a_packed_forest_takes_four_bytes_a_leaf():
    found = decided_on_m4(forest(128, bands(32)), any_features(32) // 32 - 800)
    assert found.flash_bytes <= 4 * 513 + 260


@needs("avr-gcc", "simavr")
def test_a_packed_forest_agrees_on_an_avr(tmp_path):
    model = forest(64, [f"acc_{axis}.sample:{at}" for axis in "xyz" for at in (0, 9)], PALETTE, 16)
    assert "har_add_packed_forest(" in c_of(model)
    assert_parity(model, tmp_path)
