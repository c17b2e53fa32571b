"""Wrong labels are named, and every scored window can be listed."""

import json
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import harembed
from harembed import Dataset
from harembed.recordings.datasets.simulate import simulate

QUICK = {"model": "lda", "max_features": 12, "channels": "smv", "gyro": False, "jobs": 1}


@pytest.fixture(scope="module")
def takes():
    return list(simulate(4, seconds=40).only(["static", "walking", "running"]))


@pytest.fixture(scope="module")
def model(takes):
    return harembed.train(Dataset(takes), **QUICK)


def first(takes, label):
    return next(take for take in takes if take.label == label)


def swapped(takes, old, new):
    return Dataset(new if take is old else take for take in takes)


def test_a_mislabelled_recording_comes_first(takes):
    run = first(takes, "running")
    wrong = swapped(takes, run, replace(run, name="odd", label="static"))
    suspect = harembed.crossval(wrong, **QUICK).suspects[0]
    assert (suspect.recording, suspect.label, suspect.likely) == ("odd", "static", "running")
    assert suspect.start_s == 0 and 38 < suspect.end_s <= 40


def test_right_labels_draw_no_suspicion(model, takes):
    assert harembed.evaluate(model, Dataset(takes)).suspects == []


def test_nor_do_classes_that_are_always_confused(model, takes):
    alike = Dataset(takes).relabel({"running": "walking", "walking": "running"})
    assert harembed.evaluate(model, alike).suspects == []


@pytest.mark.parametrize(
    ("rows", "span_s", "reason"),
    [(slice(600), (0, 12), "had not begun"), (slice(-600, None), (28, 40), "was over")],
)
def test_an_edge_of_rest_is_named(model, takes, rows, span_s, reason):
    walk = first(takes, "walking")
    values = walk.values.copy()
    values[rows] = first(takes, "static").values[rows]
    scores = harembed.evaluate(model, swapped(takes, walk, replace(walk, values=values)))
    (suspect,) = scores.suspects
    assert (suspect.recording, suspect.likely) == (walk.name, "static")
    assert (suspect.start_s, suspect.end_s) == pytest.approx(span_s, abs=2.6)
    assert reason in suspect.reason


def test_the_commands_name_suspects_and_list_every_window(model, takes, cli, tmp_path):
    run = first(takes, "running")
    wrong = swapped(takes, run, replace(run, name="=odd", label="static"))
    harembed.convert(wrong, data := tmp_path / "data.csv")
    model.save(tmp_path / "model.json")
    command = "evaluate", tmp_path / "model.json", data
    assert "Wrong label?  =odd, 0.0 to" in cli(*command)[1]

    scores = json.loads(cli(*command, "--json", "--predictions", tmp_path / "windows.csv")[1])
    assert [suspect["likely"] for suspect in scores["suspects"]] == ["running"]
    listed = pl.read_csv(tmp_path / "windows.csv")
    assert listed.columns == ["recording", "start_s", "label", "confidence", "truth", "subject"]
    assert len(listed) == scores["windows"]
    assert (listed["label"] == listed["truth"]).mean() == pytest.approx(scores["accuracy"])
    assert not listed["recording"].str.starts_with("=").any()


def test_the_result_holds_the_held_out_windows(takes):
    scores = harembed.crossval(Dataset(takes), folds=2, **QUICK)
    listed = scores.predictions.to_frame()
    assert len(listed) == scores.windows and listed["subject"].n_unique() == 4
    assert np.mean((listed["label"] == listed["truth"]).to_numpy()) == scores.accuracy
