"""Recipes, and the general parts that they are made of."""

import json
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import harembed
from benchmarks import data
from classifiers.test_classifiers import blobs
from harembed.classifiers.decision import QUIET, Decisions
from harembed.classifiers.kinds import fit
from harembed.device.verify.parity import make_case
from harembed.framing.hard_signals import simulated_activities
from harembed.recipes import read_recipe
from harembed.recordings.datasets.simulate import simulate
from harembed.stages.episode import Episode, Halves
from harembed.training.classifier_settings import ClassifierSettings
from harembed.training.settings import Settings
from support import (
    SANITISED,
    STRICT,
    assert_verified,
    needs_compilers,
    needs_mcu,
    needs_public_data,
    run,
)

EVERY_PART = """
rate = 25
window = 32
hop = 8
low_pass_hz = 5
quiet_ratio = 3
unknown = true
features = ["{vertical,jerk}.{std,skewness,log_peak}", "turn.log_std"]
halves = { feature = "acc_smv.std", falling = "upstairs", rising = "downstairs" }

[model]
kind = "threshold"
features = ["acc_smv.log_std"]
groups = [["walking", "upstairs", "downstairs", "running"]]

[model.within]
kind = "bayes"
features = ["linear_smv.log_mean", "jerk.std"]
groups = [["walking", "upstairs", "downstairs"]]

[model.within.within]
kind = "pool"
c = [0.1, 1]
members = [
    { kind = "logistic", penalty = "l1" },
    { kind = "neighbours", metric = "cosine", select = "l1", keep = 0.5 },
    { kind = "neighbours", select = "rank", max_features = 2 },
    { kind = "svm" },
    { kind = "lda" },
    { kind = "tree", leaves = 4 },
]

[variants.hard]
model.within.within.voting = "hard"
"""


@pytest.fixture(scope="module")
def recipe(tmp_path_factory):
    path = tmp_path_factory.mktemp("recipe") / "every.toml"
    path.write_text(EVERY_PART)
    return path


@pytest.fixture(scope="module")
def composite(recipe, dataset):
    return harembed.train(dataset, recipe=recipe, jobs=1)


@needs_compilers
@pytest.mark.parametrize(("variant", "layout"), [(None, "table"), ("hard", "code")])
def test_every_part_together_agrees_in_c_and_java(recipe, dataset, variant, layout, tmp_path):
    model = harembed.train(dataset, recipe=recipe, variant=variant, jobs=1)
    model.save(tmp_path / "model.json")
    assert harembed.load_model(tmp_path / "model.json") == model
    assert_verified(model, dataset, layout=layout)
    harembed.export(model, tmp_path / "c", target="c", layout=layout)
    sources = ["-I", tmp_path / "c/src", tmp_path / "c/src/activity.c"]
    run("c++", "-std=c++11", *STRICT, "-x", "c++", "-fsyntax-only", *sources)
    run(
        "cc",
        "-std=c99",
        *STRICT,
        *SANITISED,
        *sources,
        tmp_path / "c/examples/host/self_test.c",
        "-o",
        tmp_path / "test",
    )
    assert run(tmp_path / "test").startswith("passed")
    # The signals reach every branch: quiet, unknown, each class, and both halves.
    rows = make_case(model, "", simulated_activities(3000, model.rate_hz)).expected
    labels = {
        *harembed.predict(model, dataset).labels,
        *model.classify(np.zeros((1, 32, 6), int)).labels,
    }
    assert labels == {QUIET, -1, 1, 2, 3, 4}
    assert len(set(rows[:, -1])) > 1


@needs_mcu
@pytest.mark.slow
def test_a_hierarchy_computes_only_its_path(composite, dataset):
    still = composite.classify(composite.cut(harembed.to_counts(next(iter(dataset)).values[::2])))
    assert not still.features[:, composite.features.index("jerk.std")].any()
    found = harembed.profile(composite, mcu="cortex-m0plus")
    assert found.mismatches == 0
    assert found.mean_instructions_per_window < 0.8 * found.instructions_per_window


def test_a_hierarchy_scores_alike_in_floats_and_integers(dataset, tmp_path):
    (tmp_path / "r.toml").write_text(
        '[model]\nkind = "threshold"\ngroups = [["walking", "upstairs", "downstairs", "running"]]\n'
        'within = { kind = "logistic" }'
    )
    scores = harembed.crossval(dataset, recipe=tmp_path / "r.toml", folds=2, jobs=1)
    assert scores.macro_f1 > 0.8
    assert scores.float_macro_f1 == pytest.approx(scores.macro_f1, abs=0.01)


