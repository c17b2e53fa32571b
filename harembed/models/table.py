"""The feature table: one row per window, with where each came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import BinaryIO

import numpy as np
import polars as pl

from harembed.arrays import Bools, Floats, Int16s, Ints
from harembed.columns import Column
from harembed.features.feature import Feature
from harembed.framing.streams import Stream
from harembed.models.assumed_rest import listed_rows
from harembed.models.origins import Locator, Origins
from harembed.pipeline.framing import Framing
from harembed.pipeline.rows import Rows
from harembed.pipeline.runner import all_rows, blocks_of
from harembed.recordings.recording import Dataset
from harembed.stages import framing_stages, measuring_stages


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
    streams: Ints
    """Rows with the same number may share samples."""
    has_gyro: bool
    has_gravity: bool
    """Of the recordings."""
    holds_change: Bools
    truth_on_show: Column | None = None
    """See `Locator`. Only a table of the windows of whole streams has it."""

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
            streams=self.streams[rows],
            holds_change=self.holds_change[rows],
            truth_on_show=self.truth_on_show and self.truth_on_show.take(rows),
        )

    @property
    def origins(self) -> Origins:
        return Origins(self.labels, self.subjects, self.recordings, self.starts_s, self.sources)

    @property
    def is_labelled(self) -> Bools:
        return np.array([bool(name) for name in self.labels.names], dtype=bool)[self.labels.codes]

    def labelled(self) -> "FeatureTable":
        return self.take(self.is_labelled) if "" in self.labels.names else self

    def of_one_activity(self) -> "FeatureTable":
        """The labelled rows that hold no change."""
        return self.take(~self.holds_change).labelled()

    def relabelled(self, names: Sequence[str]) -> "FeatureTable":
        """With each label replaced by the name in its place."""
        new = Column.of(names)
        return replace(self, labels=replace(new, codes=new.codes[self.labels.codes]))

    def episodes(self) -> list[Ints]:
        """The rows of each recording, or of each class in one whose label changes."""
        return _grouped(self.labels, self.subjects, self.recordings)

    def by_recording(self) -> list[Ints]:
        return _grouped(self.subjects, self.recordings)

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


def build_table(
    dataset: Dataset,
    framing: Framing,
    features: Sequence[Feature],
    streams: Sequence[Stream] | None = None,
) -> FeatureTable:
    """Of these streams of the data set, or of all."""
    if streams is None:
        streams = framing.streams(dataset, framing.axes(features))
    stages = [*framing_stages(framing), *measuring_stages(framing, features, compiled=True)]
    locator = Locator(streams, framing)
    rows = locator.kept(Rows.joined(list(listed_rows(stages, framing, streams))))
    return FeatureTable(
        framing,
        tuple(features),
        rows.features,
        *locator.origins(rows),
        earlier=rows.earlier,
        streams=rows.streams,
        has_gyro=dataset.has_gyro,
        has_gravity=dataset.has_gravity,
        holds_change=locator.hold_changes(rows),
        truth_on_show=locator.truth_on_show(rows),
    )


def cut_streams(streams: Sequence[Stream], framing: Framing) -> tuple[Int16s, Origins]:
    """Every window, unmeasured."""
    locator = Locator(streams, framing)
    rows = locator.kept(all_rows(framing_stages(framing), blocks_of(streams)))
    return rows.windows, locator.origins(rows)


def _grouped(*columns: Column) -> list[Ints]:
    keys = np.column_stack([column.codes for column in columns])
    members = np.unique(keys, axis=0, return_inverse=True)[1]
    return np.split(np.argsort(members, kind="stable"), np.cumsum(np.bincount(members))[:-1])
