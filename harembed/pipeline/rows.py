"""What passes from stage to stage, once samples have become windows."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from harembed.arrays import Bools, Floats, Int16s, Ints
from harembed.classifiers.decision import UNKNOWN, Decisions


def unset() -> Any:
    """A column that no stage has filled in."""
    return np.empty(0, np.int64)


@dataclass(frozen=True)
class Rows:
    """A row for each window. A column is empty until the stage that fills it in has run. Places
    and lengths are in samples at the model's rate, from the start of the window's stream."""

    # From the runner: a number for each stream, and for each recording.
    streams: Ints
    recordings: Ints

    # From the framing.
    earlier: Ints
    """How many windows came before each in its stream."""
    starts: Floats
    lengths: Ints
    known_after: Ints
    """How many samples it took to know of the window."""
    windows: Int16s = field(default_factory=unset)

    readings: Ints = field(default_factory=unset)
    """Of a counter, which makes no windows: the count so far, and whatever else it tells."""

    features: Int16s = field(default_factory=unset)

    # From the stages that decide. Each leaves a negative label as it is.
    labels: Ints = field(default_factory=unset)
    scores: Ints = field(default_factory=unset)
    shares: Ints = field(default_factory=unset)
    confidences: Ints = field(default_factory=unset)
    is_still: Bools = field(default_factory=unset)
    is_familiar: Bools = field(default_factory=unset)

    # From the stages that follow the labels.
    smoothed: Ints = field(default_factory=unset)
    activities: Ints = field(default_factory=unset)
    changed: Bools = field(default_factory=unset)
    activity_seconds: Ints = field(default_factory=unset)
    episode_labels: Ints = field(default_factory=unset)

    assumed_rest: Bools = field(default_factory=unset)
    """Whether no device would have this row: see `models/assumed_rest.py`."""

    @classmethod
    def numbered(cls, count: int, **columns: Any) -> "Rows":
        """So many that follow each other in one stream, unless `columns` say otherwise."""
        zeros, no = np.zeros(count, np.int64), np.zeros(count, bool)
        usual = dict.fromkeys(("streams", "recordings", "lengths", "known_after", "labels"), zeros)
        flags = dict.fromkeys(("is_still", "is_familiar", "assumed_rest"), no)
        places = {"earlier": np.arange(count), "starts": np.zeros(count)}
        return cls(**{**usual, **flags, **places, **columns})

    @classmethod
    def joined(cls, several: Sequence["Rows"]) -> "Rows":
        if len(several) == 1:
            return several[0]
        columns = zip(*(vars(rows).values() for rows in several), strict=True)
        return cls(*map(np.concatenate, columns))

    def __len__(self) -> int:
        return len(self.streams)

    def take(self, chosen: Ints | Bools | slice) -> "Rows":
        return Rows(*(column[chosen] if len(column) else column for column in vars(self).values()))

    @property
    def decisions(self) -> Decisions:
        return Decisions(self.scores, self.shares, self.labels, self.confidences, self.features)

    def decided(self, decisions: Decisions) -> "Rows":
        """With these scores and labels, for the rows that are still open to a label."""
        is_open = self.labels >= 0
        return replace(
            self,
            scores=decisions.scores * is_open[:, None],
            shares=decisions.shares * is_open[:, None],
            labels=np.where(is_open, decisions.labels, self.labels),
            confidences=decisions.confidences * is_open,
        )

    def withheld(self, chosen: Bools) -> "Rows":
        """With no label for these rows."""
        return replace(
            self,
            labels=np.where(chosen & (self.labels >= 0), UNKNOWN, self.labels),
            confidences=np.where(chosen, 0, self.confidences),
        )

    def changes(self) -> "Rows":
        """Those at which the activity changes, labelled with the new one."""
        rows = self.take(self.changed)
        shares = rows.shares[np.arange(len(rows)), rows.activities]
        confidences = np.where(rows.activities == UNKNOWN, 0, shares)
        return replace(rows, labels=rows.activities, confidences=confidences)
