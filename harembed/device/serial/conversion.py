"""From the cells of a line to g, °/s and seconds, just as the reader of files would have it.

That reader takes whole tables, and a stream must be converted a line at a time. So it is given the
stream's first rows twice, the second time with one cell of each column nudged. What each nudge
moves, and how far, shows what the reader takes that column for.
"""

import csv
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from harembed.arrays import Floats
from harembed.device.serial.line_format import TABLE_NAME, number
from harembed.errors import InputError
from harembed.progress import hushed
from harembed.recordings.load import read
from harembed.recordings.recording import Dataset
from harembed.recordings.tables.clock import mean_step
from harembed.recordings.tables.dialect import NUMBER
from harembed.recordings.tables.evidence import STILL_G
from harembed.recordings.tables.header import PER_DPS, PER_G, PER_SECOND, meaning

Rows = Sequence[Sequence[str]]

# Stands in for a rate that is yet to be measured. No sensor has it, so its note can be told.
_SOME_RATE_HZ = 50.125
_SAME_UNIT = 0.25
# More than any gyroscope's noise, and less than its noise in °/s taken for rad/s.
_STILL_DPS = 1.5


@dataclass(frozen=True)
class Timing:
    """A cell of `column`, over `per_second` and less `origin_s`, is the time in seconds."""

    column: int
    per_second: float
    origin_s: float


@dataclass(frozen=True)
class Conversion:
    """An axis is the sum of its `columns`' cells, each over its divisor. `texts` has the columns of
    the label, the subject and the recording; `notes` says what the reader assumed."""

    columns: list[int]
    divisors: Floats
    timing: Timing | None
    texts: dict[str, int]
    has_gravity: bool
    notes: list[str]
    zero_counts: float = 0.0

    @classmethod
    def of(
        cls, names: Sequence[str], rows: Rows, options: Mapping[str, Any], needs_time: bool
    ) -> "Conversion":
        """Unless it `needs_time`, rows that do not tell their time get no `timing`."""
        rows = [[_with_point(cell) for cell in row] for row in rows]
        texts = _text_columns(names, options.get("columns"))
        # With one label and recording throughout, the reader keeps the rows in their order.
        rows = [
            [(rows[0] if at in texts.values() else row)[at] for at in range(len(row))]
            for row in rows
        ]
        numeric = [at for at in _columns_with(rows, NUMBER.fullmatch) if at not in texts.values()]
        clocked = _columns_with(rows, number)
        rows = [row for row in rows if all(number(row[at]) is not None for at in clocked)]
        untimed = {**options, "recorded_rate": options.get("recorded_rate") or _SOME_RATE_HZ}
        as_counted = _read(names, rows, untimed)
        kept = np.concatenate([recording.times for recording in as_counted])
        if len(kept) < len(rows) and len(as_counted) == 1:  # A sensor that is waking prints zeros.
            rows = [rows[round(time * untimed["recorded_rate"])] for time in kept]
        divisors = _divisors(names, rows, numeric, untimed, as_counted)
        used = np.flatnonzero(np.isfinite(divisors).any(axis=1))
        columns = [numeric[at] for at in used]
        timed = None
        if not options.get("recorded_rate"):
            try:
                timed = _read(names, rows, options)
            except InputError:
                if needs_time:
                    raise
        timing = timed and _timing(rows, [at for at in clocked if at not in columns], timed)
        if timed and not timing and needs_time:
            raise InputError(f"The time in {TABLE_NAME} is unclear. Give --recorded-rate HZ.")
        notes = [note for note in (timed or as_counted).notes if str(_SOME_RATE_HZ) not in note]
        notes = _checked_at_rest(as_counted, notes)
        about = as_counted.has_gravity, notes, options.get("zero_counts") or 0.0
        return cls(columns, divisors[used], timing or None, texts, *about)

    @property
    def axes(self) -> int:
        return int(self.divisors.shape[1])

    def values(self, cells: Floats) -> Floats:
        """From one line's numbers in `columns`."""
        if self.zero_counts:
            cells = cells - _zeros(self.divisors, self.zero_counts)
        return np.asarray((cells[:, None] / self.divisors).sum(axis=0))


def _zeros(divisors: Floats, zero_counts: float) -> Floats:
    """What each column reads at no acceleration."""
    return np.where(np.isfinite(divisors[:, :3]).any(axis=1), zero_counts, 0.0)