def test_quiet_windows_are_not_scored_and_do_not_vote(composite):
    tracker = composite.tracker()
    assert [tracker.track(label, 200).activity for label in (1, 1, QUIET, QUIET, QUIET, QUIET)][
        1:
    ] == [1] * 5
    asleep = harembed.Recording(
        "asleep", np.arange(500) / 25, np.tile([0, 0, 1, 0, 0, 0], (500, 1)), "walking"
    )
    scores = harembed.evaluate(
        composite, harembed.Dataset([asleep, *simulate(1).only(["running"])])
    )
    assert scores.quiet_share > 0.3
    assert list(scores.per_class) == ["running"]


def test_quiet_windows_teach_nothing():
    """One class rests for most of its recording, and the other is as faint throughout."""
    times, random = np.arange(3200) / 25, np.random.default_rng(0)
    levels = {"bursts": np.where(times[:, None] < 32, 0.3, 0.01), "faint": 0.01}
    data = harembed.Dataset(
        harembed.Recording(label, times, random.normal([0, 0, 1], level, (3200, 3)), label)
        for label, level in levels.items()
    )
    options = {"model": "neighbours", "features": ["acc_x.log_std"], "window": 32, "hop": 32}
    model = harembed.train(data, quiet_ratio=10, **options)
    assert np.bincount(model.classifier.classifier.label).tolist() == [25, 100]


@given(st.integers(2, 3000), st.sampled_from([1, 7, 5000]), st.booleans())
def test_the_halves_of_an_episode_of_any_length(windows, at_once, rising):
    trend = np.linspace(-1, 1, windows) * (300 if rising else -300)
    shares = np.tile([255, 0, 0], (windows, 1))
    decisions = Decisions.of(shares, shares)._replace(
        features=(2048 + trend).astype(np.int16)[:, None]
    )
    episode = Episode(3, Halves(feature=0, falling=0, rising=2))
    assert episode.label() == -1
    for start in range(0, windows, at_once):
        episode.add(decisions, slice(start, start + at_once))
    assert episode.label() == 2 * rising


@pytest.mark.parametrize("classes", [2, 5])
@pytest.mark.parametrize(
    "learner",
    [
        {"kind": "lda"},
        {"kind": "svm"},
        {"kind": "bayes"},
        {"kind": "neighbours"},
        {"kind": "neighbours", "metric": "cosine", "scale": "root-norm"},
        {"kind": "logistic", "penalty": "l1", "c": 0.5},
    ],
    ids=str,
)
def test_quantised_estimators_give_the_labels_of_scikit_learn(learner, classes):
    values, labels = blobs(classes, rows=900)
    sized = ClassifierSettings(**learner).hyperparameters
    fitted = fit(sized, values[:600], labels[:600], seed=0)
    spread = values[:600].std(axis=0)
    scale = np.sqrt(spread * 600**0.5) if sized.scale == "root-norm" else spread
    theirs = (
        values[600:]
        if sized.kind == "bayes"
        else (values[600:] - values[:600].mean(axis=0)) / scale
    )
    ours = fitted.classifier.decide(values[600:, fitted.columns], classes).labels
    assert np.mean(ours == fitted.estimator.predict(theirs)) >= 0.98


@pytest.mark.parametrize("select", ["rank", "l1", "importance"])
def test_selection_finds_the_features_that_matter(dataset, tmp_path, select):
    features = '["vertical.mean", "turn.skewness", "vertical.log_std", "turn.mean"]'
    (tmp_path / "r.toml").write_text(
        f'features = {features}\nmodel = {{ kind = "lda", select = "{select}", max_features = 1 }}'
    )
    assert harembed.train(
        dataset.only(["static", "running"]), recipe=tmp_path / "r.toml"
    ).features == ["vertical.log_std"]


@pytest.mark.parametrize(("split", "windows"), [("window", 280), ("random", 3 * 84)])
def test_other_splits_are_labelled_optimistic(csv_file, cli, split, windows):
    status, out, err = cli(
        "crossval",
        csv_file,
        "--model",
        "lda",
        "--split",
        split,
        "--folds",
        3,
        "--jobs",
        1,
        "--json",
    )
    scores = json.loads(out)
    assert (status, scores["split"], scores["optimistic"], scores["windows"]) == (
        0,
        split,
        True,
        windows,
    )
    assert "optimistic" in err


