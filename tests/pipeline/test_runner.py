"""Any valid list of stages, and any cut into blocks: the runner, C and Java agree."""

from dataclasses import replace

import numpy as np
import pytest
from pydantic import ValidationError

import harembed
from harembed.classifiers.hierarchy import Hierarchy
from harembed.classifiers.lesson import Teaching
from harembed.classifiers.linear import Linear
from harembed.classifiers.smoothing import Patience
from harembed.device.export import export_files, read_manifest
from harembed.device.verify.parity import compare, make_case
from harembed.device.verify.replay import replay
from harembed.features.feature import expand
from harembed.framing.spotter import Spotter
from harembed.models.model import Model, oldest_version
from harembed.output import write_files
from harembed.pipeline.export_settings import ExportSettings
from harembed.pipeline.rows import Rows
from harembed.pipeline.runner import Block, Runner, all_rows
from harembed.stages import STAGES
from harembed.stages.unknown import fit_novelty
from support import linear_model, needs_compilers, slow

WINDOW = 32
SPOTTERS = [
    Spotter("burst", True, 3, 5000, 20000, 9, 12, 70),
    Spotter("impact", False, 2, 90000, 90000, 16, WINDOW, WINDOW),
]
FEATURES = ["gravity.unrest", "acc_{x,y,z}.log_std", "acc_x.{mean,sample:5}", "acc_smv.log_mean"]
SEEDS = range(40)
COMPILED_SEEDS = [*SEEDS[:3], *map(slow, SEEDS[3:14])]


def linear(random, features, classes):
    weights = random.integers(-9, 10, (classes, features)).tolist()
    return Linear(weights=weights, biases=[0] * classes, shift=14)


def optional_parts(random, features):
    """Whether they go together or not."""
    count = len(features)
    inner = Hierarchy(inputs=[4, 5], classifier=linear(random, 2, 2), branches=[1, 2])
    parts = {
        "low_pass": int(random.integers(30, 500)),
        "phase": int(random.integers(2, 20)),
        "gestures": SPOTTERS[random.integers(2)],
        "average": int(random.integers(2, 6)),
        "quiet": {"inputs": [1, 2], "level": int(np.quantile(features[:, 1], 0.3))},
        "still": {"feature": 0, "level": 300, "typical": [10, *features[0, 1:].tolist()]},
        "classifier": Hierarchy(
            inputs=[1, 6], classifier=linear(random, 2, 2), branches=[0, inner]
        ),
        "unknown": fit_novelty(features, np.arange(count) % 3, np.arange(count) // 3 % 2, 6),
        "halves": {"feature": 4, "falling": 0, "rising": 1},
        "smoothing": {"votes": int(random.integers(1, 9)), "hold": int(random.integers(1, 4))}
        if random.random() < 0.4
        else Patience(patience=int(random.integers(256))),
    }
    chosen = {
        name: part for name, part in parts.items() if random.random() < 0.35 or name == "smoothing"
    }
    return chosen | ({"background": ["b"]} if "gestures" in chosen else {})


def random_model(seed):
    """With the rate of a sensor to feed it."""
    random = np.random.default_rng(seed)
    names = expand(FEATURES + ["gyro_x.std"] * random.integers(2), WINDOW)
    plain = linear_model(names, WINDOW, "abc", int(random.integers(3, WINDOW)))
    plain = plain.model_copy(update={"classifier": linear(random, len(names), 3)})
    features = plain.classify(plain.cut(plain.framing.simulated(60))).features
    while True:
        parts = optional_parts(random, features)
        try:
            model = Model(**dict(plain) | parts | {"version": oldest_version(parts)})
            break
        except ValidationError as failure:
            assert "no model has both" in str(failure)
    if not model.unteachable and random.random() < 0.5:
        lesson = Teaching.of(model.lesson_so_far())
        for at, row in enumerate(features[:9]):
            lesson.teach(at % 2, row, np.array([100, 100, 55]))
        model = model.with_lesson(lesson.lesson())
    return model, [50, 50, 100, 104, 26][random.integers(5)]


def samples_for(model, ratio):
    hard = model.framing.hard_signals().values()
    return ratio.held(np.concatenate([model.framing.simulated(12), *list(hard)[-8:]]))


def in_random_blocks(model, samples, ratio, seed):
    random = np.random.default_rng(seed)
    sizes = np.rint(np.exp(random.uniform(-1, 6, len(samples)))).astype(int)
    edges = np.cumsum(sizes)
    runner = Runner(model.stages())
    blocks = np.split(samples, edges[edges < len(samples)])
    return Rows.joined([rows for block in blocks for rows in runner([Block(block, ratio)])])


def assert_same(first, second):
    for name, column in vars(first).items():
        assert np.array_equal(column, getattr(second, name)), name


def test_the_seeds_meet_every_stage():
    for seeds in SEEDS, range(len(COMPILED_SEEDS)):
        met = {stage.name for seed in seeds for stage in random_model(seed)[0].stages()}
        assert met == {stage.name for stage in STAGES}


@pytest.mark.parametrize("seed", SEEDS)
def test_any_cut_into_blocks_gives_the_same_rows(seed):
    model, sensor_hz = random_model(seed)
    ratio = model.framing.ratio(sensor_hz)
    samples = samples_for(model, ratio)
    whole = all_rows(model.stages(), [Block(samples, ratio)])
    assert len(whole) > 5
    assert_same(whole, in_random_blocks(model, samples, ratio, seed))


@needs_compilers
@pytest.mark.parametrize("seed", COMPILED_SEEDS)
def test_c_and_java_give_those_rows(seed, tmp_path):
    model, sensor_hz = random_model(seed)
    ratio = model.framing.ratio(sensor_hz)
    case = make_case(model, "random", samples_for(model, ratio), ratio)
    for target in "c", "java":
        folder, scratch = tmp_path / target, tmp_path / f"{target}-scratch"
        scratch.mkdir()
        write_files(folder, export_files(model, target, ExportSettings(sensor_rate=sensor_hz)))
        outputs = replay(folder, read_manifest(folder), [case], scratch).outputs
        assert compare(model, [case], outputs, target).first_difference is None


def test_the_longest_gesture_is_whole_when_its_samples_come_one_by_one():
    spotter = SPOTTERS[0]
    changes = {"gestures": spotter, "background": ["b"]}
    model = linear_model(expand(["acc_x.sample:*"], WINDOW), WINDOW, "abc").model_copy(
        update=changes
    )
    samples = model.framing.hard_signals()["lengths at the limits"]
    whole, runner = all_rows(model.stages(), [Block(samples)]), Runner(model.stages())
    assert spotter.longest in whole.lengths
    singly = [rows for sample in samples for rows in runner([Block(sample[None])])]
    assert_same(whole, Rows.joined(singly))


def test_a_gap_starts_the_windows_afresh_and_only_a_new_recording_the_activity():
    model = harembed.load_model("phone-activity")
    samples = model.framing.simulated(8)
    alone = all_rows(model.stages(), [Block(samples)])
    blocks = [Block(samples), Block(samples, stream=1), Block(samples, stream=2, recording=1)]
    rows = all_rows(model.stages(), blocks)
    after_gap, other = (rows.take(rows.streams == stream) for stream in (1, 2))
    assert np.array_equal(after_gap.features, alone.features)
    assert after_gap.activities[0] == alone.activities[-1] != alone.activities[0]
    assert_same(alone, replace(other, streams=alone.streams, recordings=alone.recordings))
