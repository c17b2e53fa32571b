"""The score over time: its sums, what is streamed, and what training chooses by it."""

import json
import subprocess
from dataclasses import replace

import numpy as np
import pytest

import harembed
from harembed import Dataset, Recording
from harembed.classifiers.smoothing import Patience, Vote
from harembed.evaluation.over_time import Comparison, Course, Timeline, score_over_time, steadiness
from harembed.recordings.datasets.simulate import simulate
from harembed.training import pace, window_examples
from harembed.training.prepare import prepare
from harembed.training.settings import Settings
from support import compile_c, export_c, needs

QUICK = {"model": "lda", "max_features": 12, "channels": "smv", "gyro": False, "jobs": 1}
SHOWN = r"""
#include <stdio.h>
#include "activity.h"
int main(void) {
    static activity_t recogniser;
    static activity_feed_t feed;
    static activity_tracker_t tracker;
    activity_event_t event = {0, -9, 0};
    activity_result_t result;
    int16_t sample[3];
    activity_init(&recogniser);
    activity_feed_init(&feed);
    activity_tracker_init(&tracker);
    while (fread(sample, sizeof sample, 1, stdin)) {
        if (activity_feed(&feed, &recogniser, sample)) {
            activity_classify(&recogniser, &result);
            activity_track(&tracker, &result, &event);
        }
        printf("%d\n", event.activity);
    }
    return 0;
}
"""


def course(*pairs):
    return Course(*map(np.array, zip(*pairs, strict=True)))


def timeline(truth, shown, seconds=30, subject=""):
    return Timeline(
        subject, ("a", "b", "c"), seconds, course(*truth), course(*shown), course(*shown)
    )


def days(subjects=3, seconds=3, rate_hz=50, rounds=3):
    """For each subject one recording, in which the activity changes every few seconds."""
    takes, rows = simulate(subjects, seconds=seconds * rounds, rate_hz=rate_hz), seconds * rate_hz
    found = []
    for subject in takes.subjects:
        cuts = [
            (take.label, take.values[turn * rows : (turn + 1) * rows, :3])
            for turn in range(rounds)
            for take in takes
            if take.subject == subject
        ]
        for at, (label, values) in enumerate(cuts):
            times = (at * rows + np.arange(rows)) / rate_hz
            found.append(Recording(f"day of {subject}", times, values, label, subject))
    return Dataset(found)


def test_each_moment_is_judged_from_the_first_label_on():
    truth = (0, 0), (10, 1), (20, 0), (22, 2)
    found = score_over_time([timeline(truth, [(2, 0), (5, 2), (6, 0), (13, 1), (26, 2)])])
    assert found.recall == pytest.approx({"a": 7 / 10, "b": 7 / 10, "c": 4 / 8})
    assert found.mean_recall == pytest.approx(1.9 / 3)
    assert [(time.true, time.shown) for time in found.seconds.values()] == [
        (10, 10),
        (10, 13),
        (8, 5),
    ]
    # The change back to a never shows, and counts its 2 s.
    assert (found.delay_s, found.missed) == (3, 1)
    assert (found.true_changes, found.changes, found.false_changes) == (3, 4, 2)


def test_time_with_no_label_is_not_scored():
    truth = (0, 0), (10, -1), (15, 0), (20, -1), (25, 1)
    found = score_over_time([timeline(truth, [(0, -1), (1, 0), (11, 2), (14, 0), (22, 1)])])
    assert found.recall == pytest.approx({"a": 14 / 15, "b": 1})
    assert (found.true_changes, found.changes, found.delay_s, found.seconds["c"].shown) == (
        1,
        1,
        0,
        0,
    )


def test_a_delay_that_unlabelled_time_hides_is_not_called_the_wearers():
    shown = (0, 0), (12, 1), (21, 2), (26, 0)
    timed = (0, -1), (1, 0), (4, -1), (5, 0), (10, -1), (15, 1), (20, 2), (25, 0)
    found = score_over_time([timeline(timed, shown)])
    assert (found.untimed_changes, found.true_changes) == (1, 3)
    assert "1.0 s late" in found.in_words()

    found = score_over_time([timeline([(0, 0), (10, -1), (15, 1), (20, -1), (22, 2)], shown)])
    assert (found.delay_s, found.untimed_changes) == (0, 2)
    assert "A wearer waits longer: 2 of the 2" in found.in_words()


def test_a_gap_in_time_is_left_out_and_what_follows_it_is_scored(logistic):
    takes = simulate(1, seconds=8)
    day = [
        replace(take, name="day", times=take.times + 8 * at + (100 if at > 2 else 0))
        for at, take in enumerate(takes)
    ]
    found = harembed.evaluate(logistic, Dataset(day)).over_time
    true_s = [found.seconds[take.label].true for take in takes]
    assert true_s == pytest.approx([8 - 2.54, 8, 8, 8, 8])
    assert not found.spliced and found.true_changes == 4


