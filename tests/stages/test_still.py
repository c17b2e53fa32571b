"""The still stage: what it answers, what it saves, and when the gyroscope may sleep."""

import json
from dataclasses import replace

import numpy as np
import pytest

import harembed
from harembed import Dataset, InputError
from harembed.columns import Column
from harembed.features.extract import extract
from harembed.features.feature import Feature
from harembed.stages.still import Still, fit_still
from harembed.stages.unknown import Novelty
from harembed.training import experiment, learner
from harembed.training.settings import Settings
from harembed.training.tables import training_table
from support import (
    SANITISED,
    STRICT,
    assert_verified,
    axis_model,
    compile_c,
    export_c,
    linear_model,
    needs_compilers,
    needs_mcu,
    run,
    run_java,
    slow,
)

QUICK = {"still": "static", "model": "logistic", "rate": 25, "max_features": 12}


@pytest.fixture(scope="module")
def model(dataset):
    return harembed.train(dataset, **QUICK)


def shaken(counts, window=64):
    """Every other sample is so far from the first, which makes an unrest of counts / sqrt(2)."""
    samples = np.tile(np.array([0, 0, 2048, 0, 0, 0], np.int16), (1, window, 1))
    samples[0, 1::2, 0] = counts
    return samples


def test_unrest_is_the_root_mean_square_distance_from_the_first_sample():
    windows = np.concatenate([shaken(counts) for counts in (0, 100, -100, 30_000)])
    found = extract(windows, [Feature.parse("gravity.unrest", 64)])
    assert found.ravel().tolist() == [0, 71, 71, 724]


def test_a_window_under_the_level_gets_the_class_whatever_the_gyroscope_says(model):
    still, level = model.still, model.still.level
    under, at = (shaken(round(one * 2**0.5)) for one in (level - 1, level))
    under[..., 3:] = np.random.default_rng(0).integers(-9000, 9000, (64, 3))
    decided = model.classify(np.concatenate([under, at]))
    assert decided.labels[0] == model.classes.index("static") and decided.confidences[0] > 200
    assert decided.features[0].tolist() == still.typical
    assert decided.features[1, still.feature] == level


@pytest.mark.parametrize("options", [{}, slow({"flash": "30k", "window": 64})])
def test_the_stage_changes_nothing_else(dataset, options):
    plain, staged = (
        harembed.train(dataset, **QUICK | options | {"still": one}) for one in (None, "static")
    )
    assert staged.classifier.classifier == plain.classifier
    assert staged.features == [*plain.features, "gravity.unrest"]


def fitted(static, other):
    unrest = np.array([*static, *other], np.int16)
    labels = Column.of(["static"] * len(static) + ["typing"] * len(other))
    return fit_still(np.c_[unrest, unrest], 0, labels, 0, labels.codes == 0)


def test_the_level_stays_under_the_other_classes_and_near_its_own():
    assert fitted(range(1, 101), range(30, 1030)).level == 34
    assert fitted([4] * 50 + [10] * 50, range(500, 1000)).level == 16
    assert fitted(range(1, 101), range(30, 1030)).typical == [17, 17]
    with pytest.raises(InputError, match="'static' is no calmer"):
        fitted(range(50, 100), range(20, 200))


def test_a_classifier_that_never_gives_the_class_is_named_as_the_cause():
    labels, unrest = (
        Column.of(["static", "static", "typing", "typing"]),
        np.int16([[1], [2], [90], [99]]),
    )
    with pytest.raises(InputError, match="classifier calls no still window 'static'"):
        fit_still(unrest, 0, labels, 0, labels.codes == 1)


def test_the_typical_window_is_one_that_the_classifier_gets_right(dataset):
    """The tree is right only where its feature is 0, as in a third of the class."""
    settings = Settings(
        still="static", features=["acc_x.mean"], model={"kind": "tree", "leaves": 2}
    )
    table = training_table(dataset.only(["static", "walking"]), settings)
    usual = (table.labels.codes == 1) | (np.arange(len(table)) % 3 > 0)
    table.values[:, 0] = 100 * usual
    assert learner.learn(table, settings).model.still.typical[0] == 0


def test_a_low_level_does_not_let_noise_wake_the_gyroscope():
    assert [Still(feature=0, level=one, typical=[0]).waking for one in (2, 20)] == [60, 80]


