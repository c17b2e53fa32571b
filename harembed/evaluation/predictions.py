"""A model's labels for the windows of some recordings."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from harembed.arrays import Bools, Floats, Ints
from harembed.classifiers.decision import CERTAIN, Decisions, label_names
from harembed.columns import Column
from harembed.models.model import Model
from harembed.models.origins import Origins


@dataclass(frozen=True)
class Predictions:
    """One entry per window. Public: `classes`, `labels` (indices into it), `confidences` (0 to
    255), `starts_s`, `durations_s`, `assumed_rest` and `to_frame`."""

    classes: tuple[str, ...]
    labels: Ints
    confidences: Ints
    shares: Ints
    truth: Column
    subjects: Column
    recordings: Column
    starts_s: Floats
    sources: Column
    durations_s: Floats | None = None
    """Of a gesture model, whose entries are events."""
    assumed_rest: Bools | None = None
    """Of such events: those that a device would miss, as they are found only by assuming that the
    sensor rested before and after the recording."""

    @classmethod
    def of(
        cls, model: Model, decided: Decisions, origins: Origins, classes: Sequence[str] = ()
    ) -> "Predictions":
        """`classes` may add some that the model never saw in training."""
        classes = tuple(classes or model.classes)
        places = model.labels_among(classes)
        shares = np.zeros((len(decided.labels), len(classes)), dtype=np.int16)
        shares[:, places[:-2]] = decided.shares
        return cls(classes, places[decided.labels], decided.confidences, shares, *origins)

    def __len__(self) -> int:
        return len(self.labels)

    def to_frame(self, guarded: bool = False) -> pl.DataFrame:
        """The columns of `harembed predict`. `guarded` keeps text from becoming a formula."""
        labels = Column(label_names(self.classes), self.labels % (len(self.classes) + 2))
        columns = {
            "recording": self.recordings.series(guarded),
            "start_s": self.starts_s,
            "label": labels.series(guarded),
            "confidence": self.confidences / CERTAIN,
        }
        if self.durations_s is not None and self.assumed_rest is not None:
            columns["duration_s"] = self.durations_s
            columns["assumed_rest"] = self.assumed_rest.astype(np.int64)
        return pl.DataFrame(columns)


class JudgedPredictions(Predictions):
    """Of the windows that were scored."""

    def to_frame(self, guarded: bool = False) -> pl.DataFrame:
        """With each window's true label and subject too."""
        known = {"truth": self.truth.series(guarded), "subject": self.subjects.series(guarded)}
        return super().to_frame(guarded).with_columns(**known)
