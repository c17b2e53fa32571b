"""Gestures on the desktop: finding the examples, training, scoring and listing events."""

import json
from dataclasses import replace

import numpy as np
import pytest

import harembed
from gesture_data import (
    SHAPES,
    events,
    examples,
    fidgets,
    gesture,
    labelled_runs,
    performance,
    recorded,
    rest,
    trials,
)
from harembed import Dataset, InputError
from harembed.evaluation.scores import score
from harembed.framing.streams import recorded_streams
from harembed.recordings.datasets.simulate import simulate
from harembed.training import experiment
from harembed.training.gestures import examples as gesture_examples
from harembed.training.gestures.calibration import calibrated
from harembed.training.gestures.cuts import detected, training_table
from harembed.training.gestures.finding import Example, Mark, find_examples
from harembed.training.gestures.judging import Event, judge
from harembed.training.prepare import prepare
from support import needs_compilers, slow

SHOW = ["left", "circle", "right", "right", "circle", "left"]
QUICK = {"gestures": True, "model": "logistic", "max_features": 24}


@pytest.fixture(scope="module")
def model():
    return harembed.train(examples("tight"), gestures=True)


def test_each_gesture_is_one_event_with_its_time_and_is_known_soon(model):
    show, edges = performance(SHOW)
    labels, found = events(model, show)
    assert labels == SHOW
    assert np.abs(found.starts_s - edges[:, 0]).max() < 0.2
    assert np.abs(found.starts_s + found.durations_s - edges[:, 1]).max() < 0.2
    known_s = model.gestures.spot(harembed.to_counts(show.values)).known_after / model.rate_hz
    assert (known_s - edges[:, 1]).min() > 0 and (known_s - edges[:, 1]).max() <= 0.5


@pytest.mark.parametrize(
    ("form", "rate"), [("trial", 25), ("marked", 25), ("repeated", 25), ("tight", 119)]
)
def test_ten_examples_in_any_form_are_enough(form, rate):
    data, background = examples(form, rate=rate), ["none"] * (form == "marked")
    prepared = prepare(data, QUICK | {"background": background})
    assert [one.label for one in prepared.examples.examples].count("circle") == 10
    assert events(prepared.train().model, performance(SHOW, rate=rate)[0])[0] == SHOW


def test_its_file_has_the_version_that_brought_gestures(model):
    assert model.version == 3


def test_with_no_background_other_motion_is_mostly_silent(model):
    motion = recorded("day", fidgets(np.random.default_rng(1), 120), "")
    assert len(harembed.feature_table(Dataset([motion]), of=model)) > 30
    assert len(events(model, motion)[0]) <= 4
    assert not len(harembed.predict(model, simulate(1, seconds=30, rate_hz=25)))


def test_a_background_is_learnt_and_never_an_event():
    model = harembed.train(examples("tight"), background="circle", **QUICK)
    assert events(model, performance(SHOW)[0])[0] == [one for one in SHOW if one != "circle"]


def test_one_file_a_class_is_scored_by_time_and_the_keys_are_there(cli, tmp_path):
    day = recorded("day", fidgets(np.random.default_rng(1)), "day", "a")
    harembed.convert(Dataset([*examples("repeated"), day]), tmp_path / "all.csv")
    options = "--gestures", "--background", "day", "--model", "logistic", "--folds", 2, "--json"
    found = json.loads(cli("crossval", tmp_path / "all.csv", *options)[1])
    assert found["split"] == "time" and found["per_class"]["left"]["windows"] == 10
    assert min(found[f"{one}macro_f1"] for one in ("", "recording_", "stream_")) > 0.8
    assert 0 <= found["false_alarms_per_hour"] < 300


def test_a_fold_sets_its_detector_without_the_held_out(monkeypatch):
    prepared, seen = prepare(examples("tight", "ab", 4), QUICK), []

    def watched(own, *others):
        seen.append({one.stream.subject for one in own})
        return calibrated(own, *others)

    monkeypatch.setattr(gesture_examples, "calibrated", watched)
    outcomes = prepared.crossval(None)
    assert [{"a", "b"} - one.fold.held_out for one in outcomes] == seen
    assert [set(one.predictions.subjects.names) for one in outcomes] == [{"a"}, {"b"}]