def test_a_search_fits_the_stage_to_its_winner_alone(dataset, monkeypatch):
    fits = []
    monkeypatch.setattr(experiment, "has_mcu_extra", lambda: False)
    monkeypatch.setattr(learner, "fit_still", lambda *given: fits.append(0) or fit_still(*given))
    options = {"flash": "9k", "window": 64, "channels": "smv"}
    assert harembed.train(dataset, **QUICK | options).still and len(fits) == 1


def test_a_class_beside_one_as_calm_gets_a_warning_or_is_refused_before_training(dataset, caplog):
    def table(still):
        return training_table(Dataset(postures), Settings(still=still, rate=25, channels="smv"))

    postures = [
        replace(one, label="sitting") if one.label == "static" and at % 2 else one
        for at, one in enumerate(dataset.parts)
    ]
    training_table(dataset, Settings(still="static", rate=25, channels="smv"))
    assert "save little" not in caplog.text
    table("static")
    assert "of 'static' is calmer than every other class" in caplog.text
    with pytest.raises(InputError, match="'sitting' is no calmer"):
        table("sitting")


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"still": "statik"}, "Did you mean 'static'"),
        ({"still": "running"}, "no calmer"),
        ({"gestures": True}, "still and gestures"),
        ({"quiet_ratio": 10}, "still and quiet_ratio"),
    ],
)
def test_what_cannot_work_is_refused(dataset, options, said):
    with pytest.raises(InputError, match=said):
        harembed.train(dataset, **QUICK | options)


def test_the_file_keeps_it_and_refuses_a_wrong_one(model, tmp_path):
    model.save(path := tmp_path / "model.json")
    stored = json.loads(path.read_text())
    assert harembed.load_model(path) == model
    for damage in {"level": 1}, {"typical": [0]}, {"feature": 999}:
        path.write_text(json.dumps(stored | {"still": stored["still"] | damage}))
        with pytest.raises(InputError):
            harembed.load_model(path)


@needs_compilers
@pytest.mark.parametrize(
    ("options", "export"),
    [
        ({"unknown": True}, {"teachable": True}),
        slow({"model": "tree", "unknown": True}, {}),
        slow({"model": "blend", "flash": "12k", "max_features": None}, {"sensor_rate": 104}),
    ],
)
def test_c_and_java_give_the_same_bits(dataset, options, export):
    trained = harembed.train(dataset, **QUICK | options)
    assert trained.still
    assert_verified(trained, Dataset(dataset.parts[:5]), **export)


@needs_mcu
@pytest.mark.slow
def test_the_mean_on_recordings_goes_by_their_share_of_still_windows(model, dataset):
    means = {
        labels: harembed.profile(model, dataset.only(labels), sensor_rate=25)
        for labels in (("static",), ("walking",), ("static", "walking"))
    }
    still, walking, both = (one.instructions_per_second for one in means.values())
    assert still < 3000 < walking / 3 and both == pytest.approx((still + walking) / 2, rel=0.05)
    plain = harembed.profile(model, sensor_rate=25)
    assert plain.instructions_per_second is None and plain.mismatches == 0
    assert plain.still_instructions_per_second == pytest.approx(still, rel=0.1)
    assert plain.stages["channels"] > 5 * plain.stages.get("path", 0)


@needs_mcu
@pytest.mark.slow
def test_a_budget_counts_the_stage(dataset):
    trained = harembed.train(dataset, still="static", flash="5k", instructions="25k")
    found = harembed.profile(trained)
    assert trained.still and found.flash_bytes <= 5 * 1024
    assert found.instructions_per_window <= 25_000


