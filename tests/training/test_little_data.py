"""One person, one file a class, short takes, vibration, and a single class."""

import json
from dataclasses import replace

import numpy as np
import pytest

import harembed
from harembed.evaluation.folds import Folding, inner_folds, make_folds
from harembed.framing.rates import nominal_rate
from harembed.recordings.datasets.simulate import simulate
from harembed.training.prepare import prepare
from support import assert_verified, needs_compilers

QUICK = {"model": "logistic", "max_features": 8}


def machine(label, hertz, seconds=30, rate_hz=400, level=0.05, seed=0):
    """A tone in noise, the same for every class under 25 Hz."""
    random, times = np.random.default_rng([seed, hertz]), np.arange(seconds * rate_hz) / rate_hz
    values = random.normal(0, 0.01, (len(times), 3)) + np.array([0, 0, 1])
    values[:, 2] += level * np.sin(2 * np.pi * hertz * times + random.uniform(0, 6))
    return harembed.Recording(label, times, values, label)


def cut(dataset, seconds):
    for one in dataset:
        rows = round(seconds / (one.times[1] - one.times[0]))
        for first in range(0, len(one.times) - rows + 1, rows):
            some = slice(first, first + rows)
            yield replace(
                one, name=f"{one.name}-{first}", times=one.times[some], values=one.values[some]
            )


@pytest.fixture(scope="module")
def one_each():
    return simulate(subjects=1, seconds=30, rate_hz=100)


@pytest.fixture(scope="module")
def fans():
    return harembed.Dataset([machine("slow", 70), machine("fast", 130), machine("worn", 170)])


def test_one_file_a_class_is_scored_over_blocks_of_time(one_each, tmp_path, cli):
    harembed.convert(one_each, tmp_path / "mine.csv")
    status, out, err = cli("crossval", tmp_path / "mine.csv", "--model", "logistic", "--json")
    scores = json.loads(out)
    assert (status, scores["split"], scores["folds"], scores["optimistic"]) == (0, "time", 5, True)
    assert scores["macro_f1"] > 0.95
    assert scores["windows"] == len(harembed.feature_table(one_each, channels="smv"))
    assert "one recording of each class" in err and "does not prove" in err


@pytest.mark.parametrize("framing", [{}, {"hop": 8}, {"window": 64, "hop": 64}, {"phase": 40}])
def test_no_training_window_shares_a_sample_with_a_held_out_one(one_each, framing):
    tables = [
        harembed.feature_table(one_each, channels="smv", **own)
        for own in (framing, {"window": 200})
    ]
    folds = make_folds(tables, Folding("time"))
    for table in tables:
        assert (sum(fold.tested(table) for fold in folds) == 1).all()
    for fold in folds:
        for table, other in ((a, b) for a in tables for b in tables):
            seen, tested = table.take(fold.seen(table)), other.take(fold.tested(other))
            assert seen.labels.names == table.labels.names
            after = seen.starts_s[:, None] - tested.starts_s
            # The feed's filter reaches over 8 samples.
            near = (after < (other.framing.span + 7) / 50) & (
                -after < (table.framing.span + 7) / 50
            )
            assert not (near & (seen.labels.codes[:, None] == tested.labels.codes)).any()


def test_no_recorded_sample_reaches_both_sides_of_a_fold_inner_or_outer():
    """The windows that a jolt changes are those that it reaches through the feed."""
    calm, other = machine("calm", 3, 8, 200), machine("other", 5, 8, 200)

    def table_with(recording):
        data = harembed.Dataset([recording, other])
        return harembed.feature_table(data, channels="smv", window=16, hop=4)

    table = table_with(calm)
    outer = [(one.seen(table), one.tested(table)) for one in make_folds([table], Folding())]
    sides = [*outer, *inner_folds(table)]
    assert len(sides) == 5 + 3
    for row in range(248, 720, 16):
        values = calm.values.copy()
        values[row] += 8
        reached = (table_with(replace(calm, values=values)).values != table.values).any(axis=1)
        assert reached.any()
        for seen, tested in sides:
            assert not (reached[seen].any() and reached[tested].any())


def test_blocks_of_time_do_not_flatter_a_model():
    """Two takes of the same noise: only a fold that has seen its windows can tell them apart."""
    same = harembed.Dataset(
        machine(name, 5, 60, 50, level=0, seed=at) for at, name in enumerate("ab")
    )
    options = {"model": "neighbours", "hop": 8, "channels": "smv"}
    assert harembed.crossval(same, **options).macro_f1 < 0.7
    assert harembed.crossval(same, split="window", **options).macro_f1 > 0.9


def test_the_split_is_the_strictest_in_which_every_class_can_be_learnt(dataset, one_each):
    def split(data):
        table = harembed.feature_table(data, channels="smv", window=32)
        (fold, *_), inner = make_folds([table], Folding()), inner_folds(table)
        assert len(inner) == 3
        assert all(table.take(seen).labels.names == table.labels.names for seen, _ in inner)
        return fold.split

    lone = [one for one in dataset if one.label != "running" or one.subject == "simulated-1"]
    assert split(dataset) == "subject"
    assert split(harembed.Dataset(cut(lone, 10))) == "recording"
    assert split(harembed.Dataset(lone)) == split(one_each) == "time"