def test_a_miss_a_double_and_a_false_alarm_all_count(model):
    show, edges = performance(["left", "left", "left", "right", "left"])
    (stream,) = model.streams(Dataset([show]))
    ends = [round(25 * one) + 10 for one in edges[:, 1]]
    spans = ("left", 0, ends[1]), ("left", *ends[1:3]), ("circle", *ends[2:4])
    marks = (*(Mark(*one) for one in spans), Mark("background", ends[3], stream.length))
    marked = [Example(stream, mark, mark.start, mark.stop) for mark in marks]
    scores = score(judge(marked, model, model.classes))
    # Of left: two hits, a double and a false alarm. Of circle: a miss.
    assert scores.stream_macro_f1 == pytest.approx((2 * 2 / (2 + 4) + 0) / 2)
    assert scores.false_alarms_per_hour == pytest.approx(3600 * 25 / (marks[3].stop - ends[3]))


def examples_in(*recordings):
    by_recording = recorded_streams(Dataset(recordings), 3, 25, None)
    return find_examples([stream for found in by_recording for stream in found], "background")


def test_the_strongest_burst_of_a_trial_is_its_example():
    left = gesture("left", np.random.default_rng(0))
    motion = np.vstack([rest(2), left / 2, rest(2), left, rest(2)])
    (found,) = examples_in(recorded("trial", motion, "left"))
    assert found.start == pytest.approx(100 + len(left), abs=4)


def test_repeats_within_a_labelled_run_are_examples_and_the_phases_of_a_gesture_are_not():
    random = np.random.default_rng(0)

    def goes(name, count):
        return np.vstack([part for _ in range(count) for part in (rest(1), gesture(name, random))])

    found = examples_in(*labelled_runs([(name, goes(name, 5)) for name in [*SHAPES] * 2]))
    assert [one.label for one in found] == [name for name in [*SHAPES] * 2 for _ in range(5)]
    assert max(one.seconds for one in found) < 1.8
    found = examples_in(*labelled_runs([("", rest(2)), ("drink", goes("left", 3))] * 4))
    assert len(found) == 4 and min(one.seconds for one in found) > 4


def test_an_example_with_no_motion_is_named_and_does_not_set_the_detector():
    data = examples("tight", count=3)
    usual = prepare(data, QUICK).tables[0].framing
    prepared = prepare(Dataset([*data, recorded("dud", rest(20), "left", "a")]), QUICK)
    assert prepared.tables[0].framing == usual
    assert any("no motion in 1 of" in one and "'dud'" in one for one in prepared.advice())


@pytest.mark.parametrize(
    ("moving", "seconds", "said"),
    [
        (3, [60], "no motion in 'idle'.*--background"),
        (3, [0.04], "no motion in 'idle'"),
        (0, [3, 3], "hold any motion"),
    ],
)
def test_stillness_is_no_gesture(moving, seconds, said):
    random = np.random.default_rng(0)
    still = [
        recorded(f"idle {at}", rest(length), "idle", "a", random)
        for at, length in enumerate(seconds)
    ]
    with pytest.raises(InputError, match=said):
        prepare(Dataset([*(examples("tight", count=moving) if moving else ()), *still]), QUICK)


def test_a_fold_by_time_learns_from_no_neighbour_of_what_it_holds_out(monkeypatch):
    prepared = prepare(examples("marked"), QUICK | {"background": "none"})
    for fold in prepared.folds(None, "time"):
        seen, tested = (side.examples for side in prepared.examples.split(fold))
        pairs = [(one, other) for one in seen for other in tested if one.label == other.label]
        assert min(abs(one.start - other.start) for one, other in pairs) > 54


