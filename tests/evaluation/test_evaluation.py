"""Scores are right, and come from people that the model has not seen."""

import json
from dataclasses import replace

import numpy as np
import pytest
from sklearn import metrics

import harembed
from harembed.recordings.datasets.simulate import simulate
from harembed.training.prepare import prepare
from support import rotate, slow


def test_scores_agree_with_scikit_learn(dataset):
    model = harembed.train(dataset, model="threshold", jobs=1)
    others = simulate(subjects=3, seconds=12, seed=5)
    scores, predictions = harembed.evaluate(model, others), harembed.predict(model, others)
    pair = predictions.truth.codes_in(model.classes), predictions.labels
    assert scores.accuracy < 1
    assert scores.macro_f1 == pytest.approx(metrics.f1_score(*pair, average="macro"))
    assert scores.accuracy == pytest.approx(metrics.accuracy_score(*pair))
    assert scores.mean_recall == pytest.approx(metrics.balanced_accuracy_score(*pair))
    assert scores.confusion == metrics.confusion_matrix(*pair).tolist()


@pytest.mark.parametrize(
    "options",
    [
        {"model": "logistic", "unknown": True},
        slow({"model": "tree", "flash": "4k", "window": 64, "rate": 25}),
    ],
)
def test_a_held_out_subject_has_no_say_in_its_model(dataset, options):
    def first_fold(data):
        outcomes = prepare(data, options).crossval(2)
        return outcomes[0].fold.held_out, [outcome.model for outcome in outcomes]

    held_out, models = first_fold(dataset)
    spoilt = harembed.Dataset(
        replace(one, values=3 * one.values[::-1]) if one.subject in held_out else one
        for one in dataset
    )
    _, others = first_fold(spoilt)
    assert others[0] == models[0]
    assert others[1] != models[1]


def test_numeric_labels_and_a_class_absent_from_a_fold(dataset):
    numbered = dataset.relabel({"static": "10", "walking": "3", "running": "7"}).only(
        ["3", "7", "10"]
    )
    sparse = harembed.Dataset(
        one for one in numbered if one.label != "10" or one.subject[-1] == "1"
    )
    scores = harembed.crossval(sparse, model="logistic", split="subject", jobs=1)
    assert scores.classes == ["10", "3", "7"]
    assert [own.recall for own in scores.per_class.values()] == [0, 1, 1]
    assert scores.voted_mean_recall == pytest.approx(2 / 3)
    assert np.diag(scores.recording_confusion).tolist() == [0, 4, 4]


def test_one_subject_falls_back_to_recordings_and_says_so(dataset, tmp_path, cli):
    harembed.convert(
        harembed.Dataset(replace(one, subject="me") for one in dataset), tmp_path / "me.csv"
    )
    status, out, err = cli(
        "crossval", tmp_path / "me.csv", "--model", "tree", "--json", "--jobs", 1
    )
    scores = json.loads(out)
    assert (status, scores["split"], scores["optimistic"]) == (0, "recording", True)
    assert "by recording" in err


def test_labels_survive_random_rotations(logistic, dataset):
    before, after = (
        harembed.predict(logistic, data).labels for data in (dataset, rotate(dataset, 0))
    )
    assert np.mean(before == after) >= 0.98
