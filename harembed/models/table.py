"""The feature table: one row per window, with where each came from."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, is_dataclass, replace
from typing import Any, BinaryIO, TypeVar

import numpy as np
import polars as pl

from harembed.arrays import Bools, Floats, Int16s, Ints
from harembed.features.average import Average
from harembed.features.feature import Feature, needs_gyro
from harembed.features.native import extract_fast
from harembed.framing.windows import Framing, Run, runs
from harembed.parallel import Workers, run_all
from harembed.recordings.csv_text import guard
from harembed.recordings.recording import Dataset

Rows = TypeVar("Rows")

_BATCH_WINDOWS = 512


@dataclass(frozen=True)
class Column:
    """Text that repeats: sorted distinct names, and each row's index into them."""

    names: tuple[str, ...]
    codes: Ints

    @classmethod
    def repeating(cls, texts: Sequence[str], counts: Sequence[int]) -> "Column":
        names = tuple(sorted(set(texts)))
        index = {name: code for code, name in enumerate(names)}
        return cls(names, np.repeat([index[text] for text in texts], counts))

    def take(self, rows: Ints | Bools) -> "Column":
        """These rows, without the names that none of them has."""
        present, codes = np.unique(self.codes[rows], return_inverse=True)
        return Column(tuple(self.names[code] for code in present), codes)

    def codes_in(self, names: Sequence[str]) -> Ints:
        """Each row's index into another list of names."""
        index = {name: code for code, name in enumerate(names)}
        return np.array([index[name] for name in self.names], dtype=np.int64)[self.codes]

    def series(self, guarded: bool = False) -> pl.Series:
        """`guarded` is for CSV: see `guard`."""
        names = [guard(name) or None for name in self.names] if guarded else self.names
        return pl.Series(names, dtype=pl.String)[self.codes]


@dataclass(frozen=True)
class FeatureTable:
    framing: Framing
    features: tuple[Feature, ...]
    values: Int16s
    labels: Column
    subjects: Column
    recordings: Column
    starts_s: Floats
    sources: Column
    earlier: Ints
    """How many windows came before each with no gap."""
    has_gyro: bool
    has_gravity: bool
    """Of the recordings."""

    def __len__(self) -> int:
        return len(self.values)

    @property
    def names(self) -> list[str]:
        return [str(feature) for feature in self.features]

    def take(self, rows: Ints | Bools) -> "FeatureTable":
        return replace(
            self,
            values=self.values[rows],
            labels=self.labels.take(rows),
            subjects=self.subjects.take(rows),
            recordings=self.recordings.take(rows),
            starts_s=self.starts_s[rows],
            sources=self.sources.take(rows),
            earlier=self.earlier[rows],
        )

    def relabelled(self, names: Sequence[str]) -> "FeatureTable":
        """With each label replaced by the name in its place."""
        new = Column.repeating(names, [1] * len(names))
        return replace(self, labels=replace(new, codes=new.codes[self.labels.codes]))

    def episodes(self) -> list[Ints]:
        """The rows of each recording, or of each class in one whose label changes."""
        keys = np.column_stack([self.labels.codes, self.subjects.codes, self.recordings.codes])
        members = np.unique(keys, axis=0, return_inverse=True)[1]
        return np.split(np.argsort(members, kind="stable"), np.cumsum(np.bincount(members))[:-1])

    def places(self, features: Iterable[Feature]) -> Ints:
        index = {feature: column for column, feature in enumerate(self.features)}
        return np.array([index[feature] for feature in features], dtype=np.int64)

    def columns(self, names: Sequence[str]) -> Int16s:
        index = {name: column for column, name in enumerate(self.names)}
        return self.values[:, [index[name] for name in names]]

    def write_csv(self, stream: BinaryIO) -> None:
        origin = {
            "recording": self.recordings.series(guarded=True),
            "start_s": self.starts_s,
            "label": self.labels.series(guarded=True),
            "subject": self.subjects.series(guarded=True),
        }
        frame = pl.DataFrame(origin | dict(zip(self.names, self.values.T, strict=True)))
        frame.write_csv(stream, float_precision=3)


def joined(parts: Sequence[Rows]) -> Rows:
    """The rows of each after those of the one before. What is not by row comes from the first."""

    def whole(own: list[Any]) -> Any:
        if isinstance(own[0], Column):
            names = tuple(sorted({name for one in own for name in one.names}))
            return Column(names, np.concatenate([one.codes_in(names) for one in own]))
        if isinstance(own[0], np.ndarray):
            return np.concatenate(own)
        return joined(own) if is_dataclass(own[0]) else own[0]

    by_field = zip(*(vars(part).values() for part in parts), strict=True)
    return type(parts[0])(*(whole(list(own)) for own in by_field))


def build_table(dataset: Dataset, framing: Framing, features: Sequence[Feature]) -> FeatureTable:
    return joined(list(table_batches(dataset, framing, features, "threads")))


def table_batches(
    dataset: Dataset, framing: Framing, features: Sequence[Feature], workers: Workers
) -> Iterator[FeatureTable]:
    """The table a few rows at a time, in memory that does not grow with the data."""
    pending: deque[list[Run]] = deque()

    def tasks() -> Iterator[tuple[Int16s, Sequence[Feature]]]:
        for batch in _batches(runs(dataset, framing, needs_gyro(features))):
            pending.append(batch)
            yield np.concatenate([run.windows for run in batch]), features

    average = Average(framing.average)
    for measured in run_all(extract_fast, tasks(), workers):
        batch = pending.popleft()
        earlier = np.concatenate([run.earlier + np.arange(len(run.windows)) for run in batch])
        values = average(measured, earlier)
        parts, starts_s, *_ = zip(*batch, strict=True)
        texts = zip(*((one.label, one.subject, one.name, one.source) for one in parts), strict=True)
        counts = list(map(len, starts_s))
        labels, subjects, names, sources = (Column.repeating(own, counts) for own in texts)
        origins = labels, subjects, names, np.concatenate(starts_s), sources, earlier
        sensors = dataset.has_gyro, dataset.has_gravity
        yield FeatureTable(framing, tuple(features), values, *origins, *sensors)


def _batches(found: Iterable[Run]) -> Iterator[list[Run]]:
    """Long runs are cut, and short ones share a batch: each call of a kernel has a fixed cost."""
    pending: list[Run] = []
    for part, starts_s, windows, earlier in found:
        for start in range(0, len(windows), _BATCH_WINDOWS):
            some = slice(start, start + _BATCH_WINDOWS)
            pending.append(Run(part, starts_s[some], windows[some], earlier + start))
            if sum(len(run.windows) for run in pending) >= _BATCH_WINDOWS:
                yield pending
                pending = []
    if pending:
        yield pending