def _checked_at_rest(first: Dataset, notes: list[str]) -> list[str]:
    """The reader tells °/s from rad/s by how the sensor moves, and a board often starts on a desk.
    A guess from so little would hold for the whole stream."""
    variances = np.concatenate([recording.values for recording in first]).var(axis=0)
    shaking_g, turning_dps = np.sqrt([variances[:3].sum(), variances[3:].sum()])
    if shaking_g > STILL_G:
        return notes
    if turning_dps > _STILL_DPS and any("in rad/s by the values" in note for note in notes):
        raise InputError(
            f"The sensor is still at the start of {TABLE_NAME}, so its values do not tell the "
            "gyroscope's unit. Give --gyro-unit deg/s|rad/s."
        )
    return [note for note in notes if "does not look like deg/s" not in note]


def _with_point(cell: str) -> str:
    return cell.replace(",", ".") if NUMBER.fullmatch(cell) else cell


def _text_columns(names: Sequence[str], given: str | None) -> dict[str, int]:
    names = given.split(",") if given and "=" not in given else names
    found = {}
    for role in ("label", "subject", "recording"):
        ranks = [(meaning(name).rank_as(role), at) for at, name in enumerate(names)]
        if fitting := [pair for pair in ranks if pair[0] is not None]:
            found[role] = min(fitting)[1]
    return found


def _columns_with(rows: Rows, parse: Callable[[str], object]) -> list[int]:
    counts = (sum(parse(cell) is not None for cell in cells) for cells in zip(*rows, strict=True))
    return [at for at, count in enumerate(counts) if 2 * count > len(rows)]


def _read(names: Sequence[str], rows: Rows, options: Mapping[str, Any]) -> Dataset:
    with tempfile.TemporaryDirectory(prefix="harembed-") as folder, hushed():
        path = Path(folder, TABLE_NAME)
        with path.open("w", encoding="utf-8", newline="") as stream:
            csv.writer(stream).writerows([names, *rows] if names else rows)
        return read(path, {**options, "encoding": None})


def _divisors(
    names: Sequence[str], rows: Rows, numeric: list[int], options: dict[str, Any], plain: Dataset
) -> Floats:
    """By column and axis. Infinite where the column has no part in the axis."""
    if len(rows) < len(numeric):
        raise InputError(f"There are only {len(rows)} samples in {TABLE_NAME}. Give more.")
    nudged, nudges = [list(row) for row in rows], []
    for row, at in zip(nudged, numeric, strict=False):
        decimals = max(len(cells[at].partition(".")[2]) for cells in rows)
        nudges.append(Decimal(10) ** -min(decimals, 4))
        row[at] = format(Decimal(repr(number(row[at]))) + nudges[-1], "f" if decimals else ".0f")
    moved = _read(names, nudged, options)
    before, after = (
        np.concatenate([recording.values for recording in dataset]) for dataset in (plain, moved)
    )
    if len(before) != len(rows):
        raise InputError(f"A line of {TABLE_NAME} is not one sample. Print every axis on each.")
    if before.shape != after.shape or _assumed(plain) != _assumed(moved):
        raise InputError(
            f"The first values of {TABLE_NAME} do not tell their units. Give --accel-unit and "
            "--gyro-unit."
        )
    weights = (after - before)[: len(numeric)] / np.array(nudges, float)[:, None]
    scales = [options.get("counts_per_g") or 1, options.get("counts_per_dps") or 1]
    known = np.array([np.inf, *PER_G.values(), *PER_DPS.values(), *scales])
    known = np.concatenate([known, -known])
    divisors: Floats = known[np.abs(weights[:, :, None] - 1 / known).argmin(axis=2)]
    cells = np.array([[number(row[at]) for at in numeric] for row in rows])
    cells = cells - _zeros(divisors, options.get("zero_counts") or 0.0)
    if not np.allclose(cells @ (1 / divisors), before):
        raise InputError(
            f"Cannot convert {TABLE_NAME} a line at a time. Save it, and give the file."
        )
    return divisors


def _assumed(dataset: Dataset) -> set[str]:
    return set(dataset.notes) - set(dataset.warnings)


def _timing(rows: Rows, candidates: list[int], timed: Dataset) -> Timing | None:
    """The column whose steps are those of the reader's times, in some unit."""
    times = np.concatenate([recording.times for recording in timed])
    found = []
    for at in candidates if (step_s := mean_step(times)) else ():
        ticks = np.array([number(row[at]) for row in rows], float)
        rises = np.mean(np.diff(ticks) < 0) < 0.1
        for per_second in PER_SECOND.values() if rises else ():
            error = abs(mean_step(ticks) / per_second / step_s - 1)
            if error < _SAME_UNIT:
                found.append((error, Timing(at, per_second, ticks[0] / per_second - times[0])))
    return min(found, key=lambda pair: pair[0])[1] if found else None
