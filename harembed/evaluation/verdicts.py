"""All that a model says of labelled windows: alone, by the tracker's vote, and by episode."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from harembed.arrays import Floats, Ints
from harembed.classifiers.decision import UNKNOWN
from harembed.classifiers.outputs import Outputs
from harembed.evaluation.predictions import Predictions
from harembed.models.model import Model
from harembed.models.table import FeatureTable


@dataclass(frozen=True)
class Spotted:
    """A gesture model's events. `pairs` has a row of truth and label for each hit, miss (label -1)
    and false event (truth -1). The other two have an entry for each mark of background."""

    pairs: Ints
    alarms: Ints
    background_s: Floats


@dataclass(frozen=True)
class Verdicts:
    """`voted` has a label per window; `episodes` a row of truth and label per recording."""

    predictions: Predictions
    voted: Ints
    episodes: Ints
    two_outputs: bool
    spotted: Spotted | None = None

    @classmethod
    def of(cls, model: Model, table: FeatureTable, classes: Sequence[str] = ()) -> "Verdicts":
        decisions = model.decide(table.columns(model.features))
        predictions = Predictions.of(model, table, classes, decisions)
        places = model.labels_among(predictions.classes)
        truth = table.labels.codes_in(predictions.classes)
        voted, episodes = np.zeros(len(table), dtype=np.int64), []
        for rows in table.episodes():
            windows = decisions.labels[rows].tolist(), decisions.confidences[rows].tolist()
            voted[rows] = [event.smoothed for event in map(model.tracker().track, *windows)]
            episode = model.episode()
            episode.add(decisions, rows)
            episodes.append((truth[rows[0]], places[episode.label()]))
        two_outputs = isinstance(model.classifier, Outputs)
        return cls(predictions, places[voted], np.array(episodes), two_outputs)

    def with_unknown_as(self, label: int) -> "Verdicts":
        def named(labels: Ints) -> Ints:
            return np.where(labels == UNKNOWN, label, labels)

        predictions = replace(self.predictions, labels=named(self.predictions.labels))
        return Verdicts(predictions, named(self.voted), named(self.episodes), self.two_outputs)
