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
from harembed.pipeline.rows import Rows
from harembed.pipeline.runner import Runner
from harembed.pipeline.stage import Role


@dataclass(frozen=True)
class Events:
    """Of a model that gives them. `pairs` has a row of truth and label for each hit, miss (label
    -1) and false event (truth -1). The other two have an entry for each mark of background."""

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
    windows_s: Floats
    """How long each window lasts."""
    events: Events | None = None

    @classmethod
    def of(cls, model: Model, table: FeatureTable, classes: Sequence[str] = ()) -> "Verdicts":
        """Windows with no label go through the tracker too, and are then left out."""
        features = table.columns(model.features)
        rows = Rows.numbered(len(table), features=features, recordings=_unbroken_runs(table))
        rows = Runner(model.stages(Role.DECIDE, Role.TRACK)).take(rows).take(table.is_labelled)
        table = table.labelled()
        predictions = Predictions.of(model, rows.decisions, table.origins, classes)
        places = model.labels_among(predictions.classes)
        truth, episodes = table.labels.codes_in(predictions.classes), []
        for members in table.episodes():
            episode = model.episode()
            episode.add(rows.decisions, members)
            episodes.append((truth[members[0]], places[episode.label()]))
        two_outputs = isinstance(model.classifier, Outputs)
        windows_s = np.full(len(table), model.framing.span / model.rate_hz)
        return cls(predictions, places[rows.smoothed], np.array(episodes), two_outputs, windows_s)

    def with_unknown_as(self, label: int) -> "Verdicts":
        def named(labels: Ints) -> Ints:
            return np.where(labels == UNKNOWN, label, labels)

        predictions = replace(self.predictions, labels=named(self.predictions.labels))
        voted, episodes = named(self.voted), named(self.episodes)
        return Verdicts(predictions, voted, episodes, self.two_outputs, self.windows_s)


def _unbroken_runs(table: FeatureTable) -> Ints:
    """A number for each. A fold may hold out pieces of a recording, and a leap from one label's
    piece to another's is no change that a tracker could have followed."""
    columns = table.subjects, table.recordings, table.labels
    subject, recording, label = (np.diff(column.codes, prepend=-1) != 0 for column in columns)
    leaps = np.diff(table.earlier, prepend=-1) != 1
    return np.cumsum(subject | recording | (leaps & label))
