"""Two movements at once. There are no real recordings of that, so these are constructed: the
dynamic part of a real wrist exercise is added to a real MotionSense recording."""

import time
from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy.spatial.transform import Rotation

import harembed
from benchmarks import data
from benchmarks.markdown import print_table
from harembed.analysis.decompose import learn_movements
from harembed.analysis.superposition import Decomposer
from harembed.arrays import Floats
from harembed.recordings.datasets.wrist import wrist_file
from harembed.stages.windows import Windows

BODY = ("walking", "running", "upstairs")
HAND = ("PEN", "ABD", "ROW")

_FRAMING = Windows(50, 256, 256)
_TEST_SEGMENTS_PER_PAIR = 30
_TRAINING_SEGMENTS_PER_PAIR = 300
_SINGLE_SEGMENTS = 270


def _halves(dataset: harembed.Dataset) -> list[harembed.Dataset]:
    """The subjects that give templates, and the others."""
    return [
        harembed.Dataset(
            recording for recording in dataset if recording.subject in dataset.subjects[first::2]
        )
        for first in (0, 1)
    ]


def construct(body: harembed.Dataset, hand: harembed.Dataset, per_pair: int) -> harembed.Dataset:
    """One recording per segment, accelerometer only, with the hand turned at random."""
    random = np.random.default_rng(0)
    (bodies, body_labels, _), (hands, hand_labels, _) = (
        harembed.cut_windows(dataset, window=256, hop=128) for dataset in (body, hand)
    )
    recordings = []
    for first, second, number in product(BODY, HAND, range(per_pair)):
        moving = random.choice(bodies[body_labels == first])[:, :3] / 2048
        waving = random.choice(hands[hand_labels == second])[:, :3] / 2048
        values = moving + Rotation.random(None, random).apply(waving - waving.mean(axis=0))
        label = f"{first}+{second}"
        recordings.append(
            harembed.Recording(f"{label}/{number}", np.arange(256) / 50, values, label)
        )
    return harembed.Dataset(recordings, "constructed")


def _alone(dataset: harembed.Dataset, form: str) -> harembed.Dataset:
    """Segments of single movements, labelled as pairs in this form."""
    windows, labels, _ = harembed.cut_windows(dataset, window=256, hop=128)
    chosen = np.random.default_rng(0).permutation(len(windows))[:_SINGLE_SEGMENTS]
    return harembed.Dataset(
        harembed.Recording(
            str(at), np.arange(256) / 50, windows[at, :, :3] / 2048, form.format(labels[at])
        )
        for at in chosen
    )


def _own_sums(body: harembed.Dataset, hand: harembed.Dataset) -> float:
    """Sums of the templates, at known shifts and stretches, with noise of 10% of their
    deviation."""
    random = np.random.default_rng(0)
    sides = learn_movements(body, _FRAMING), learn_movements(hand, _FRAMING)
    decomposer, right = Decomposer(*sides), []
    for *names, _ in product(BODY, HAND, range(_TEST_SEGMENTS_PER_PAIR)):
        segment: Floats = np.zeros((256, 3))
        for side, name in zip(sides, names, strict=True):
            template = side[str(name)].template
            wave = template.wave(256, random.uniform(0.85, 1.15), random.random())
            segment += np.outer(
                wave, template.gain * Rotation.random(None, random).apply([1, 0, 0])
            )
        found = decomposer.explain(segment + random.normal(0, 0.1 * segment.std(), segment.shape))
        right.append([found.body.name, found.hand.name] == names)
    return float(np.mean(right))


def rows() -> Iterator[tuple[object, ...]]:
    body, other_body = _halves(data.merged("motionsense").only(BODY))
    hand, other_hand = _halves(harembed.demo_data().only(HAND))
    segments = construct(other_body, other_hand, _TEST_SEGMENTS_PER_PAIR)
    training = construct(body, hand, _TRAINING_SEGMENTS_PER_PAIR)
    scores = harembed.evaluate(harembed.train(training, two_outputs=True, window=256), segments)
    yield "Chance", "constructed pairs", 1 / 9, 1 / 3, 1 / 3, ""
    yield (
        "Model with two outputs",
        "constructed pairs",
        scores.accuracy,
        *scores.output_accuracy,
        "",
    )
    for name, tested in (
        ("constructed pairs", segments),
        ("real, body alone", _alone(other_body, "{}+none")),
        ("real, hand alone", _alone(other_hand, "none+{}")),
    ):
        start = time.perf_counter()
        found = harembed.decompose(tested, body=body, hand=hand)
        rate = round(len(found) / (time.perf_counter() - start))
        truth = np.array([recording.label.split("+") for recording in tested])
        right = truth == [(pair.body.name, pair.hand.name) for pair in found]
        yield "`decompose`", name, right.all(axis=1).mean(), *right.mean(axis=0), rate
    yield "`decompose`", "sums of its own templates", _own_sums(body, hand), "", "", ""


def main() -> None:
    if not wrist_file():
        raise SystemExit("This needs the wrist recordings of the `demo` extra.")
    print_table(("Method", "Segments", "Both right", "Body", "Hand", "Segments a second"), rows())


if __name__ == "__main__":
    main()
