"""From a table's timestamps to seconds that run forwards."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from harembed.arrays import Bools, Floats, Ints
from harembed.errors import InputError
from harembed.recordings.findings import Findings
from harembed.recordings.tables.dialect import Dialect
from harembed.recordings.tables.header import PER_SECOND
from harembed.recordings.tables.table import Table

DAY_S = 86_400
A_TIME = "a time, such as 12.5 or 2024-03-09 14:05:30.250"
_TICK_UNITS = ("s", "ms", "us", "ns")
# Seconds since 1970, from 2001 to 2096.
_EPOCHS_S = (1e9, 4e9)
# Less than a factor of 1,000 apart, so that one unit at most gives a rate between them.
_PLAUSIBLE_HZ = (2.0, 900.0)
_FASTEST_IN_SECONDS_HZ = 20_000
# No sensor that is read gives two samples so close together.
_SAME_MOMENT_S = 0.9 / _FASTEST_IN_SECONDS_HZ
_LONGEST_BATCH_S = 2.5
# Day 0 of a spreadsheet and of MATLAB, in days before 1970.
_DAYS_BEFORE_1970 = (25_569, 719_529)
_COUNTER_PERIODS = (2.0**16, 2.0**24, 2.0**31, 2.0**32)
_CLOCK_PERIODS = (3600.0, DAY_S / 2, float(DAY_S))
# How far back a row may lie and still be one that was written late, not a restart.
_LATE_STEPS = 8

_CLOCK_TEXT = (
    r"(?i)^(?:(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)[ T_,]+|[^:]*[ T_])??"
    r"(?P<first>\d+):(?P<second>\d\d)(?::(?P<third>\d\d))?(?:[.,](?P<part>\d+)|:(?P<ms>\d{1,3}))?"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?:[a-z]{1,4})?\s*(?:[-+]\d\d?:?\d{0,2})?(?: \d{4})?$"
)


def is_text(dialect: Dialect, column: int) -> bool:
    first = dialect.sample[:5]  # One of them may be damaged.
    return 2 * sum(":" in row[column] for row in first) > len(first)


def read_ticks(table: Table, column: int) -> Floats:
    ticks = ticks_or_nan(table, column)
    if (bad := np.flatnonzero(np.isnan(ticks))).size:
        raise table.bad_cell(int(bad[0]), column, A_TIME)
    return ticks


def ticks_or_nan(table: Table, column: int) -> Floats:
    """Numbers as they stand. Text in seconds since 1970 if it starts with the year, or else since
    midnight: whether 01/02 is in January is never guessed."""
    return _seconds(table.texts(column)) if is_text(table.dialect, column) else table.column(column)


def seconds_in(text: str) -> float:
    return float(seconds_in_each([text])[0])


def seconds_in_each(texts: Sequence[str]) -> Floats:
    return _seconds(pl.Series(texts, dtype=pl.String))


def _seconds(texts: pl.Series) -> Floats:
    fields = texts.str.strip_chars().str.extract_groups(_CLOCK_TEXT).struct.unnest()

    def number(name: str) -> pl.Expr:
        return pl.col(name).cast(pl.Float64, strict=False)

    first, second, half = number("first"), number("second"), pl.col("half").str.to_lowercase()
    hour = pl.when(half.is_null()).then(first).otherwise(first % 12 + 12 * (half == "p"))
    fraction = pl.coalesce(
        ("0." + pl.col("part")).cast(pl.Float64, strict=False), number("ms") / 1000, 0
    )
    # Two fields alone are minutes and seconds, as a spreadsheet shortens them; after a date, not.
    after_date = texts.str.contains(r"\d[-/.]\d+[-/.]\d")
    whole = (
        pl.when(pl.col("third").is_null() & ~after_date)
        .then(60 * first + second)
        .otherwise(3600 * hour + 60 * second + number("third").fill_null(0))
    )
    date_text = pl.concat_str("year", "month", "day", separator="-")
    date = date_text.str.to_date("%Y-%m-%d", strict=False)
    day = pl.when(pl.col("year").is_null()).then(0).otherwise(date.cast(pl.Int64))
    seconds: Floats = fields.select(day * DAY_S + whole + fraction).to_series().to_numpy()
    return np.where(seconds < 1e15, seconds, np.nan)


def epoch_unit(ticks: float) -> str | None:
    """The unit in which this is a date of our time."""
    low, high = _EPOCHS_S
    return next((unit for unit in _TICK_UNITS if low <= ticks / PER_SECOND[unit] < high), None)


def days_shift_s(day: float) -> float:
    """What makes seconds since 1970 of a time in days, if that is a date of our time."""
    shifts = (-float(days * DAY_S) for days in _DAYS_BEFORE_1970)
    return next((shift for shift in shifts if epoch_unit(day * DAY_S + shift) == "s"), 0.0)


def mean_step(ticks: Floats) -> float:
    """Repeated timestamps count, gaps and steps back do not. Zero if time never advances."""
    steps = np.diff(ticks)
    if not (forward := steps[steps > 0]).size:
        return 0.0
    return float(steps[(steps >= 0) & (steps <= 10 * np.median(forward))].mean())


def unit_of_ticks(ticks: Floats) -> str | None:
    """The one unit that makes the rate that of a motion sensor."""
    if not (step := mean_step(ticks)):
        return None
    rates = {unit: PER_SECOND[unit] / step for unit in (*_TICK_UNITS, "days")}
    dated = epoch_unit(float(np.median(ticks)))
    # A counter since power-on may pass for a date; the rate then tells them apart.
    if dated and 0.9 < rates[dated] < _FASTEST_IN_SECONDS_HZ:
        return dated
    low, high = _PLAUSIBLE_HZ
    if low <= rates["s"] <= _FASTEST_IN_SECONDS_HZ:
        return "s"
    return next((unit for unit, rate in rates.items() if low <= rate <= high), None)


def _by_batch(times: Floats) -> Floats:
    """Samples that arrive in batches are stamped almost alike. Each gets its batch's first time."""
    steps = np.diff(times)
    if not steps.size or steps.min() < 0 or np.median(steps) >= _SAME_MOMENT_S:
        return times
    short = steps[(steps > 0) & (steps < _LONGEST_BATCH_S)]
    if not short.size:
        return times
    pauses = steps > np.quantile(short, 0.5, weights=short, method="inverted_cdf") / 4
    is_batched = pauses.sum() >= 3 and steps[~pauses].sum() < 0.1 * short.sum()
    if not is_batched or len(times) > _PLAUSIBLE_HZ[1] * short.sum():
        return times
    return np.asarray(times[np.r_[True, pauses]][np.r_[0, np.cumsum(pauses)]])


