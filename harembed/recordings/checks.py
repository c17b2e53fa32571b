"""What is checked of any data once it is read, whatever its layout."""

import numpy as np

from harembed.arrays import Bools, Floats
from harembed.errors import InputError, listing
from harembed.parallel import on_threads
from harembed.recordings.findings import Findings
from harembed.recordings.limits import MAX_RECORDED_RATE_HZ
from harembed.recordings.recording import Dataset, Part
from harembed.recordings.spelling import alike
from harembed.recordings.store import Samples
from harembed.recordings.tables.evidence import Level
from harembed.recordings.units import COUNTS_PER_DPS, COUNTS_PER_G, FULL_SCALE

_FORMAT_RANGES = [FULL_SCALE / COUNTS_PER_G] * 3 + [FULL_SCALE / COUNTS_PER_DPS] * 3
_SENSOR_RANGES = [(2, 3, 4, 6, 8, 16)] * 3 + [(125, 245, 250, 500, 1000, 2000)] * 3
_RANGE_TOLERANCE = 0.025
_SLOWEST_HZ = 2
_LONGEST_FALL_S = 3
_ROWS_JUDGED = 5000


def check(dataset: Dataset, findings: Findings) -> None:
    if not dataset.has_gravity:
        findings.warn(
            "Gravity has been removed from this acceleration. It suits only a model that is "
            "trained on such data; export the acceleration with gravity if you can."
        )
    pieces = ((part.samples, *piece) for part in dataset.parts for piece in part.samples.pieces())
    saturated = on_threads(_count_saturated, pieces)
    for part in dataset.parts:
        _check_rate(part, findings)
        count = sum(next(saturated) for _ in part.samples.pieces())
        findings.count("Saturated samples, at the end of a sensor's range", count, part.name)


def check_gravity_throughout(dataset: Dataset) -> None:
    """A table is judged by its first rows, and may have been pasted together from several."""
    for part in dataset.parts if dataset.has_gravity else ():
        span = part.samples.spans[0]
        if span.seconds > _LONGEST_FALL_S:
            values = part.samples.values(0, min(span.rows, _ROWS_JUDGED))
            rate_hz = span.rows / span.seconds
            rotations = [None, values[:, 3:]] if part.samples.axes == 6 else [None]
            levels = (Level.of(values[:, :3], rate_hz, rotation) for rotation in rotations)
            if all(level.lacks_gravity_in(0.5) and not level.is_gravity_in(1) for level in levels):
                raise InputError(
                    f"{part.name} has no gravity in its acceleration from {span.first_s:g} s on, "
                    "and other rows have. Leave one kind out, or give --gravity or --no-gravity."
                )


def doubtful_subjects(dataset: Dataset) -> list[str]:
    return [
        f"{listing(spellings)} are separate subjects. If they are one person, spell them alike, "
        "or that person will be both trained on and tested."
        for spellings in alike(dataset.subjects)
    ]


def _check_rate(part: Part, findings: Findings) -> None:
    """The upper limit is there since the resampling filter grows with the recorded rate."""
    for span in part.samples.spans:
        steps, seconds = span.rows - 1, span.seconds
        text = f"Stretches at under {_SLOWEST_HZ} Hz, too slow for motion (is --time-unit needed?)"
        findings.count(text, seconds * _SLOWEST_HZ > steps, part.name)
        if 0 < seconds * MAX_RECORDED_RATE_HZ * 1.001 < steps and steps > 8:
            raise InputError(
                f"{part.name} has {steps / seconds:,.0f} samples a second, and the limit is "
                f"{MAX_RECORDED_RATE_HZ:,}. Check the unit of its time, and give --time-unit."
            )


def _count_saturated(samples: Samples, start: int, stop: int) -> int:
    return int(np.count_nonzero(saturated_rows(samples.values(start, stop))))


def saturated_rows(values: Floats) -> Bools:
    """Rows beyond the sample format, or at an extreme that recurs and is a usual sensor range."""
    rows = np.zeros(len(values), bool)
    for column, most, ranges in zip(values.T, _FORMAT_RANGES, _SENSOR_RANGES, strict=False):
        for extreme in (column.min(), column.max()):
            if abs(extreme) > most:
                rows |= np.abs(column) > most
            elif any(abs(abs(extreme) / limit - 1) < _RANGE_TOLERANCE for limit in ranges):
                at_extreme = column == extreme
                if np.count_nonzero(at_extreme) > 1:
                    rows |= at_extreme
    return rows
