"""Notices recordings of single gestures that are about to be cut into fixed windows."""

from collections import defaultdict

import numpy as np
import scipy

from harembed.progress import log
from harembed.recordings.recording import Dataset, Part
from harembed.training.gestures.finding import LAG_S

_JUDGED, _ROWS = 9, 4096
_BLUR_S = 0.4
_LEAST_G, _RESTING = 0.25, 0.22
_BLOW_G, _AROUND_A_BLOW = 0.7, 0.05
_TIGHT_S, _MOST_SWINGS = 4, 6
_MOST_CLASSES = 0.7
_LONGEST_TRIAL_S, _REPEATED_G, _BETWEEN_REPEATS = 16, 0.3, 0.08


def hint_at_gestures(dataset: Dataset) -> None:
    by_label = defaultdict(list)
    for part in dataset.labelled_parts:
        by_label[part.label].append(part)
    looks = [
        np.mean([_look(part) for part in parts[:: -(-len(parts) // _JUDGED)]], axis=0) > 0.5
        for parts in by_label.values()
    ]
    bursts, blows = np.transpose(looks or [(False, False)])
    if bursts.mean() >= _MOST_CLASSES or blows.any():
        log.warning(
            "These recordings look like single gestures or falls: short bursts of motion between "
            "rests. Fixed windows suit those badly. Try --gestures."
        )


def _look(part: Part) -> tuple[bool, bool]:
    """Whether its motion comes in bursts; and whether it is one blow in a still recording."""
    span = max(part.samples.spans, key=lambda span: span.rows)
    if span.rows < 8 or not span.seconds:
        return False, False
    rate_hz = (span.rows - 1) / span.seconds
    values = part.samples.values(span.start, min(span.start + _ROWS, span.stop), 3)
    lag = min(max(round(LAG_S * rate_hz), 1), len(values) // 2)
    changes = np.linalg.norm(values[lag:] - values[:-lag], axis=1)
    blurred = scipy.ndimage.uniform_filter1d(changes, max(round(_BLUR_S * rate_hz), 1))
    rests = np.quantile(blurred, 0.2) < _RESTING * blurred.max()
    if span.seconds > _LONGEST_TRIAL_S:
        # Eating has pauses too, but its motion is gentle, and the hand is never quite at rest.
        calm, lively = np.quantile(blurred, [0.2, 0.95])
        rests = lively > _REPEATED_G and calm < _BETWEEN_REPEATS * lively
    liveliest = values[:, values.std(axis=0).argmax()]
    swings = np.count_nonzero(np.diff(liveliest > liveliest.mean()))
    tightly_cut = span.seconds < _TIGHT_S and swings <= _MOST_SWINGS
    blow = blurred.max() > _BLOW_G and np.quantile(blurred, 0.6) < _AROUND_A_BLOW * blurred.max()
    return bool(blurred.max() > _LEAST_G and (rests or tightly_cut)), bool(blow)
