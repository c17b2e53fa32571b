"""What happens when the sensor is turned another way."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from harembed.arrays import Floats, Int16s
from harembed.columns import joined
from harembed.evaluation.crossval import Outcome
from harembed.evaluation.scores import score
from harembed.evaluation.verdicts import Verdicts
from harembed.framing.streams import Stream
from harembed.recordings.units import FULL_SCALE


@dataclass(frozen=True)
class RotationScores:
    macro_f1: float
    same_labels: float
    """The share of windows whose label the rotation left alone."""


def turned(samples: Floats, rotation: Rotation) -> Floats:
    return np.asarray((samples.reshape(-1, 3) @ rotation.as_matrix().T).reshape(samples.shape))


def rounded(counts: Floats) -> Int16s:
    return np.asarray(np.clip(np.rint(counts), -FULL_SCALE, FULL_SCALE), dtype=np.int16)


def turned_at_random(streams: Iterable[Stream], seed: int) -> list[Stream]:
    """Each by a rotation of its own."""
    random, found = np.random.default_rng(seed), []
    for stream in streams:
        rotation = Rotation.random(None, random)
        counts = [rounded(turned(block.astype(np.float64), rotation)) for block in stream.counts]
        found.append(replace(stream, counts=counts))
    return found


def score_turned(verdicts: Sequence[Verdicts], outcomes: Sequence[Outcome]) -> RotationScores:
    """`verdicts` are those of each fold on what it holds out, turned."""
    after = joined(verdicts)
    before = np.concatenate([outcome.predictions.labels for outcome in outcomes])
    same = float(np.mean(after.predictions.labels == before))
    return RotationScores(score(after).macro_f1, same)
