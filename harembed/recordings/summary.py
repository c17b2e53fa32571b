"""What a data set holds."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from harembed.errors import listing
from harembed.recordings.copies import find_copies
from harembed.recordings.counted_once import copy_warnings
from harembed.recordings.recording import Dataset


@dataclass(frozen=True)
class Summary:
    """`balance[subject][label]` is in seconds. `notes` says what was detected and assumed, and
    what looks wrong; `warnings` holds the last kind alone."""

    layout: str
    recordings: int
    subjects: int
    classes: list[str]
    samples: int
    seconds: float
    rate_hz: float
    has_gyro: bool
    has_gravity: bool
    mean_accel_g: float
    gaps: int
    balance: dict[str, dict[str, float]]
    notes: list[str]
    warnings: list[str]


def summarise(dataset: Dataset) -> Summary:
    balance: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    names = set()
    samples = gaps = 0
    magnitudes = 0.0
    for part in dataset.parts:
        spans = part.samples.spans
        balance[part.subject][part.label] += sum(span.seconds for span in spans)
        names.add((part.subject, part.name))
        samples += len(part.samples)
        gaps += len(spans) - 1
        for piece in part.samples.pieces():
            magnitudes += float(np.linalg.norm(part.samples.values(*piece, 3), axis=1).sum())
    doubts = [*copy_warnings(find_copies(dataset)), *_lacking(dataset, balance)]
    return Summary(
        layout=dataset.layout,
        recordings=len(names),
        subjects=len(dataset.subjects),
        classes=dataset.classes,
        samples=samples,
        seconds=sum(sum(labels.values()) for labels in balance.values()),
        rate_hz=dataset.rate_hz,
        has_gyro=dataset.has_gyro,
        has_gravity=dataset.has_gravity,
        mean_accel_g=magnitudes / samples,
        gaps=gaps,
        balance={subject: dict(labels) for subject, labels in balance.items()},
        notes=[*dataset.notes, *doubts],
        warnings=[*dataset.warnings, *doubts],
    )


def _lacking(dataset: Dataset, balance: dict[str, dict[str, float]]) -> list[str]:
    """What would stand in the way of training and scoring."""
    found = []
    if not dataset.classes:
        found.append("There are no labels. To train, add a label column, --pattern or --intervals.")
    elif len(dataset.subjects) < 2:
        found.append(
            "There are fewer than two subjects, so scores will be optimistic. Name them in a "
            "subject column or with --pattern."
        )
    elif lone := [
        label
        for label in dataset.classes
        if sum(label in of_subject for of_subject in balance.values()) == 1
    ]:
        found.append(f"Only one subject has {listing(lone)}, which cannot be scored on others.")
    if not dataset.has_gyro and any(part.samples.axes == 6 for part in dataset.parts):
        found.append("Only some recordings have a gyroscope, so a model cannot use it.")
    return found