def test_recipes_are_listed_printed_and_valid(cli, tmp_path):
    listed = cli("recipes")[1]
    assert {"liu", "kharatsidi", "ostapets", "proskurin"} <= set(harembed.recipe_names())
    for name in harembed.recipe_names():
        (tmp_path / "copy.toml").write_text(cli("recipes", name)[1])
        for variant in (None, *read_recipe(name)["variants"]):
            assert (variant or name) in listed
            own, copy = (
                Settings.from_options({"recipe": one, "variant": variant})
                for one in (name, tmp_path / "copy.toml")
            )
            assert own == copy


def test_options_override_a_recipe():
    settings = Settings.from_options(
        {"recipe": "liu", "variant": "phone", "window": 64, "leaves": 9}
    )
    assert (settings.rate, settings.window, settings.model.leaves, settings.model.min_leaf) == (
        25,
        64,
        9,
        30,
    )


def test_a_shorter_window_shortens_the_hop_of_a_recipe(dataset):
    model = harembed.train(dataset, recipe="anikeyev", rate=20, window=64, jobs=1)
    assert (model.window, model.hop, model.phase) == (64, 64, 50)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("windwo = 64", "windwo = 64.*Did you mean 'window'"),
        ('[model]\nkind = "tre"', r"model\.kind.*'tre'.*Did you mean 'tree'"),
        (
            '[model]\nkind = "pool"\nmembers = [{ kind = "svm", selct = "l1" }]',
            "Did you mean 'select'",
        ),
        ("[model]\ntrees = -3", r"model\.trees = -3.*greater than or equal to 1"),
        ('features = ["jerk.maen"]', "'maen'.*Did you mean 'mean'"),
        ('features = ["jerk.amplitude:{1..999}"]', "bin 64.*give 1 to 63"),
        ('model.groups = [["a", "b"]]', "names the classes 'a', 'b'.*--map"),
        ('model = "trees"', "Did you mean 'tree'"),
        ('model = "TREE"', "Did you mean 'tree'"),
        ("# nothing", "is empty"),
        ("[model]\nwindow = 64", r"model\.window = 64: It belongs above"),
        ('kind = "tree"', r"belongs under \[model\]"),
        ('phase_by = "period"', "Give phase too"),
        ("low_pass_hz = 5\nlow_pass_alpha = 0.1", "Keep one"),
        ('features = ["acc_x.fourier:$:*"]', "the key parameter"),
        ('halves = { feature = "jerk.mean", falling = "a", rising = "a" }', "the same class"),
        ('extends = "liu"', "only a variant"),
        ("model = 3", "model = 3"),
        ("rate = ", "not TOML"),
        ('flash = 100\nmodel.kind = "bayes"', "It needs --flash"),
    ],
)
@needs_mcu
def test_a_wrong_recipe_names_the_key_the_value_and_the_nearest(
    csv_file, tmp_path, cli, text, complaint
):
    (tmp_path / "r.toml").write_text(text)
    status, _, err = cli(
        "train", csv_file, "--recipe", tmp_path / "r.toml", "-o", tmp_path / "m.json"
    )
    assert status == 2
    assert re.search(complaint, err)


@needs_compilers
@needs_public_data
@pytest.mark.parametrize(
    ("recipe", "name", "subjects", "least"),
    [
        ("liu", "motionsense", 3, 0.6),
        ("kharatsidi", "usc-had", 2, 0.4),
        ("ostapets", "brajdic", 8, 0.5),
        ("proskurin", "wisdm", 4, 0.4),
        ("anikeyev", "motionsense", 4, 0.4),
    ],
)
@pytest.mark.slow
def test_each_recipe_runs_on_a_few_subjects(recipe, name, subjects, least):
    whole = data.published(name) if name == "usc-had" else data.merged(name)
    *seen, unseen = whole.subjects[:subjects]
    model = harembed.train(
        harembed.Dataset(one for one in whole if one.subject in seen), recipe=recipe, jobs=1
    )
    held_out = harembed.Dataset(one for one in whole if one.subject == unseen)
    assert harembed.evaluate(model, held_out).recording_macro_f1 > least
    assert_verified(model, held_out)