SLEEP_IN_C = """
#include <stdio.h>
#include "activity.h"
static activity_t recogniser;
static void give(int count, int x, int swing) {
    activity_result_t result;
    int sleeps = 0;
    while (count--) {
        const int16_t sample[6] = {(int16_t)(x + count % 2 * swing), 0, 2048, 0, 0, 0};
        sleeps += activity_gyro_may_sleep(&recogniser, sample);
        if (activity_push(&recogniser, sample)) {
            activity_classify(&recogniser, &result);
        }
    }
    printf("%d ", sleeps);
}
int main(void) {
    activity_init(&recogniser);
    STEPS
    activity_init(&recogniser);
    give(4, 500, 0);
    return 0;
}
"""
SLEEP_IN_JAVA = """
import harembed.activity.*;
public class Main {
    static final ActivityRecogniser RECOGNISER = new ActivityRecogniser();
    static void give(int count, int x, int swing) {
        int sleeps = 0;
        while (count-- > 0) {
            short[] sample = {(short) (x + count % 2 * swing), 0, 2048, 0, 0, 0};
            sleeps += RECOGNISER.gyroMaySleep(sample) ? 1 : 0;
            if (RECOGNISER.push(sample)) {
                RECOGNISER.classify(new ActivityRecogniser.Result());
            }
        }
        System.out.print(sleeps + " ");
    }
    public static void main(String[] arguments) {
        STEPS
        RECOGNISER.reset();
        give(4, 500, 0);
    }
}
"""
# How many of its samples let the gyroscope sleep. The window is 16, the hop 8 and the level 20.
SLEEP_STEPS = [
    ("give(16, 0, 0);", 0),
    ("give(2, 0, 0);", 2),
    ("give(1, 80, 0);", 1),
    ("give(1, 81, 0);", 0),
    ("give(4, 0, 0);", 0),
    ("give(16, 0, 900);", 0),
    ("give(16, 500, 0);", 0),
    ("give(8, 500, 3);", 8),
    ("give(16, 500, 28);", 16),  # The second of its windows is just at the level.
    ("give(16, 500, 0);", 0),
    ("give(1, 500, 0);", 1),
]


@needs_compilers
def test_the_gyroscope_sleeps_from_a_still_window_to_the_first_stir(tmp_path):
    features = ["gravity.unrest", "gyro_x.mean"]
    still = Still(feature=0, level=20, typical=[1, 0])
    model = linear_model(features, window=16).model_copy(update={"still": still, "version": 3})
    steps = " ".join(step for step, _ in SLEEP_STEPS)
    sources = export_c(model, tmp_path / "c")
    in_c = compile_c(tmp_path, SLEEP_IN_C.replace("STEPS", steps), *STRICT, *SANITISED, *sources)
    harembed.export(model, tmp_path / "java", target="java")
    in_java = run_java(tmp_path / "java", SLEEP_IN_JAVA.replace("STEPS", steps))
    assert run(in_c) == in_java == "".join(f"{count} " for _, count in SLEEP_STEPS) + "0 "


DECIDE_IN_C = """
#include <stdio.h>
#include "activity.h"
int main(void) {
    static const int16_t rows[][2] = {ROWS};
    activity_result_t result;
    size_t at;
    for (at = 0; at < sizeof rows / sizeof *rows; ++at) {
        activity_decide(rows[at], &result);
        printf("%d %d ", result.label, result.confidence);
    }
    return 0;
}
"""


@needs_compilers
@pytest.mark.parametrize(("typical", "withheld"), [(0, False), (5000, True)])
def test_still_features_from_elsewhere_are_judged_as_the_typical_ones(typical, withheld, tmp_path):
    """The test for unknown accepts a second feature of 0, and not one of 5000."""
    near = Novelty(least_confidence=0, centres=[[0, 0]] * 2, scales=[[0, 999]] * 2, limits=[9] * 2)
    parts = {"still": Still(feature=0, level=20, typical=[1, typical]), "unknown": near}
    model = linear_model(["gravity.unrest", "acc_x.mean"]).model_copy(update=parts | {"version": 3})
    rows = [(19, 0), (19, 5000), (20, 0), (20, 5000)]
    decided = model.decide(np.array(rows, np.int16))
    assert (decided.labels < 0).tolist() == [withheld, withheld, False, True]
    source = DECIDE_IN_C.replace("ROWS", ", ".join(f"{{{a}, {b}}}" for a, b in rows))
    printed = run(compile_c(tmp_path, source, *STRICT, *export_c(model, tmp_path / "c")))
    assert [*map(int, printed.split())] == np.c_[
        decided.labels, decided.confidences
    ].ravel().tolist()


def test_a_model_without_the_stage_has_none_of_it(tmp_path):
    harembed.export(axis_model(6), tmp_path, target="c")
    assert not (tmp_path / "src/harembed/har_still.h").exists()
    assert "gyro_may_sleep" not in (tmp_path / "src/activity.h").read_text()
