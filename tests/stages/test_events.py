"""The tracker and the unknown label. test_parity.py carries them over to C and Java."""

import numpy as np
import pytest

import harembed
from harembed.evaluation.steadiness import Timeline, steadiness
from harembed.recordings.datasets.simulate import simulate
from harembed.stages.tracker import Smoothing, Tracker
from support import assert_verified, needs_compilers


def follow(labels, confidences=None, **smoothing):
    tracker = Tracker(Smoothing(**smoothing), hop=64, rate_hz=50)
    return tracker, [
        tracker.track(*pair)
        for pair in zip(labels, confidences or [200] * len(labels), strict=True)
    ]


def test_a_blip_is_no_event_and_a_real_change_is_one():
    tracker, events = follow([0, 0, 0, 0, 1, 1, 0, 0, 0, 2, 2, 2, 2, 2])
    assert [(at, one.previous, one.activity) for at, one in enumerate(events) if one.changed] == [
        (1, -1, 0),
        (12, 0, 2),
    ]
    assert [tracker.seconds(label) for label in (-1, 0, 1, 2)] == [1, 14, 0, 2]


def test_votes_count_by_confidence_unless_told_otherwise():
    votes = [1, 1, 0], [60, 60, 250]
    assert follow(*votes)[1][-1].smoothed == 0
    assert follow(*votes, weighted=False)[1][-1].smoothed == 1
    assert follow([2, 1])[1][-1].smoothed == 1


def test_an_overrun_window_counts_as_time_and_does_not_vote():
    tracker, _ = follow([1, 1])
    events = [tracker.track(-1, 0, overrun=True) for _ in range(24)]
    assert set(events) == {(1, 1, 1)}
    assert tracker.seconds(1) == 32


def test_false_changes_and_delay_are_counted():
    truth, times = np.repeat([0, 1], 5), np.arange(10.0)
    labels, activities = np.array([[0, 0, 1, 0, 0, 0, 1, 1, 1, 1], [0] * 10])
    found = steadiness([Timeline("", ("a", "b"), times, truth, 5.0 * truth, labels, activities)])
    assert (found.true_changes, found.windows.false_changes, found.windows.delay_s) == (1, 2, 0.5)
    assert (found.events.false_changes, found.events.missed) == (0, 1)


def test_motion_unlike_the_training_data_is_unknown():
    calm = ["static", "walking", "upstairs", "downstairs"]
    model = harembed.train(
        simulate(12, seconds=20).only(calm), model="logistic", unknown=True, jobs=1
    )
    others = simulate(6, seconds=20, seed=1)
    assert np.mean(harembed.predict(model, others.only(["running"])).labels == -1) > 0.9
    assert harembed.evaluate(model, others.only(calm)).unknown_share < 0.15


@needs_compilers
@pytest.mark.parametrize("kind", ["tree", "logistic"])
def test_vigour_is_limited_though_the_classifier_does_not_read_it(dataset, kind, tmp_path):
    recipe = tmp_path / "shape.toml"
    recipe.write_text('features = ["acc_smv.{log_mobility,skewness}"]\nunknown = true')
    model = harembed.train(dataset, recipe=recipe, model=kind, jobs=1)
    assert model.kind == {"logistic": "linear"}.get(kind, kind)
    usual = harembed.cut_windows(dataset.only(["running"]))[0]
    # These features do not change with the scale, so only the limit can tell.
    assert np.mean(model.classify(usual).labels == -1) < 0.3
    assert (model.classify(usual * 2).labels == -1).all()
    assert_verified(model, dataset.only(["running"]))


def test_predict_can_list_only_the_changes(logistic, csv_file, tmp_path, cli):
    logistic.save(tmp_path / "model.json")
    lines = cli("predict", tmp_path / "model.json", csv_file, "--events", "--only", "running")[
        1
    ].splitlines()
    assert [line.split(",")[:3] for line in lines[1:]] == [
        [f"simulated-{at}/running", "1.280", "running"] for at in range(1, 5)
    ]
