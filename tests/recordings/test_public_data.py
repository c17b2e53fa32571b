"""The four public data sets. Their full scores are in the benchmarks."""

import numpy as np
import pytest

import harembed
from benchmarks import data
from harembed.training.learner import learn
from harembed.training.settings import Settings
from harembed.training.tables import training_table
from support import assert_verified, needs_compilers, needs_public_data, rotate

pytestmark = needs_public_data


def some_subjects(dataset, count):
    return harembed.Dataset(
        recording for recording in dataset if recording.subject in dataset.subjects[:count]
    )


@pytest.mark.parametrize(
    ("name", "recordings", "subjects", "classes", "rate_hz", "samples"),
    [
        ("motionsense", 270, 18, 6, 50, None),
        ("usc-had", 840, 14, 12, 100, 2_811_490),
        ("brajdic", 131, 27, 7, 100, None),
        ("wisdm", 109, 22, 5, 20, 400_105),
    ],
)
def test_each_set_is_read_whole(name, recordings, subjects, classes, rate_hz, samples):
    found = harembed.inspect(data.published(name))
    assert (found.recordings, found.subjects, len(found.classes)) == (recordings, subjects, classes)
    assert found.rate_hz == pytest.approx(rate_hz, rel=0.01)
    assert 0.95 < found.mean_accel_g < 1.2
    assert samples in (None, found.samples)


@needs_compilers
@pytest.mark.parametrize("name", data.ARCHIVES)
@pytest.mark.slow
def test_four_kinds_verify_on_each_set(name):
    dataset = some_subjects(data.merged(name), 1)
    table = training_table(dataset, Settings(orientation="fixed"))
    for kind in ("threshold", "tree", "logistic", "forest"):
        model = learn(table, Settings.from_options({"model": kind})).model
        assert assert_verified(model, dataset).recorded_windows == len(table)


@pytest.mark.slow
def test_new_people_are_recognised_however_the_phone_lies():
    dataset = some_subjects(data.merged("motionsense"), 8)
    scores = harembed.crossval(dataset, model="logistic", folds=4, jobs=1)
    assert scores.macro_f1 > 0.88
    assert scores.float_macro_f1 - scores.macro_f1 < 0.005
    before, after = (
        harembed.predict("phone-activity", data).labels for data in (dataset, rotate(dataset, 0))
    )
    assert np.mean(before == after) >= 0.98