def test_a_fold_has_the_ram_for_its_classifier_that_the_final_model_has(monkeypatch):
    prepared, left = prepare(examples("tight", "ab", 2), QUICK | {"ram": 2000}), []

    train = experiment._train

    def watched(seen, tables, budget):
        left.append(budget.settings.ram - 6 * tables[0].framing.span)
        unlimited = budget.settings.model_copy(update={"ram": None})  # A search would be slow.
        return train(seen, tables, replace(budget, settings=unlimited))

    monkeypatch.setattr(experiment, "_train", watched)
    prepared.crossval(None)
    final = 2000 - 6 * prepared.tables[0].framing.span
    assert left == pytest.approx([final + 10] * 2, abs=10)


@pytest.mark.parametrize(("pace", "rate_hz"), [(0.3, 50), (1, 25), (7, 16)])
def test_the_rate_suits_the_length_of_the_gestures(pace, rate_hz):
    random = np.random.default_rng(0)
    goes = [max(pace, 1) * gesture("circle", random, 50 * pace) for _ in range(2)]
    data = Dataset(recorded(str(at), one, "circle", rate=50) for at, one in enumerate(goes))
    prepared = prepare(data, QUICK)
    assert prepared.tables[0].framing.rate_hz == rate_hz
    assert "With one gesture" in prepared.advice()[-1]


def test_a_twist_that_only_the_gyroscope_feels_is_found():
    random = np.random.default_rng(0)
    twists = [recorded(str(at), rest(1.2), "twist", random=random) for at in range(3)]
    turning = 200 * np.sin(np.linspace(0, 2 * np.pi, 30))[:, None] * [0, 0, 1]
    twists = [replace(one, values=np.hstack([one.values, turning])) for one in twists]
    assert prepare(Dataset(twists), QUICK).tables[0].framing.spotter.gyro


def test_in_a_recording_of_several_gestures_each_is_judged_by_itself(model):
    scores = harembed.evaluate(model, examples("repeated", count=4, seed=1))
    assert np.sum(scores.recording_confusion) == 12


def test_false_alarms_are_counted_in_recordings_of_background_alone(model, cli, tmp_path):
    model.save(tmp_path / "model.json")
    day = recorded("day", fidgets(np.random.default_rng(1), 12), "day")
    harembed.convert(Dataset([day]), tmp_path / "day.csv")
    files = tmp_path / "model.json", tmp_path / "day.csv"
    said = cli("evaluate", *files, "--map", "day=background")[1]
    assert "False alarms" in said and "per example" in said and "voting" not in said


def test_the_detector_leaves_room_for_a_shakier_hand():
    spotter = calibrated(examples_in(*examples("tight")), "burst", False)
    values = performance(SHOW)[0].values
    values = values + np.random.default_rng(0).normal(0, 0.015, values.shape)
    assert len(spotter.spot(harembed.to_counts(values)).starts) == len(SHOW)


def test_a_recording_that_stops_with_its_gesture_gives_the_event(model):
    left = gesture("left", np.random.default_rng(0))
    assert events(model, recorded("tight", left, ""))[0] == ["left"]


def test_each_detection_in_the_background_is_learnt_from(model):
    day = recorded("day", fidgets(np.random.default_rng(1), 12), "background")
    (stream,) = model.streams(Dataset([day]))
    found = [Example(stream, Mark("background", 0, stream.length), 0, 30)]
    (cuts,) = detected(found, model.framing)
    table = training_table(found, model.framing, model.parsed_features[:1], "background", 0)
    assert len(cuts) > 2 and {one.start / 25 for one in cuts} <= set(table.starts_s.tolist())


def test_a_recording_gets_the_label_of_its_most_confident_event(model, monkeypatch):
    found = examples_in(replace(performance(["left", "right"])[0], label="left"))

    said = [[Event("right", 100, 0, 30), Event("left", 200, 50, 80)]]
    monkeypatch.setattr("harembed.training.gestures.judging.events_in", lambda *_: said)
    assert score(judge(found, model, model.classes)).recording_macro_f1 == 1