def test_a_class_of_one_subject_is_named_whatever_the_split(dataset):
    lone = harembed.Dataset(
        one for one in dataset if one.label != "running" or one.subject == "simulated-1"
    )
    chosen, forced = (harembed.crossval(lone, split=one, **QUICK) for one in (None, "subject"))
    assert chosen.per_class["running"].recall > 0.9 > 0.1 > forced.per_class["running"].recall
    for scores in (chosen, forced):
        assert "Only one subject has 'running'" in scores.caveats[0]


def test_two_subjects_of_a_class_never_share_its_only_fold():
    people = list(simulate(subjects=4, seconds=6))
    has = {"static": "1234", "walking": "13", "running": "12", "upstairs": "34", "downstairs": "24"}
    data = harembed.Dataset(one for one in people if one.subject[-1] in has[one.label])
    table = harembed.feature_table(data, channels="smv", window=64)
    folds = make_folds([table], Folding(count=2))
    assert sorted(sorted(name[-1] for name in fold.held_out) for fold in folds) == [
        ["1", "4"],
        ["2", "3"],
    ]


@pytest.mark.parametrize("split", ["subject", "recording"])
def test_a_split_that_can_learn_nothing_is_refused(one_each, split):
    with pytest.raises(harembed.InputError, match=f"in only one {split}.*Leave out --split"):
        harembed.crossval(one_each, split=split, **QUICK)


@pytest.mark.slow
def test_a_search_on_one_file_a_class_finds_a_good_model(one_each, monkeypatch):
    monkeypatch.setattr("harembed.training.experiment.has_mcu_extra", lambda: False)
    trained = prepare(one_each, {"flash": "6k", "rate": 25, "window": 64}).train()
    assert trained.candidates[0].macro_f1 > 0.95
    assert harembed.evaluate(trained.model, one_each).macro_f1 > 0.95


def test_the_default_window_fits_bursts_of_one_second(one_each, caplog):
    bursts = harembed.Dataset(cut(one_each, 1))
    model = harembed.train(bursts, **QUICK)
    assert (model.rate_hz, model.window) == (50, 32)
    assert "recordings are short" in caplog.text
    assert len(harembed.predict(model, bursts)) == len(bursts)


def test_one_stray_short_recording_does_not_shorten_the_window(one_each, caplog):
    stray = machine("stray", 5, seconds=1, rate_hz=100)
    model = harembed.train(harembed.Dataset([*one_each, stray]), **QUICK)
    assert (model.window, "stray" in model.classes) == (128, False)
    assert "No recording of 'stray' is as long as a window" in caplog.text


def test_one_class_of_many_bursts_shortens_the_window_for_all(one_each):
    bursts = cut(one_each.only(["running"]), 1)
    data = harembed.Dataset([*one_each.only(["static", "walking"]), *bursts])
    model = harembed.train(data, **QUICK)
    assert (model.window, "running" in model.classes) == (32, True)


def test_a_refusal_for_short_recordings_names_them(one_each):
    mixed = harembed.Dataset([*one_each.only(["static"]), *cut(one_each.only(["running"]), 1)])
    with pytest.raises(
        harembed.InputError, match=r"No recording of 'running' is as long.*--window"
    ):
        harembed.train(mixed, window=128, **QUICK)


def test_vibration_keeps_the_lowest_rate_that_shows_it(fans, caplog):
    model = harembed.train(fans, **QUICK)
    assert (model.rate_hz, model.sensor_rate_hz) == (400, 400)
    assert "differ in vibration" in caplog.text
    assert harembed.crossval(fans, **QUICK).macro_f1 > 0.97
    slower = harembed.Dataset([machine("slow", 32), machine("fast", 38, level=0.02)])
    assert harembed.train(slower, **QUICK).rate_hz in (50, 100)


@pytest.mark.parametrize("budget", [{}, {"flash": "8k"}])
def test_a_short_latency_does_not_lose_the_vibration(fans, budget):
    model = harembed.train(fans, **QUICK, **budget, latency="1s", jobs=1)
    assert model.rate_hz == 400 and model.window <= 400


def test_human_motion_stays_at_50_hz_even_beside_a_machine():
    people = simulate(subjects=2, seconds=20, rate_hz=200).only(["static", "walking", "running"])
    hum = 0.05 * np.sin(np.arange(4000) * 2 * np.pi * 80 / 200)[:, None]
    assert len(prepare(people, QUICK).tables) == 1
    humming = prepare(
        harembed.Dataset(replace(one, values=one.values + hum) for one in people), QUICK
    )
    assert (len(humming.tables), humming.train().model.rate_hz) == (2, 50)


@pytest.mark.parametrize(
    ("measured", "expected", "nominal"),
    [
        (49.6, (), 50),
        (103.2, (), 104),
        (51.2, (), 51.2),
        (49, (), 49),
        (73.42, (), 73.4),
        (202, (200,), 200),
    ],
)
def test_a_measured_rate_becomes_the_data_sheets(measured, expected, nominal):
    assert nominal_rate(measured, *expected) == nominal


