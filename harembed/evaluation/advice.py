"""What would help a score most, in plain sentences, and only where the data shows it."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from harembed.errors import listing
from harembed.evaluation.scores import Scores
from harembed.recordings.checks import saturated_rows
from harembed.recordings.recording import Dataset
from harembed.recordings.store import Span

_LEAST_CONFUSION = 0.05
_ENOUGH_SECONDS = 30
_MOST_IMBALANCE = 10
_FAR_BELOW = 0.15
_FEWEST_SUBJECT_WINDOWS = 20
_MOST_SATURATION = 0.005


def on_confusion(scores: Scores) -> Iterator[str]:
    if scores.at_chance:
        classes = len(scores.per_class)
        yield (
            f"Macro F1 {scores.macro_f1:.3f} is no better than guessing, which gives about "
            f"{1 / classes:.3f} for {classes} classes. Likely causes: the labels are wrong, or "
            "shifted in time; the classes do not differ in motion where the sensor is worn; the "
            "columns or units are misread (see `harembed inspect --plot`); or there are too few "
            "recordings to show what was learnt."
        )
    elif pairs := confused_pairs(scores):
        share, first, second = pairs[0]
        yield (
            f"{first!r} and {second!r} are confused most: {share:.0%} of their windows get the "
            "other's label. Record more of both, or join them with --map if the difference does "
            "not matter."
        )


def on_subjects(scores: Scores) -> Iterator[str]:
    subjects = {
        name: found.accuracy
        for name, found in scores.per_subject.items()
        if found.windows >= _FEWEST_SUBJECT_WINDOWS
    }
    if len(subjects) > 2 and not scores.at_chance:
        worst = min(subjects, key=subjects.__getitem__)
        others = [accuracy for name, accuracy in subjects.items() if name != worst]
        if subjects[worst] < np.median(others) - max(_FAR_BELOW, 2.5 * float(np.std(others))):
            yield (
                f"Subject {worst!r} has accuracy {subjects[worst]:.2f}, where the others have "
                f"about {np.median(others):.2f}. Check their labels, and how the sensor was worn."
            )


def on_training_data(dataset: Dataset, unknown: bool) -> Iterator[str]:
    seconds: Counter[str] = Counter()
    for part in dataset.labelled_parts:
        seconds[part.label] += round(1000 * sum(map(_length_s, part.samples.spans)))
    (largest, most), *_ = seconds.most_common()
    enough = max(1000 * _ENOUGH_SECONDS, min(most / _MOST_IMBALANCE, 10_000 * _ENOUGH_SECONDS))
    if scarce := sorted(
        (name for name in seconds if seconds[name] < enough), key=seconds.__getitem__
    ):
        beside = "" if largest in scarce else f", against {most / 1000:.0f} s of {largest!r}"
        others = f", and little of {listing(scarce[1:])}" if len(scarce) > 1 else ""
        yield (
            f"There is only {seconds[scarce[0]] / 1000:.0f} s of {scarce[0]!r}{beside}{others}. "
            "Record more, in several takes."
        )
    if unknown and len(dataset.subjects) < 2:
        yield (
            "--unknown has learnt what is familiar from one subject, so it will reject much of "
            "what another person, machine or mounting does. Record several if it must accept them."
        )


def on_saturation(dataset: Dataset) -> Iterator[str]:
    rows: Counter[str] = Counter()
    clipped: Counter[str] = Counter()
    for part in dataset.labelled_parts:
        rows[part.label] += len(part.samples)
        for piece in part.samples.pieces():
            clipped[part.label] += int(saturated_rows(part.samples.values(*piece)).sum())
    worst = max(rows, key=lambda label: clipped[label] / rows[label])
    if (share := clipped[worst] / rows[worst]) > _MOST_SATURATION:
        yield (
            f"The sensor saturates in {share:.1%} of the samples of {worst!r}. Set it to a wider "
            "range, and keep the same range on the device."
        )


def confused_pairs(scores: Scores) -> list[tuple[float, str, str]]:
    """The share of two classes' windows that get each other's label, where that is notable. The
    worst pair is first."""
    counts, names = np.array(scores.confusion), scores.classes
    sizes = np.array(
        [scores.per_class[name].windows if name in scores.per_class else 0 for name in names]
    )
    swapped = np.triu(counts + counts.T, 1)
    shares = swapped / np.maximum(sizes[:, None] + sizes, 1)
    notable = np.argwhere((shares >= _LEAST_CONFUSION) & (swapped > 1))
    return sorted(((float(shares[a, b]), names[a], names[b]) for a, b in notable), reverse=True)


def _length_s(span: Span) -> float:
    """With the last sample's own period."""
    return span.seconds * span.rows / max(span.rows - 1, 1)