@pytest.mark.parametrize("orientation", ["free", slow("fixed")])
def test_falls_are_impacts_and_several_backgrounds_are_one(orientation, caplog):
    data = trials()
    model = harembed.train(data, background="jump,sit", orientation=orientation, window=32, **QUICK)
    assert "look like falls" in caplog.text and "'window' had no effect" in caplog.text
    assert (model.gestures.kind, model.classes) == ("impact", ["background", "fall"])
    scores = harembed.evaluate(model, trials(5))
    assert scores.recording_confusion == [[30, 0], [0, 30]] and scores.false_alarms_per_hour == 0


def test_the_missing_flag_is_pointed_out_only_for_gestures(dataset, caplog):
    prepare(dataset, {"channels": "smv"})
    assert "--gestures" not in caplog.text
    for data in examples("repeated"), trials(), examples("tight"):
        caplog.clear()
        prepare(data, {"channels": "smv"})
        assert "Try --gestures" in caplog.text


def test_continuous_eating_is_not_taken_for_gestures(caplog):
    """Gentle lifts of the hand, with small motion between them."""
    random = np.random.default_rng(0)
    lifts = [part for _ in range(12) for part in (rest(4), 0.5 * gesture("left", random))]
    fiddling = random.normal(0, 0.025, (2, sum(map(len, lifts)), 3))
    meals = zip(("soup", "pasta"), np.vstack(lifts) + fiddling, strict=True)
    prepare(Dataset(recorded(name, motion, name) for name, motion in meals), {"channels": "smv"})
    assert "--gestures" not in caplog.text


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"background": "left"}, "Give --gestures too"),
        ({"gestures": True, "background": "lift"}, "Did you mean 'left'"),
        ({"gestures": True, "background": list(SHAPES)}, "Every label"),
        ({"gestures": True, "two_outputs": True}, "cannot be used together"),
    ],
)
def test_wrong_options_are_refused(options, said):
    with pytest.raises(InputError, match=said):
        harembed.train(examples("tight", count=3), **options)


def test_endless_motion_is_no_gesture_and_gestures_take_no_lesson(dataset, model):
    with pytest.raises(InputError, match=r"no pause.*leave out --gestures"):
        harembed.train(dataset, gestures=True, background="static")
    with pytest.raises(InputError, match="gesture model, which cannot adapt"):
        harembed.adapt(model, examples("tight", count=2))


def test_predict_lists_events_and_a_model_file_keeps_them(model, cli, tmp_path):
    model.save(tmp_path / "model.json")
    still = recorded("still", np.zeros((100, 3)), "")
    harembed.convert(Dataset([still, performance(SHOW)[0]]), tmp_path / "show.csv")
    header, *rows = cli("predict", tmp_path / "model.json", tmp_path / "show.csv")[1].splitlines()
    assert header == "recording,start_s,label,confidence,duration_s,assumed_rest"
    assert [row.split(",")[2] for row in rows] == SHOW
    fields = json.loads(model.to_json())
    fields["gestures"]["shortest"] = 9999
    (tmp_path / "model.json").write_text(json.dumps(fields))
    with pytest.raises(InputError, match="damaged"):
        harembed.load_model(tmp_path / "model.json")


@needs_compilers
@pytest.mark.slow
def test_a_build_keeps_its_budget_and_draws_the_examples(tmp_path):
    data = examples("tight", "abc", 4).relabel({"left": "<b>"})
    built = harembed.build(data, tmp_path, gestures=True, flash="6k", ram="1500", unknown=True)
    assert built.ok and built.profile.flash_bytes <= 6 * 1024 and built.profile.ram_bytes <= 1500
    assert built.scores.macro_f1 > 0.8 and built.rotation.macro_f1 < built.scores.macro_f1
    page = (tmp_path / "report.html").read_text()
    assert page.count("<polyline") == 3 * 12 * 3 and "Gestures made" in page and "<b>" not in page
