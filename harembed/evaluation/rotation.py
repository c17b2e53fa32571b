"""What happens when the sensor is turned another way."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from harembed.evaluation.crossval import Outcome
from harembed.evaluation.scores import score
from harembed.evaluation.verdicts import Verdicts
from harembed.models.table import build_table, joined
from harembed.progress import hushed, track
from harembed.recordings.recording import Dataset


@dataclass(frozen=True)
class RotationScores:
    macro_f1: float
    same_labels: float
    """The share of windows whose label the rotation left alone."""


def rotate(dataset: Dataset, seed: int) -> Dataset:
    """Turn each recording by its own uniformly random rotation."""
    matrices = Rotation.random(len(dataset), np.random.default_rng(seed)).as_matrix()
    turned = (
        replace(one, values=(one.values.reshape(-1, 3) @ matrix.T).reshape(one.values.shape))
        for one, matrix in zip(dataset, matrices, strict=True)
    )
    return Dataset(turned, dataset.layout, dataset.notes)


def score_rotated(dataset: Dataset, outcomes: Sequence[Outcome]) -> RotationScores:
    """Each fold's model, on its held-out recordings turned at random."""
    parts = []
    for seed, outcome in enumerate(track(outcomes, "Rotating", len(outcomes))):
        model, held_out = outcome.model, outcome.held_out(dataset)
        with hushed():
            table = build_table(rotate(held_out, seed), model.framing, model.parsed_features)
        table = table.take(outcome.fold.tested(table))
        parts.append(Verdicts.of(model, table, outcome.predictions.classes))
    return compared(parts, outcomes)


def compared(parts: Sequence[Verdicts], outcomes: Sequence[Outcome]) -> RotationScores:
    turned = joined(parts)
    before = np.concatenate([outcome.predictions.labels for outcome in outcomes])
    same = float(np.mean(turned.predictions.labels == before))
    return RotationScores(score(turned).macro_f1, same)
