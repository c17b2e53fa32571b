"""Budgets are kept, as a real build measures them."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

import harembed
from harembed.classifiers.smoothing import Vote
from harembed.device.profile.cross import CORES, CrossCompiler
from harembed.device.profile.measure import footprint
from harembed.evaluation.folds import inner_folds
from harembed.training import experiment, tuning
from harembed.training.classifier_settings import ClassifierSettings
from harembed.training.learner import Candidate, learn
from harembed.training.prepare import prepare
from harembed.training.search import budget, search, trials
from harembed.training.search.affordable import affordable, on_few_channels
from harembed.training.settings import Settings
from support import needs_compilers, needs_mcu, slow


def measured(model, mcu="cortex-m4"):
    return footprint(model, CrossCompiler(CORES[mcu]))


@needs_mcu
@needs_compilers
@pytest.mark.slow
def test_a_build_keeps_all_three_limits_and_reports_its_candidates(csv_file, tmp_path, cli):
    limits = ["--flash", "5k", "--ram", "1.5k", "--instructions", "40k", "--mcu", "cortex-m0plus"]
    status, out, err = cli(
        "build", csv_file, "-o", tmp_path, *limits, "--folds", 2, "--jobs", 1, "--json"
    )
    built = json.loads(out)
    assert status == 0
    assert built["profile"]["flash_bytes"] <= 5120
    assert built["profile"]["ram_bytes"] <= 1536
    assert built["profile"]["instructions_per_window"] <= 40_000
    assert built["crossval"]["macro_f1"] > 0.6
    assert (
        sum(candidate["chosen"] for candidate in built["candidates"])
        == 1
        < len(built["candidates"])
    )
    assert "Searching" in err
    page = (tmp_path / "report.html").read_text()
    assert page.count("<circle") == len(built["candidates"])
    assert not re.search(r"<script|https?:|url\(", page)


@needs_mcu
@pytest.mark.parametrize(("option", "resource"), [("flash", 0), ("ram", 1), ("instructions", 2)])
@pytest.mark.slow
def test_an_impossible_budget_names_the_smallest_that_works(dataset, option, resource):
    with pytest.raises(harembed.InputError, match="smallest budget") as refusal:
        harembed.train(dataset, jobs=1, **{option: 100})
    least = int(re.search(rf"--{option} (\d+)", str(refusal.value))[1])
    assert (
        0.6 * least
        < measured(harembed.train(dataset, jobs=1, **{option: least}))[resource]
        <= least
    )


@needs_mcu
@pytest.mark.slow
def test_a_real_build_corrects_a_wrong_estimate(dataset, monkeypatch):
    estimates = budget.estimates
    monkeypatch.setattr(
        budget,
        "estimates",
        lambda *given: [cost._replace(flash=cost.flash // 2) for cost in estimates(*given)],
    )
    builds = []
    monkeypatch.setattr(
        experiment, "footprint", lambda *given: builds.append(footprint(*given)) or builds[-1]
    )
    # So short a window needs many features.
    model = harembed.train(dataset, model="logistic", flash=3000, rate=50, window=16, jobs=1)
    assert builds[0].flash > 3000 >= measured(model).flash
    assert (model.rate_hz, model.window, model.classifier.kind) == (50, 16, "linear")


@needs_mcu
@pytest.mark.parametrize("mcu", ["cortex-m4", slow("cortex-m0plus"), slow("rv32imc")])
def test_the_cost_model_is_close_to_a_real_build(dataset, mcu):
    prepared = prepare(dataset, {"model": "network", "mcu": mcu})
    trained = prepared.train()
    estimate = prepared.budget.estimate(
        prepared.tables[0], trained.model.parsed_features, trained.settings.model.hyperparameters
    )
    assert estimate == pytest.approx(measured(trained.model, mcu), rel=0.08)


def test_selection_prefers_features_that_share_a_channel(dataset):
    table = harembed.feature_table(dataset, jobs=1)
    limits = budget.Budget(Settings(instructions=32_000))
    how = ClassifierSettings(kind="logistic").hyperparameters

    def excess(features):
        return limits.excess(limits.estimate(table, features, how))

    chosen = [
        table.features[at] for at in affordable(table, np.ones(len(table.features)), 20, excess, 0)
    ]
    assert len(chosen) == 20
    assert not excess(chosen)
    assert len({name for feature in chosen for name in feature.channels}) <= 4


def test_a_limit_on_instructions_offers_more_on_the_cheap_channels(dataset):
    def added(**options):
        usual, frugal = (
            prepare(dataset, {"rate": 25, "window": 32} | options | limit).tables[0].names
            for limit in ({"flash": "8k"}, {"instructions": "30k"})
        )
        assert len(set(frugal)) == len(frugal) and set(usual) <= set(frugal)
        return set(frugal) - set(usual)

    either = {"vertical.lead:bounce", "bounce.autocorrelation:4"}
    assert added() >= either | {"turn.log_mean", "tumble.correlation:bounce"}
    assert (few := added(gyro=False)) >= either and not any("turn" in name for name in few)
    assert not added(channels="smv") and not added(features=["vertical.std"])


def test_the_channels_that_tell_most_together_get_many_features(dataset):
    table, random = harembed.feature_table(dataset, jobs=1), np.random.default_rng(0)
    table = table.relabelled(["a", "b", "a", "b", "a"])
    values, sign = random.normal(0, 100, table.values.shape), 2 * table.labels.codes - 1
    shared = random.normal(0, 300, len(table))
    telling = {"turn.log_std": shared + 400 * sign, "vertical.log_std": shared - 400 * sign}
    for name, column in (telling | {"jerk.log_std": values[:, 0] + 60 * sign}).items():
        values[:, table.names.index(name)] = column
    table = replace(table, values=values.astype(np.int16))
    limits = budget.Budget(Settings(instructions=24_000))
    how = ClassifierSettings(kind="logistic").hyperparameters

    def excess(features):
        return limits.excess(limits.estimate(table, features, how))

    worth = np.array([1 + ("jerk" in name) for name in table.names], float)
    chosen = on_few_channels(table, worth, 72, excess)
    assert telling.keys() <= {table.names[at] for at in chosen}
    assert len(chosen) > 15 and not excess([table.features[at] for at in chosen])


FRAMED = {"rate": 25, "window": 64}


@pytest.fixture
def by_estimate(monkeypatch):
    """A real build takes seconds, and changes nothing that these tests look at."""
    monkeypatch.setattr(experiment, "has_mcu_extra", lambda: False)


@needs_mcu
@needs_compilers
@pytest.mark.parametrize(
    ("options", "limit"),
    [("--ram 5k --spare 200", "ram"), ("--flash 4k --layout code", "flash")],
)
@pytest.mark.slow
def test_a_budget_counts_the_options_of_the_export(csv_file, tmp_path, cli, options, limit):
    fixed = "--model logistic --window 128 --rate 50 --folds 2 --target c --json"
    status, out, _ = cli("build", csv_file, "-o", tmp_path, *fixed.split(), *options.split())
    found = json.loads(out)["profile"]
    assert status == 0
    used = found[f"{limit}_bytes"] + found[f"tracker_{limit}_bytes"]
    assert used <= 1024 * int(options.split()[1][:-1])


@needs_mcu
@pytest.mark.slow
def test_spare_samples_that_cannot_fit_are_refused_before_anything_is_written(
    csv_file, tmp_path, cli
):
    options = "--model logistic --window 128 --rate 50 --ram 3k --spare 600"
    status, _, err = cli("build", csv_file, "-o", tmp_path / "out", *options.split())
    assert status == 2
    assert int(re.search(r"--ram (\d+)", err)[1]) > 2 * 3 * (128 + 600)
    assert not (tmp_path / "out").exists()


@needs_mcu
@pytest.mark.slow
def test_a_budget_counts_the_tracker_and_the_episode(logistic):
    many = logistic.model_copy(update={"smoothing": Vote(votes=64)})
    found, whole = harembed.profile(many), measured(many)
    assert whole.flash > found.flash_bytes + found.tracker_flash_bytes
    assert whole.ram >= found.ram_bytes + found.tracker_ram_bytes + 4 * len(many.classes)
    assert whole.instructions > found.instructions_per_window + 64 * 64


@needs_mcu
def test_crossval_does_not_score_a_model_that_is_over_its_budget(dataset):
    with pytest.raises(harembed.InputError, match="It needs --flash"):
        harembed.crossval(dataset, model="bayes", flash=500, max_features=2, **FRAMED)


def test_the_search_chooses_its_best_candidate(dataset, by_estimate):
    trained = prepare(dataset, {"flash": "5k", **FRAMED}).train()
    scores = [candidate.macro_f1 for candidate in trained.candidates]
    (chosen,) = (candidate for candidate in trained.candidates if candidate.chosen)
    assert min(scores) + 0.05 < max(scores) == pytest.approx(chosen.macro_f1, abs=0.001)
    assert chosen.description.split()[0] == trained.settings.model.kind
    assert harembed.evaluate(trained.model, dataset).macro_f1 > 0.95


def test_the_search_spends_its_effort_on_the_rate_that_tells_the_classes_apart(by_estimate):
    """Half the rate loses the hum."""
    times, random = np.arange(500) / 50, np.random.default_rng(0)
    hum = 0.02 * np.sin(2 * np.pi * 22 * times)[:, None]
    data = harembed.Dataset(
        harembed.Recording(
            subject + label, times, random.normal([0, 0, 1], 0.01, (500, 3)) + added, label, subject
        )
        for subject in "123"
        for label, added in {"hum": hum, "none": 0}.items()
    )
    options = {"model": "logistic", "flash": "8k", "window": 64, "channels": "smv"}
    tried = [candidate.description for candidate in prepare(data, options).train().candidates]
    assert sum("at 25" in text for text in tried) == 1 < sum("at 50" in text for text in tried)


@pytest.fixture(scope="module")
def shuffled(dataset):
    """Labels that say nothing of the motion: only a fold that has seen them can score."""
    names = (
        np.random.default_rng(0).permutation([recording.label for recording in dataset]).tolist()
    )
    return harembed.Dataset(
        replace(recording, label=name) for recording, name in zip(dataset, names, strict=True)
    )


def test_no_candidate_is_scored_on_windows_that_it_was_fitted_to(shuffled, by_estimate):
    options = {"model": "forest", "flash": "16k", **FRAMED}
    assert (
        max(candidate.macro_f1 for candidate in prepare(shuffled, options).train().candidates) < 0.5
    )


def test_inner_folds_keep_subjects_apart(dataset):
    table = harembed.feature_table(dataset, channels="smv")
    folds = inner_folds(table)
    assert (sum(held_out for _, held_out in folds) == 1).all()
    for seen, held_out in folds:
        assert not set(table.subjects.codes[seen]) & set(table.subjects.codes[held_out])


def test_c_is_tuned_on_rows_that_the_trial_did_not_see(shuffled, monkeypatch):
    real, seen, tested = tuning.fit, [], []

    def spy(how, values, labels, seed):
        fitted = real(how, values, labels, seed)
        seen.append({row.tobytes() for row in values})

        def shares(rows):
            tested.append({row.tobytes() for row in rows})
            return fitted.float_shares(rows)

        return replace(fitted, float_shares=shares)

    monkeypatch.setattr(tuning, "fit", spy)
    learn_with(shuffled, kind="logistic", c=[0.1, 1])
    assert len(tested) >= 4
    assert not any(rows & others for rows, others in zip(seen, tested, strict=False))


def learn_with(dataset, flash=None, **model):
    settings = Settings(model=ClassifierSettings(**model), flash=flash, channels="smv", **FRAMED)
    table = harembed.feature_table(dataset, channels="smv", **FRAMED)
    trained = search.search([table], budget.Budget(settings)) if flash else learn(table, settings)
    return trained.model.with_layout("auto")


@pytest.mark.parametrize(
    "model",
    [
        {"c": [1e-8, 1], "select": "none"},
        {"keep": 0.05},
        {"keep": 0.1, "select": "l1", "c": 0.3},
        {"select": "rank", "max_features": 5},
        {"select": "none", "penalty": "l2", "scale": "root-norm", "balanced": False},
        {"kind": "svm", "keep": 0.1, "c": [1e-6, 1]},
        {"kind": "forest", "keep": 0.1, "trees": 3, "leaves": 9, "bagging": True, "min_leaf": 9},
        {"kind": "forest", "keep": 0.1, "trees": 3, "leaves": 9, "voting": "hard"},
        {"kind": "network", "keep": 0.1, "hidden": 5},
    ],
    ids=str,
)
def test_an_ample_budget_changes_nothing_that_was_settled(dataset, model):
    model = {"kind": "logistic"} | model
    assert learn_with(dataset, "1m", **model) == learn_with(dataset, **model)


def test_c_is_tuned_while_the_search_chooses_the_features(dataset):
    tuned, useless = (learn_with(dataset, "5k", c=c) for c in ([1e-8, 1], 1e-8))
    assert tuned.kind == useless.kind == "linear"
    confidences = [
        harembed.predict(model, dataset).confidences.mean() for model in (tuned, useless)
    ]
    assert confidences[0] > 120 > 60 > confidences[1]


@pytest.mark.slow
def test_a_search_tries_only_kinds_that_have_a_use_for_what_was_given(dataset):
    model = learn_with(dataset, "6k", trees=3, hidden=4)
    assert re.search("4 hidden units and a forest of 3 trees", model.describe())


def test_a_small_tree_pays_only_for_the_kept_features_that_it_reads(dataset):
    model = {"kind": "tree", "leaves": 4, "keep": 0.9}
    assert learn_with(dataset, "4.5k", **model) == learn_with(dataset, **model)


def test_naming_the_recipes_own_kind_keeps_its_settings():
    assert Settings.from_options({"recipe": "liu", "model": "tree"}) == Settings.from_options(
        {"recipe": "liu"}
    )


def test_features_that_must_be_kept_and_cannot_fit_are_refused(dataset):
    with pytest.raises(harembed.InputError, match="smallest budget") as refusal:
        learn_with(dataset, "3k", kind="logistic", select="none")
    enough = re.search(r"--flash (\d+)", str(refusal.value))[1]
    assert len(learn_with(dataset, enough, kind="logistic", select="none").features) > 80


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"model": "logistic", "trees": 5}, "'trees' had no effect: the kind 'logistic'"),
        ({"model": "tree", "hidden": 5, "flash": "4k"}, "'hidden' had no effect"),
        ({"recipe": "anikeyev", "max_features": 5}, "'max_features' had no effect.*'none'"),
        ({"recipe": "kharatsidi", "orientation": "free"}, "'orientation' had no effect"),
        ({"recipe": "liu", "model": "svm"}, "'min_leaf', 'select' had no effect: --model svm"),
        ({"recipe": "liu", "model": "tree"}, None),
        ({"trees": 5, "hidden": 5, "max_features": 5}, None),
        *(({"recipe": name}, None) for name in harembed.recipe_names()),
    ],
)
def test_a_setting_that_cannot_apply_is_named(caplog, options, named):
    Settings.from_options(options)
    assert re.search(named, caplog.text) if named else not caplog.text


def test_latency_bounds_every_window_that_is_tried(dataset):
    def seconds(**options):
        tables = prepare(dataset, {"channels": "smv"} | options).tables
        return [table.framing.window / table.framing.rate_hz for table in tables]

    assert max(seconds(flash="8k")) > 5 and max(seconds(flash="8k", latency="4s")) == 2.56
    # The tracker waits a hop more, which is half a window.
    assert seconds(latency="900ms") == [0.6] and max(seconds(flash="8k", latency=3)) == 2
    for options in {"latency": 2, "window": 128}, {"latency": "0.1s"}:
        with pytest.raises(harembed.InputError, match="over --latency"):
            seconds(**options)


def test_slow_kinds_are_tried_on_the_features_that_the_quick_ones_liked():
    def tried(slow):
        scores = {(1, "lda"): 0.8, (1, "logistic"): 0.6, (2, "lda"): 0.7, (3, "lda"): 0.9}
        quick = {trials.Choice(0, *key): Candidate("", f1, 0, 0, 0) for key, f1 in scores.items()}
        chosen = trials._worth_trying([trials.Choice(0, *key) for key in slow], quick)
        return {choice[1:] for choice in chosen}

    assert tried([(1, "blend"), (2, "blend"), (3, "blend"), (3, "network")]) == {(3, "blend")}
    crowded = [(1, "blend"), (2, "blend"), (1, "network"), (3, "network")]
    assert tried(crowded) == {(1, "blend"), (3, "network")}
    assert tried([(4, "forest"), (5, "forest")]) == {(4, "forest"), (5, "forest")}


def test_a_search_finds_what_no_weighted_sum_can(dataset, by_estimate):
    table, random = harembed.feature_table(dataset, **FRAMED), np.random.default_rng(0)
    table = table.relabelled(["a", "b", "a", "b", "a"])
    signs = random.choice([-1, 1], len(table))
    values = random.normal(0, 100, table.values.shape)
    values[:, :12] += 900 * (table.labels.codes * signs)[:, None]
    table = replace(table, values=values.astype(np.int16))
    found = search.search([table], budget.Budget(Settings(flash=20_000)))
    scores = {
        candidate.description.split()[0]: candidate.macro_f1 for candidate in found.candidates
    }
    assert scores["lda"] < 0.8 < 0.95 < scores["blend"]


@pytest.mark.parametrize(("score", "kept"), [(0.89, True), (0.91, False), (0.93, True)])
def test_a_discriminant_must_lead_the_blend_clearly(score, kept):
    scores = {"blend": 0.9, "lda": score, "tree": 0.905}
    scored = {trials.Choice(0, 0, kind): Candidate("", f1, 0, 0, 0) for kind, f1 in scores.items()}
    kinds = {choice.kind for choice in trials._without_narrow_leads(scored)}
    assert kinds == ({"blend", "tree", "lda"} if kept else {"blend", "tree"})


def test_the_search_drops_a_discriminant_that_only_just_leads(dataset, monkeypatch):
    def scores(_, results):
        given = {"blend": 0.9, "lda": 0.91}
        choices = {choice for fold in results for choice in fold}
        return {choice: Candidate("", given.get(choice.kind, 0), 0, 0, 0) for choice in choices}

    monkeypatch.setattr(trials, "_scores", scores)
    table = harembed.feature_table(dataset, **FRAMED)
    kinds = {
        choice.kind for choice in trials.all_scores([table], budget.Budget(Settings(flash=20_000)))
    }
    assert "blend" in kinds and "lda" not in kinds