def test_new_models_read_even_recordings_through_the_feed(one_each):
    model = harembed.train(one_each, **QUICK)
    recording = next(iter(one_each.only(["walking"])))
    on_device = model.classify(model.cut(model.feed()(harembed.to_counts(recording.values))))
    # A sensor's clock is a little off, and a logger rounds it to milliseconds.
    logged = replace(recording, times=np.round(recording.times * 1.01, 3))
    table = harembed.feature_table(harembed.Dataset([logged]), of=model)
    assert np.array_equal(table.values, on_device.features)
    assert np.diff(table.starts_s) == pytest.approx(1.01 * 1.28, abs=0.001)


def test_a_lost_sample_keeps_its_place_in_time_and_meets_the_same_filter():
    model = harembed.train(harembed.Dataset([machine("a", 21), machine("b", 5)]), rate=50, **QUICK)
    whole = machine("a", 21)
    holed = replace(
        whole, times=np.delete(whole.times, 700), values=np.delete(whole.values, 700, 0)
    )
    before, after = (stream.samples for stream in model.streams(harembed.Dataset([whole, holed])))
    assert np.array_equal(before[200:], after[200:])


def test_what_a_rate_hides_or_gives_away_is_said(fans, tmp_path, caplog):
    harembed.train(harembed.Dataset([machine("calm", 8)]), unknown=True)
    assert (
        "sees nothing over 20 Hz. If a fault may show as vibration, give --rate 400" in caplog.text
    )
    harembed.train(harembed.Dataset([machine("a", 5), machine("b", 5, rate_hz=50)]), **QUICK)
    assert "'b' was recorded at 50 Hz and 'a' at 400 Hz" in caplog.text
    harembed.export(harembed.train(fans, rate=400, **QUICK), tmp_path, target="c", sensor_rate=52)
    assert "A sensor at 52 Hz misses motion" in caplog.text


def test_a_tone_survives_a_change_of_rate_within_a_recording(logistic):
    times = np.concatenate([np.arange(0, 20, 1 / 400), np.arange(20, 40, 1 / 50)])
    tones = [np.sin(2 * np.pi * 10 * times), np.sin(2 * np.pi * 90 * times) * (times < 20)]
    values = np.column_stack([*tones, np.ones_like(times), *[0 * times] * 3])
    (stream,) = logistic.streams(harembed.Dataset([harembed.Recording("r", times, values)]))
    samples = stream.samples / 2048
    for part in (samples[100:900], samples[1100:1900]):
        assert part[:, 0].std() == pytest.approx(0.5**0.5, rel=0.02)
        assert part[:, 1].std() < 0.01


@pytest.fixture(scope="module")
def detector(fans):
    return harembed.train(fans.only(["slow"]), unknown=True)


def test_one_class_makes_a_detector(fans, detector):
    later = harembed.Dataset(
        [machine("slow", 70, seed=1), machine("loud", 70, level=0.1), *fans.only(["fast"])]
    )
    scores = harembed.evaluate(detector, later)
    assert scores.classes == ["slow", "not slow"]
    assert min(own.recall for own in scores.per_class.values()) >= 0.95
    assert harembed.crossval(fans.only(["slow"]), unknown=True).unknown_share <= 0.05


def test_an_odd_stretch_in_its_training_does_not_make_a_detector_accept_everything(fans):
    usual, odd = machine("slow", 70), machine("slow", 70, level=0.08)
    drifting = replace(usual, values=np.where(usual.times[:, None] < 24, usual.values, odd.values))
    model = harembed.train(harembed.Dataset([drifting]), unknown=True)
    assert np.mean(harembed.predict(model, fans.only(["fast"])).labels == -1) > 0.95


def test_a_detector_needs_no_labels_and_keeps_to_a_budget(fans, monkeypatch):
    monkeypatch.setattr("harembed.training.experiment.has_mcu_extra", lambda: False)
    unlabelled = harembed.Dataset([replace(machine("", 70), name="pump")])
    model = harembed.train(unlabelled, unknown=True, flash="4k")
    assert model.classes == ["normal"]
    assert 1 < len(model.features) < 40
    with pytest.raises(harembed.InputError, match=r"only one class.*give --unknown"):
        harembed.train(fans.only(["slow"]))


@needs_compilers
def test_a_detector_agrees_in_c_and_java(fans, detector):
    assert_verified(detector, fans)


@needs_compilers
@pytest.mark.slow
def test_a_first_project_builds_with_no_options(fans, tmp_path):
    built = harembed.build(fans, tmp_path, rate=100, targets=["c"])
    assert (built.ok, built.scores.split) == (True, "time")
    assert "#define ACTIVITY_SENSOR_RATE_HZ 400\n" in (tmp_path / "c/src/activity.h").read_text()
    assert built.rotation.same_labels > 0.5
    page = (tmp_path / "report.html").read_text()
    assert "does not prove" in page and "Accuracy against flash" not in page
