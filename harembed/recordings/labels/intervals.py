"""Labels, and perhaps subjects, from a file of intervals: start, end, label."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np

from harembed.arrays import Floats, Ints
from harembed.errors import InputError, listing
from harembed.recordings.csv_text import unguard
from harembed.recordings.findings import Findings
from harembed.recordings.source import SourceFile
from harembed.recordings.spelling import composed
from harembed.recordings.tables.clock import DAY_S, epoch_unit, is_text, read_ticks
from harembed.recordings.tables.dialect import Dialect, sniff
from harembed.recordings.tables.header import PER_SECOND, meaning
from harembed.recordings.tables.parse import read_tables
from harembed.recordings.tables.table import Table
from harembed.recordings.tables.timeline import Timed

_STARTS = ("start", "begin", "from", "onset")
_ENDS = ("end", "stop", "to", "offset", "finish")
_YEAR_S = 365 * DAY_S


class Interval(NamedTuple):
    start_s: float
    end_s: float
    label: str
    subject: str
    from_text: bool
    line: int

    @property
    def is_dated(self) -> bool:
        return self.start_s > _YEAR_S


@dataclass(frozen=True)
class Intervals:
    """By the recording that they name, or "" for any."""

    file_name: str
    by_recording: dict[str, list[Interval]]

    @classmethod
    def read(cls, file: SourceFile, encoding: str | None, findings: Findings) -> "Intervals":
        dialect = sniff(file, encoding, least_numbers=2)
        places = _places(file, dialect)
        found = defaultdict(list)
        for table in read_tables(file, dialect, (), encoding, findings):
            for name, interval in _intervals(table, places):
                is_time_of_day = interval.from_text and not interval.is_dated
                if is_time_of_day and DAY_S / 2 < interval.start_s - interval.end_s < DAY_S:
                    interval = interval._replace(end_s=interval.end_s + DAY_S)  # Past midnight.
                if interval.end_s <= interval.start_s or not interval.label:
                    raise InputError(
                        f"{file.name}, line {interval.line}: an interval needs a label, and an end "
                        "after its start. Correct or remove that row."
                    )
                found[composed(name)].append(interval)
        return cls(file.name, {name: sorted(intervals) for name, intervals in found.items()})

    def of(self, file_name: str, rows: Timed, subject: str) -> list[Interval]:
        """The intervals of a recording, in order, in the seconds of its own clock."""
        named = [
            interval
            for name in self._names_for(file_name, rows.key[0])
            for interval in self.by_recording[name]
            if not (subject and interval.subject) or composed(subject) == composed(interval.subject)
        ]
        return self.placed(named, rows.origin_s)

    def check_use(self, uses: Counter[int], findings: Findings) -> None:
        """`uses` counts the recordings that each line gave a label to."""
        if not uses:
            raise InputError(
                f"No interval of {self.file_name} holds a sample. Give start and end in seconds "
                "on the recording's clock, or as dates, and each recording by the name of its file."
            )
        for name, intervals in self.by_recording.items():
            for interval in intervals:
                place = f"{self.file_name}, line {interval.line}"
                used = uses[interval.line]
                findings.count("Intervals that hold no sample", int(not used), place)
                if used > 1 and not (name or interval.subject or interval.is_dated):
                    raise InputError(
                        f"{place}: the interval fits {used} recordings. Add a recording "
                        "column that names each interval's file."
                    )

    def _names_for(self, file_name: str, recording: str) -> list[str]:
        """A recording goes by its id, or by its file's path, name, stem or folder."""
        path = PurePosixPath(file_name)
        names = (recording, path, path.with_suffix(""), path.name, path.stem, path.parent)
        aliases = [*map(str, names), f"{file_name}:{recording}", path.parent.name, ""]
        return [name for name in dict.fromkeys(map(composed, aliases)) if name in self.by_recording]

    def placed(self, named: list[Interval], origin_s: float) -> list[Interval]:
        # Text such as 0:05 is a duration, unless the times are nearer to that of the recording.
        time_of_day = any(
            interval.from_text and 2 * interval.start_s > origin_s % DAY_S for interval in named
        )
        shifts = (_shift(interval, origin_s, time_of_day) for interval in named)
        shifted = sorted(
            interval._replace(start_s=interval.start_s - shift, end_s=interval.end_s - shift)
            for interval, shift in zip(named, shifts, strict=True)
        )
        for first, second in pairwise(shifted):
            if second.start_s < first.end_s - 1e-6:
                raise InputError(
                    f"{self.file_name}, lines {first.line} and {second.line}: the intervals "
                    "overlap. Correct them, or name each one's file in a recording column."
                )
        return shifted