def test_a_detector_of_one_class_is_right_while_it_rejects_the_others(dataset):
    model = harembed.train(dataset.only(["running"]), unknown=True, **QUICK)
    assert harembed.evaluate(model, dataset).over_time.recall["not running"] > 0.7


def test_steadiness_sets_the_windows_beside_the_activity():
    line = timeline([(0, 0), (5, 1)], [(0, 0), (2, 1), (3, 0), (6, 1)])
    found = steadiness([replace(line, activities=course((0, 0)))])
    assert (found.true_changes, found.windows.false_changes, found.windows.delay_s) == (1, 2, 1)
    assert (found.events.false_changes, found.events.missed) == (0, 1)


@needs("cc")
def test_the_score_is_that_of_the_exported_c_with_what_only_leaves_out(tmp_path):
    kept = ["static", "walking", "running"]
    model = harembed.train(simulate(2, seconds=12, rate_hz=100).only(kept), window=64, **QUICK)
    day = days(1, rate_hz=100)
    counts = harembed.to_counts(np.concatenate([part.values for part in day]))
    program = compile_c(tmp_path, SHOWN, *export_c(model, tmp_path / "c"))
    said = subprocess.run([program], input=counts.tobytes(), capture_output=True, check=True).stdout
    shown, truth = np.array(said.split(), int), np.repeat([part.label for part in day], 300)

    found = harembed.evaluate(model, day.only(kept)).over_time
    assert not found.spliced and 0.3 < found.mean_recall < 0.9
    for label, name in enumerate(model.classes):
        judged = (truth == name) & (shown != -9)
        assert found.recall[name] == pytest.approx(np.mean(shown[judged] == label))
        seconds = np.sum(np.isin(truth, kept) & (shown == label)) / 100
        assert found.seconds[name].shown == pytest.approx(seconds)


def test_only_lists_some_rows_and_changes_none(logistic):
    whole, takes = [], simulate(1, seconds=7)
    for at, take in enumerate(takes):
        whole.append(replace(take, name="day", times=take.times + 7 * at))
    every = harembed.predict(logistic, Dataset(whole)).to_frame()
    some = Dataset(whole).only(takes.classes[1:]).only(takes.classes[2:4])
    assert [recording.label for recording in some] == [
        take.label for take in takes if take.label in takes.classes[2:4]
    ]
    listed = harembed.predict(logistic, some).to_frame()
    assert 9 <= len(listed) <= 12 and set(listed.rows()) < set(every.rows())


def test_single_activities_are_spliced_and_said_to_be(cli, csv_file):
    options = "--model", "lda", "--channels", "smv", "--folds", 2
    found = json.loads(cli("crossval", csv_file, *options, "--json")[1])
    over_time = found["over_time"]
    assert over_time["spliced"] and over_time["true_changes"] == 4 * 4
    assert 1.28 < over_time["delay_s"] <= 2.56 + 2 * 1.28
    assert 0.7 < over_time["mean_recall"] < found["mean_recall"]
    assert sum(time["true"] for time in over_time["seconds"].values()) == pytest.approx(
        4 * (100 - 2.54)
    )
    said = cli("crossval", csv_file, *options)[1]
    assert "spliced" in said and "shorter than that are mostly missed" in said


def test_blocks_of_time_are_spliced_without_what_was_learnt_from():
    found = harembed.crossval(simulate(1, seconds=60), **QUICK)
    true_s = sum(time.true for time in found.over_time.seconds.values())
    assert found.split == "time" and found.over_time.spliced and 280 < true_s < 350


def test_recordings_with_changes_get_a_quicker_pace_and_that_headline(cli, tmp_path, caplog):
    quick = harembed.crossval(days(), **QUICK).over_time
    slow = harembed.crossval(days(), window=128, hop=64, smooth=5, **QUICK).over_time
    assert not quick.spliced and quick.true_changes == 3 * 14
    assert quick.mean_recall > 0.7 > 0.4 > slow.mean_recall and quick.delay_s < 1

    model = harembed.train(days(), **QUICK)
    assert model.window < 128 and isinstance(model.smoothing, Patience)
    assert "To follow the changes" in caplog.text
    model.save(tmp_path / "model.json")
    harembed.convert(days(1), tmp_path / "day.csv")
    said = cli("evaluate", tmp_path / "model.json", tmp_path / "day.csv")[1]
    assert said.index("True minutes") < said.index("what a wearer sees") < said.index("Macro F1")


