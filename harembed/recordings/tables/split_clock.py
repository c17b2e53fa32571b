"""Time that is spread over several columns: a clock and its milliseconds, or hours to seconds."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from harembed.arrays import Floats
from harembed.recordings.findings import Findings
from harembed.recordings.tables.clock import is_text, ticks_or_nan
from harembed.recordings.tables.columns import Columns
from harembed.recordings.tables.dialect import NUMBER, Dialect
from harembed.recordings.tables.header import PER_SECOND, meaning, words_of
from harembed.recordings.tables.table import Table

# By the last word of a column's name: how many of it make a second.
_FIELDS = (
    (r"h|hh|hrs?|hours?", 1 / 3600),
    (r"mm|mins?|minutes?", 1 / 60),
    (r"s|ss|secs?|seconds?", 1.0),
    (r"cs|centis?(ec(ond)?s?)?|hundredths", 1e2),
    (r"ms|msecs?|millis?(ec(ond)?s?)?", 1e3),
    (r"us|usecs?|micros?(ec(ond)?s?)?", 1e6),
    (r"ns|nsecs?|nanos?(ec(ond)?s?)?", 1e9),
)
_FRACTION = re.compile("sub ?sec|frac")
_PACKED = r"^(?:.*[ T_])?(\d\d?)[-.]?([0-5]\d)[-.]?([0-5]\d)$"
_TO_THE_MINUTE = re.compile(r"(.*\d[-/.]\d+[-/.]\d.*[ T_])?\d\d?:\d\d")


class Field(NamedTuple):
    column: int
    per_second: float
    packed: bool = False
    """Whether it is a time of day without colons, such as 09.14.57 or 091457."""


def split_clock(
    dialect: Dialect, columns: Columns, first_rows: Callable[[], Table], findings: Findings
) -> tuple[Field, ...]:
    """The columns whose sum is the time, coarsest first. None unless one is seen to carry over
    into another: milliseconds beside a clock may as well count from the start."""
    wholes, fractions = _candidates(dialect, columns)
    if not wholes or len(wholes) + len(fractions) < 2:
        return ()
    table = first_rows()
    if not wholes[0].packed and _is_packed(table, wholes[0].column):
        wholes = (wholes[0]._replace(packed=True),)
    whole = seconds_of(table, wholes)
    if np.nanmax(whole % 1, initial=0) == 0:
        for column, per_second, _ in fractions:
            part = table.column(column)
            known = np.isfinite(whole + part) & (part >= 0)
            if known.sum() < 3 or not (np.diff(part[known]) < 0).any():
                continue
            top = np.quantile(part[known], 0.99)
            per_second = per_second or next((n for n in (1e3, 1e6, 1e9) if n / 2 < top < n), 0)
            if per_second == 0 or top >= per_second:
                continue
            ticked, wrapped = np.diff(whole[known]) > 0, np.diff(part[known]) < -per_second / 4
            if 0 < 0.8 * wrapped.sum() <= (wrapped & ticked).sum():
                return (*wholes, Field(column, per_second))
            if wrapped.any() and ticked.any():
                findings.warn(
                    f"{columns.names[column]!r} does not start again when the clock's second "
                    "does, so time is taken from the clock alone. For even steps, give "
                    "--recorded-rate."
                )
                return wholes
    carries = len(wholes) > 1 and (np.diff(table.column(wholes[-1].column)) < -30).any()
    return wholes if carries else ()


def seconds_of(table: Table, fields: Sequence[Field]) -> Floats:
    return np.asarray(sum(_ticks(table, field) / field.per_second for field in fields))


def _ticks(table: Table, field: Field) -> Floats:
    if not field.packed:
        return ticks_or_nan(table, field.column)
    parts = table.texts(field.column).str.strip_chars().str.extract_groups(_PACKED).struct.unnest()
    return np.asarray(parts.cast(pl.Float64, strict=False).to_numpy() @ [3600, 60, 1])


def _is_packed(table: Table, column: int) -> bool:
    """Digits alone may count seconds, unless 091459 is followed by 091500."""
    values = table.column(column)
    ends = (values[:-1] % 100 == 59) & (values[:-1] < 240_000)
    steps = np.diff(values)[ends]
    return bool(np.isin(steps, (41, 4041)).any() and not (values % 100 >= 60).any())


def _candidates(dialect: Dialect, columns: Columns) -> tuple[tuple[Field, ...], list[Field]]:
    """Fields down to the second, and possible fractions of it. Those of no unit have 0."""
    clocks, fractions = [], []
    fields: dict[float, Field] = {}
    for at, name in enumerate(columns.names[: dialect.width]):
        words, named_as = words_of(name), meaning(name)
        if named_as.axis or at == columns.texts.get("label"):
            continue
        if is_text(dialect, at):
            clocks.append(Field(at, 1.0))
            continue
        cells = dict.fromkeys(row[at] for row in dialect.sample)
        first = dialect.sample[0][at]
        # A date such as 04.03.24 looks the same, but stands still.
        if (
            named_as.is_time
            and len(cells) > 1
            and re.match(_PACKED, first)
            and not NUMBER.fullmatch(first)
        ):
            clocks.append(Field(at, 1.0, packed=True))
            continue
        named = (per for pattern, per in _FIELDS if words and re.fullmatch(pattern, words[-1]))
        per_second = next(named, PER_SECOND.get(named_as.unit or "", 0) if named_as.is_time else 0)
        if 0 < per_second <= 1:
            fields.setdefault(per_second, Field(at, per_second))
        elif per_second or named_as.is_time or _FRACTION.search(name.lower()):
            fractions.append(Field(at, per_second))
            digits = r"[1-3]\d{9}"  # Seconds since 1970.
            if 4 * len(cells) < len(dialect.sample):
                digits += r"|\d{5,6}"  # A time of day in digits alone.
            if not per_second and re.fullmatch(digits, first):
                clocks.append(fractions.pop()._replace(per_second=1.0))
    if clocks:  # Of a date and a time of day, the one that moves.
        moves = [len({row[clock.column] for row in dialect.sample}) for clock in clocks]
        clock = clocks[moves.index(max(moves))]
        if 1.0 in fields and (short := _TO_THE_MINUTE.fullmatch(dialect.sample[0][clock.column])):
            # With no date before them, two fields are read as minutes and seconds.
            return (clock._replace(per_second=1.0 if short[1] else 1 / 60), fields[1.0]), fractions
        return (clock,), fractions
    if 1.0 not in fields:
        return (), fractions
    return tuple(fields[per_second] for per_second in sorted(fields)), fractions