def containing(intervals: list[Interval], times: Floats) -> Ints:
    """Each time's interval, or -1. An interval holds its start and not its end."""
    # The allowance is for times that were subtracted from dates.
    starts = np.array([interval.start_s for interval in intervals]) - 1e-6
    ends = np.array([*(interval.end_s for interval in intervals), -np.inf]) - 1e-6
    latest = np.searchsorted(starts, times, side="right") - 1
    return np.where(times < ends[latest], latest, -1)


def _shift(interval: Interval, origin_s: float, time_of_day: bool) -> float:
    """Dates and times of day are on the wall clock; anything else counts from second 0."""
    only_time_of_day = 0 < origin_s < _YEAR_S
    if interval.is_dated and not only_time_of_day:
        return origin_s
    if not (interval.is_dated or time_of_day):
        return 0.0
    # Where either has no date, the interval may be of the day after, or run on from the day before.
    midnight_s = interval.start_s // DAY_S * DAY_S if interval.is_dated else 0.0
    shift = midnight_s + origin_s % DAY_S
    if interval.start_s < shift - DAY_S / 2:
        return shift - DAY_S
    runs_on = interval.start_s > shift + DAY_S / 2 and interval.end_s > shift + DAY_S
    return shift + DAY_S if runs_on else shift


def _places(file: SourceFile, dialect: Dialect) -> dict[str, int]:
    if not dialect.names and dialect.width >= 3:
        return {"start": 0, "end": 1, "label": 2}
    places: dict[str, int] = {}
    # A column named target is the label only if no other is.
    for at, name in sorted(
        enumerate(dialect.names), key=lambda column: "target" in column[1].lower()
    ):
        named_as = meaning(name)
        bare = named_as.stem.replace("time", "").replace("stamp", "")
        for role, words in (("start", _STARTS), ("end", _ENDS)):
            if any(bare.startswith(word) or bare == f"t{word}" for word in words):
                places.setdefault(role, at)
        for role in ("label", "subject", "recording"):
            if named_as.rank_as(role) is not None:
                places.setdefault(role, at)
    if not places.keys() >= {"start", "end", "label"}:
        raise InputError(
            f"{file.name} has the columns {listing(dialect.names)}. An interval file needs start, "
            "end and label, and may have recording and subject."
        )
    return places


def _intervals(table: Table, places: dict[str, int]) -> Iterator[tuple[str, Interval]]:
    def texts(role: str) -> list[str]:
        cells = table.texts(places[role]) if role in places else [""] * len(table)
        return [unguard(cell.strip()) for cell in cells]

    def seconds(role: str) -> list[float]:
        names, column = table.dialect.names, places[role]
        ticks = read_ticks(table, column)
        if is_text(table.dialect, column):
            return list(ticks)
        if names and any(word in names[column].lower() for word in ("sample", "index", "row")):
            raise InputError(f"{table.file_name} counts in rows ({names[column]}). Give seconds.")
        stated = meaning(names[column]).unit if names else None
        unit = stated if stated in PER_SECOND else epoch_unit(ticks[0])
        return list(ticks / PER_SECOND[unit or "s"])

    from_text = [is_text(table.dialect, places["start"])] * len(table)
    columns = seconds("start"), seconds("end"), texts("label"), texts("subject"), from_text
    return zip(texts("recording"), map(Interval, *columns, table.lines.tolist()), strict=True)
