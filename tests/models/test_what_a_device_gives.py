"""`predict` and `evaluate` run what the exported C runs, whatever the labels say."""

import io
import subprocess
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import harembed
from benchmarks import data
from gesture_data import examples, gesture, performance, recorded
from harembed import Dataset, Recording
from harembed.recordings.datasets.simulate import simulate
from harembed.training.prepare import prepare
from support import compile_c, export_c, needs, needs_public_data

DEVICE = r"""
#include <stdio.h>
#include "activity.h"
int main(void) {
    static activity_t recogniser;
    static activity_feed_t feed;
    int16_t sample[6];
    activity_result_t result;
    activity_init(&recogniser);
    activity_feed_init(&feed);
    while (fread(sample, sizeof sample, 1, stdin)) {
        if (activity_feed(&feed, &recogniser, sample)) {
            activity_classify(&recogniser, &result);
            printf("%d %d\n", result.label, result.confidence);
        }
    }
    return 0;
}
"""


def on_the_device(model, recordings, folder):
    program = compile_c(folder, DEVICE, *export_c(model, folder / "c"))
    found = []
    for stretch in (stretch for recording in recordings for stretch in recording.stretches()):
        counts = harembed.to_counts(stretch.values)
        given = np.pad(counts, ((0, 0), (0, 6 - counts.shape[1]))).astype("<i2").tobytes()
        said = subprocess.run([program], input=given, capture_output=True, check=True).stdout
        found += [list(map(int, line.split())) for line in said.splitlines()]
    return [row for row in found if row[0] >= 0 or not model.gestures]


def without_labels(dataset):
    return [
        replace(whole.parts[0], samples=whole.samples, label="").load() for whole in dataset.wholes
    ]


def assert_as_on_the_device(model, dataset, folder):
    found, unlabelled = harembed.predict(model, dataset), without_labels(dataset)
    assert found.to_frame().equals(harembed.predict(model, Dataset(unlabelled)).to_frame())
    rows = np.column_stack([found.labels, found.confidences])
    if model.gestures:
        rows = rows[~found.assumed_rest]
    assert rows.tolist() == on_the_device(model, unlabelled, folder) != []


@pytest.fixture(scope="module")
def day():
    """One recording, in which the activity changes every 5 s. One of them has no label."""
    takes = list(simulate(3, seconds=5, rate_hz=100))
    return Dataset(
        Recording("day", take.times + 5 * at, take.values, take.label if at != 7 else "")
        for at, take in enumerate(takes)
    )


@pytest.fixture(scope="module")
def activities():
    return harembed.train(simulate(2, seconds=12, rate_hz=100), model="lda", max_features=8, jobs=1)


@pytest.fixture(scope="module")
def gestures():
    options = {"model": "logistic", "max_features": 24, "rate": 20, "jobs": 1}
    return harembed.train(examples("tight", rate=50), gestures=True, **options)


@needs("cc")
def test_windows_run_across_the_changes_of_label(activities, day, tmp_path):
    assert_as_on_the_device(activities, day, tmp_path)


def test_a_label_column_changes_no_row(day, cli, tmp_path):
    harembed.convert(day, tmp_path / "labelled.csv")
    pl.read_csv(tmp_path / "labelled.csv").drop("label").write_csv(tmp_path / "plain.csv")
    for options in (), ("--events",):
        first, second = (
            cli("predict", "everyday", tmp_path / name, *options)[1]
            for name in ("labelled.csv", "plain.csv")
        )
        assert first == second and first.count("\n") > 5


def test_nor_does_a_label_that_changes_with_every_sample(activities):
    take = next(iter(simulate(1, seconds=4, rate_hz=100)))
    dataset = Dataset(
        replace(take, times=take.times[[at]], values=take.values[[at]], label="ab"[at % 2])
        for at in range(len(take.times))
    )
    whole = harembed.predict(activities, Dataset([take])).to_frame()
    assert harembed.predict(activities, dataset).to_frame().equals(whole)


def test_evaluate_judges_the_rows_of_predict_by_the_label_at_their_end(activities, day):
    found = harembed.predict(activities, day)
    labels, window_s = np.array([part.label for part in day.parts]), activities.framing.latency_s
    middle, end = (
        labels[((found.starts_s + at_s) // 5).astype(int)]
        for at_s in (window_s / 2, window_s - 0.01)
    )
    truth = np.where(middle == "", "", end)
    said = np.array(found.classes)[found.labels]
    scores = harembed.evaluate(activities, day)
    assert scores.windows == np.sum(truth != "") < len(found)
    assert scores.accuracy == pytest.approx(np.mean((said == truth)[truth != ""]))
    assert scores.accuracy < 1


def test_a_fold_by_time_shares_no_sample_across_a_change_of_label():
    takes = enumerate(simulate(1, seconds=20))
    dataset = Dataset(replace(take, name="day", times=take.times + 20 * at) for at, take in takes)
    experiment = prepare(dataset, {"channels": "smv"})
    table = experiment.outline
    for fold in experiment.folds(None, "time"):
        seen, tested = (table.starts_s[rows] for rows in (fold.seen(table), fold.tested(table)))
        assert np.abs(seen[:, None] - tested).min() >= table.framing.latency_s


@needs("cc")
def test_events_with_no_rest_assumed_are_the_devices(gestures, tmp_path):
    show, _ = performance(["left", "circle", "right", "left"], rate=50)
    cut_short = replace(show, times=show.times[:-45], values=show.values[:-45])
    dataset = Dataset([cut_short, replace(show, name="whole")])
    assert harembed.predict(gestures, dataset).assumed_rest.tolist() == [0, 0, 0, 1, 0, 0, 0, 0]
    assert_as_on_the_device(gestures, dataset, tmp_path)


@needs("cc")
def test_a_tightly_cut_gesture_is_listed_and_marked(gestures, cli, tmp_path):
    tight = recorded("tight", gesture("circle", np.random.default_rng(0), 50), "", rate=50)
    assert on_the_device(gestures, [tight], tmp_path) == []
    gestures.save(tmp_path / "model.json")
    harembed.convert(Dataset([tight]), tmp_path / "tight.csv")
    said = cli("predict", tmp_path / "model.json", tmp_path / "tight.csv")[1]
    (row,) = pl.read_csv(io.StringIO(said)).rows(named=True)
    assert (row["label"], row["assumed_rest"]) == ("circle", 1)
    assert abs(row["start_s"]) < 0.2 and list(row)[-1] == "assumed_rest"
    assert len(harembed.feature_table(Dataset([tight]), of=gestures)) == 1


@needs("cc")
@needs_public_data
@pytest.mark.slow
@pytest.mark.parametrize("name", ["streams/hugadb-thigh", "sets/umafall-waist"])
def test_so_it_is_on_public_recordings(name, tmp_path):
    dataset, options = harembed.load(data.FOLDER / f"{name}.csv.gz"), {}
    some = Dataset(part for part in dataset.parts if part.subject in dataset.subjects[:3])
    if "fall" in name:
        others = [label for label in some.classes if not label.startswith("fall")]
        options = {"gestures": True, "background": others, "rate": 16}
    model = harembed.train(some, model="lda", max_features=12, jobs=1, **options)
    assert_as_on_the_device(model, dataset, tmp_path)
