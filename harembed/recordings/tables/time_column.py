"""Which column is the time. Its name and its values must agree."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from harembed.arrays import Floats
from harembed.recordings.tables.clock import epoch_unit, is_text, seconds_in_each
from harembed.recordings.tables.dialect import CLOCK, NUMBER, Dialect, as_number
from harembed.recordings.tables.header import PER_SECOND, Meaning
from harembed.recordings.tables.table import LARGEST

_STEP = re.compile("delta|diff|interval|period")
_FEWEST_JUDGED = 20


def time_column(
    dialect: Dialect, meanings: Sequence[Meaning], keys: Collection[int], chosen: bool
) -> int | None:
    """`keys` are the columns that part its recordings. A time that the user has `chosen` stands.

    Of several, one that advances on most rows; then one that other files can share, which time
    since the file began is not; then a number rather than text."""
    found = [
        at for at, named in enumerate(meanings) if named.is_time and not _STEP.search(named.stem)
    ]
    first = dialect.sample[0]
    if not chosen:
        found += [
            at
            for at, named in enumerate(meanings)
            if not named.is_time
            and any(CLOCK.fullmatch(row[at]) for row in dialect.sample[:2])
            and named.rank_as("label") is None
        ]
    rows = [row for row in dialect.sample if all(row[at] == first[at] for at in keys)]
    if not chosen:
        found = [at for at in found if not _is_no_clock(rows, at, meanings[at])]

    def stamps(at: int) -> int:
        return len({row[at] for row in dialect.sample})

    def is_coarse(at: int) -> bool:
        return stamps(at) < 0.6 * len(dialect.sample)

    if found and not chosen and all(map(is_coarse, found)):  # Such as sample_ms beside a date.
        found += [
            at
            for at, named in enumerate(meanings)
            if named.unit in PER_SECOND and not named.axis and at not in found and _rises(rows, at)
        ]
    if len(found) < 2:
        return found[0] if found else None
    strange = _of_strange_units(dialect, rows, found, meanings)

    def faults(at: int) -> tuple[float, ...]:
        cells = [row[at] for row in dialect.sample[:5]]  # One of them may be damaged.
        is_number = 2 * sum(1 for cell in cells if NUMBER.fullmatch(cell)) > len(cells)
        return (
            not (is_number or is_text(dialect, at)),
            stamps(at) == 1,
            at in strange,
            is_coarse(at),
            -round(np.log2(stamps(at))) if is_coarse(at) else 0,
            not meanings[at].is_time,
            "elapsed" in meanings[at].stem,
            not is_number,
        )

    return min(found, key=faults)


def _numbers(rows: Sequence[Sequence[str]], at: int) -> Floats:
    values = np.array([as_number(row[at]) for row in rows if NUMBER.fullmatch(row[at])])
    return np.asarray(values[np.abs(values) < LARGEST])


def _rises(rows: Sequence[Sequence[str]], at: int) -> bool:
    """Though some rows may be out of order."""
    values = _numbers(rows, at)
    return bool(values.size and values[-1] - values[0] > 0.9 * np.ptp(values))


def _is_no_clock(rows: Sequence[Sequence[str]], at: int, named: Meaning) -> bool:
    """A temperature called T wanders or stands still, and so do the steps between samples. A clock
    gets somewhere, though its rows may be out of order, and it may start again."""
    values = _numbers(rows, at)
    if len(values) < _FEWEST_JUDGED:
        return False
    steps = np.diff(values)
    fewer, more = sorted([np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)])
    if named.stem == "t" and not named.unit and not epoch_unit(values[0]):
        if not more or (not steps.max() > 0 and 2 * more < len(steps)):
            return True
        if fewer and np.ptp(values) < 0.1 * abs(values[0]) and np.ptp(values) < 5 * np.ptp(steps):
            return bool(3 * fewer > more)
    return bool(fewer > 3 and 2 * fewer > more and np.abs(steps).sum() > 8 * np.ptp(values))


def _of_strange_units(
    dialect: Dialect, rows: Sequence[Sequence[str]], found: list[int], meanings: Sequence[Meaning]
) -> list[int]:
    """Counters of no stated unit that a true clock shows to count no usual one."""
    spans, counters = [], {}
    for at in found:
        if is_text(dialect, at):
            seconds = seconds_in_each([row[at] for row in rows])
        elif not (ticks := _numbers(rows, at)).size:
            continue
        elif unit := meanings[at].unit if meanings[at].unit in PER_SECOND else epoch_unit(ticks[0]):
            seconds = ticks / PER_SECOND[unit]
        else:
            if _rises(rows, at):
                counters[at] = np.ptp(ticks)
            continue
        steps = np.diff(seconds[np.isfinite(seconds)])
        span, step = steps.sum(), steps.max(initial=0)
        if span >= 2 * step > 0:  # A coarse clock is out by up to a step at either end.
            spans.append((0.8 * (span - step), 1.25 * (span + step)))
    return [
        at
        for at, ticks in counters.items()
        if spans
        and not any(
            least <= ticks / per_second <= most
            for least, most in spans
            for per_second in PER_SECOND.values()
        )
    ]