@dataclass
class Clock:
    """The timestamps of one recording, a block at a time. `origin` is the tick of second 0."""

    per_second: float
    origin: float
    from_text: bool
    place: str
    findings: Findings
    _last_tick: float | None = None
    _usual_step: float = 0.0
    _wrapped: float = 0.0
    _last_s: float = -np.inf

    def seconds(self, ticks: Floats) -> Floats:
        """With every overflow of a counter and every midnight undone."""
        steps = np.diff(ticks, prepend=ticks[0] if self._last_tick is None else self._last_tick)
        self._last_tick = float(ticks[-1])
        shift: Floats | float = self._wrapped
        back = steps.min() < 0
        # A block may hold no step forwards, so the blocks before it must tell how long one is.
        if steps.max() > 0 and (back or not self._usual_step):
            self._usual_step = float(np.median(steps[steps > 0]))
        if back:
            near = 10 * self._usual_step
            added = np.zeros(len(ticks))
            for period in _CLOCK_PERIODS if self.from_text else _COUNTER_PERIODS:
                wraps = (steps < -period / 2) & (steps + period >= 0) & (steps + period <= near)
                added[wraps] = period
            self._count("Times that wrapped round, and were continued", added > 0, warn=False)
            shift = self._wrapped + np.cumsum(added)
            self._wrapped += float(added.sum())
        seconds: Floats = (ticks - self.origin + shift) / self.per_second
        # The digits of a date leave a float little more than microseconds.
        return np.round(seconds, 6) if self.origin else seconds

    def repair(
        self, times: Floats, table: Table, measured: Sequence[int]
    ) -> tuple[Floats, Ints | None]:
        """The times to use, and the rows that they belong to if not all in their order."""
        rows = None
        steps = np.diff(times)
        if steps.size and steps.min() < _SAME_MOMENT_S:
            in_order = self._in_order(times, steps)
            rows = self._without_copies(in_order, times, table.numbers(measured))
            times = self._spread(_by_batch(times[rows]))
        self._last_s = float(times[-1])
        return times, rows

    def _in_order(self, times: Floats, steps: Floats) -> Ints:
        if steps.min() >= 0:
            return np.arange(len(times))
        if (steps < 0).sum() > max(9 * (steps > 0).sum(), 2):
            raise InputError(f"Time runs backwards in {self.place}. Sort its rows, oldest first.")
        late = _LATE_STEPS * float(np.median(np.abs(steps[steps != 0])))
        self._count("Rows out of order, sorted by time", (steps < 0) & (steps >= -late))
        self._count("Jumps back in time, taken as gaps", steps < -late)
        return np.lexsort((times, np.cumsum(np.r_[False, steps < -late])))

    def _without_copies(self, rows: Ints, times: Floats, values: Floats) -> Ints:
        """Under a coarse clock a sensor at rest gives equal rows too, but not only those."""
        repeated = np.diff(times[rows]) == 0
        copied = repeated & (np.diff(values[rows], axis=0) == 0).all(axis=1)
        if copied.sum() < repeated.sum() or repeated.mean() > 0.7:
            return rows
        self._count("Rows that were written twice, and were dropped", copied)
        return rows[np.r_[True, ~copied]]

    def _spread(self, times: Floats) -> Floats:
        """Where most rows share their timestamp, each run is spread up to the next one."""
        starts = np.flatnonzero(np.r_[True, np.diff(times) != 0])
        self._count("Rows that repeat a timestamp", np.diff(times) == 0, warn=False)
        if not 3 <= len(starts) <= 0.6 * len(times):
            return times
        stamps, sizes = times[starts], np.diff(np.r_[starts, len(times)])
        to_next = np.r_[np.diff(stamps), np.inf]
        usual = float(np.median(np.abs(to_next[:-1])))
        timed = (to_next > 0) & (to_next <= 3 * usual)
        inner = np.flatnonzero(timed[1:]) + 1
        if not inner.size:
            return times
        period = to_next[inner].sum() / sizes[inner].sum()
        # The first and last runs are cut short, so their length says nothing of their pace.
        paces = np.where(timed, to_next / sizes, np.minimum(period, usual / sizes))
        if timed[0] and period < paces[0]:
            paces[0], stamps[0] = period, stamps[1] - period * sizes[0]
        place_in_run = np.arange(len(times)) - np.repeat(starts, sizes)
        spread = np.repeat(stamps, sizes) + np.repeat(paces, sizes) * place_in_run
        if 0 < self._last_s - spread[0] < usual:  # A run that began in the block before.
            spread[: 2 * sizes.max()] = np.maximum(spread[: 2 * sizes.max()], self._last_s)
        self.findings.note("Rows that share a timestamp were spread evenly up to the next one.")
        return np.asarray(spread)

    def _count(self, text: str, rows: Bools, warn: bool = True) -> None:
        self.findings.count(text, np.count_nonzero(rows), self.place, warn)