def test_what_the_user_fixed_stays_and_a_budget_is_paced_too():
    model = harembed.train(days(), window=64, smooth=3, **QUICK)
    assert (model.window, model.smoothing) == (64, Vote(votes=3))
    assert harembed.train(days(), hop=40, **QUICK).hop == 40
    (outcome, *_) = prepare(days(), {"model": "lda", "channels": "smv", "flash": "5k"}).crossval(2)
    assert outcome.model.framing.latency_s < 1.5


def test_the_pace_is_chosen_without_the_held_out(monkeypatch):
    seen, choose = [], window_examples.at_best_pace

    def watched(tables, settings):
        seen.append({name for table in tables for name in table.subjects.names})
        return choose(tables, settings)

    monkeypatch.setattr(window_examples, "at_best_pace", watched)
    options = {name: value for name, value in QUICK.items() if name != "jobs"}
    outcomes = prepare(days(), options).crossval(None)
    assert seen == [set(days().subjects) - outcome.fold.held_out for outcome in outcomes]


def test_windows_that_hold_a_change_teach_a_model_but_no_lesson():
    table = harembed.feature_table(days(1), window=64, channels="smv")
    ends_s = table.starts_s + 63 / 50
    labels = np.array([recording.label for recording in days(1)])
    assert (table.labels.texts() == labels[((ends_s + 0.001) // 3).astype(int)]).all()
    assert table.holds_change.sum() > 20
    model = harembed.train(days(), window=64, hop=32, **QUICK)
    assert sum(harembed.adapt(model, days(1)).lesson.windows) == np.sum(~table.holds_change)


@pytest.mark.parametrize("options", [{}, {"smooth": 3, "hold": 1}, {"window": 64}])
def test_latency_bounds_the_steady_activity(dataset, options, caplog):
    assert (
        harembed.crossval(dataset, folds=2, latency="1.5s", **options, **QUICK).over_time.delay_s
        <= 1.5
    )
    model = harembed.train(dataset, latency="1.5s", **options, **QUICK)
    assert 1.4 < model.framing.steady_delay_s(model.smoothing) <= 1.5
    assert "--latency" not in caplog.text


@pytest.mark.parametrize("budget", [{}, {"flash": "6k"}])
def test_a_latency_that_only_the_labels_keep_is_accepted_with_a_warning(dataset, budget, caplog):
    model = harembed.train(dataset, latency="3s", window=128, hop=64, **budget, **QUICK)
    assert (model.window, model.hop) == (128, 64)
    assert "the steady activity may take 3.84 s" in caplog.text


def test_rows_in_no_interval_stay_in_the_stream(tmp_path):
    day, model = days(1), harembed.load_model("everyday-2")
    harembed.convert(day, tmp_path / "day.csv")
    chosen = [recording for recording in day if recording.label in ("static", "running")]
    lines = (f"{part.times[0] - 0.01},{part.times[-1] + 0.01},{part.label}" for part in chosen)
    (tmp_path / "intervals.csv").write_text("start_s,end_s,label\n" + "\n".join(lines))
    marked = harembed.load(tmp_path / "day.csv", intervals=tmp_path / "intervals.csv")
    assert len(marked) == len(chosen)
    expected = harembed.evaluate(model, day.only(["static", "running"])).over_time
    assert harembed.evaluate(model, marked).over_time.recall == pytest.approx(expected.recall)
    assert not expected.spliced


def test_a_label_on_a_single_sample_is_no_obstacle(tmp_path):
    day = days(1)
    times = np.concatenate([part.times for part in day])
    values = np.concatenate([part.values for part in day])
    labels = np.concatenate([[part.label] * len(part.times) for part in day])
    labels[20] = labels[-1]
    rows = (
        f"{time:.2f},{x},{y},{z},{label}"
        for time, (x, y, z), label in zip(times, values, labels, strict=True)
    )
    (path := tmp_path / "day.csv").write_text("\n".join(["time_s,ax_g,ay_g,az_g,label", *rows]))
    assert harembed.train(path, **QUICK).classes == list(day.classes)


def test_a_pace_that_proves_later_than_the_latency_loses_to_a_less_accurate_one():
    def comparison(recall, delay_s):
        return Comparison(np.array([[recall, 1 - recall]]), np.array([delay_s]), 0, 1, 0, 0)

    accurate, prompt = comparison(0.9, 2.5), comparison(0.6, 1.5)
    assert pace._merit(accurate, Settings()) > pace._merit(prompt, Settings())
    assert pace._merit(accurate, Settings(latency=2)) < pace._merit(prompt, Settings(latency=2))
