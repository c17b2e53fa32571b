"""The tracker and the unknown label. test_parity.py carries them over to C and Java."""

import numpy as np
import pytest

import harembed
from harembed.classifiers.smoothing import Patience, Vote
from harembed.recordings.datasets.simulate import simulate
from harembed.stages.tracker import Tracker
from support import assert_verified, needs_compilers


def follow(labels, confidences=None, **smoothing):
    tracker = Tracker(Vote(**smoothing), classes=3, hop=64, rate_hz=50)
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


def shown(patience, *windows):
    tracker = Tracker(Patience(patience=patience), classes=3, hop=64, rate_hz=50)
    return [tracker.track(*window).activity for window in windows]


def test_a_sure_label_takes_over_sooner_than_a_doubtful_one():
    settled = [(0, 255)] * 9
    assert shown(160, *settled, *[(1, 255)] * 2)[8:] == [0, 0, 1]
    assert shown(160, *settled, *[(1, 150)] * 3)[8:] == [0, 0, 0, 1]
    assert shown(160, *settled, *[(1, 20)] * 11)[18:] == [0, 1]
    assert shown(160, *settled, (-1, 0), (-1, 0))[8:] == [0, 0, -1]


def test_blips_do_not_add_up_and_the_first_label_shows_at_once():
    assert shown(160, (2, 100)) == [2]
    assert set(shown(160, (0, 255), *[(0, 255), (1, 255)] * 9, (0, 255), (2, 255), (1, 255))) == {0}


@pytest.mark.parametrize(
    "rule", [Patience(patience=127), Patience(patience=128), Vote(), Vote(votes=4)]
)
def test_a_rule_knows_how_many_sure_windows_change_the_activity(rule):
    tracker = Tracker(rule, classes=2, hop=64, rate_hz=50)
    activities = [tracker.track(label, 255).activity for label in [0] * 20 + [1] * 20]
    assert activities[20:].index(1) + 1 == rule.windows_to_change


def test_new_models_have_patience_unless_a_vote_is_asked_for(dataset, logistic):
    assert (type(logistic.smoothing), logistic.version) == (Patience, 4)
    voting = harembed.train(dataset, model="lda", max_features=4, hold=3)
    assert (voting.smoothing, voting.version) == (Vote(votes=5, hold=3), 2)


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
        [f"simulated-{at}/running", "0.000", "running"] for at in range(1, 5)
    ]
