"""Cross-validation: each window is labelled by a model that never saw it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from harembed.arrays import Ints
from harembed.classifiers.decision import QUIET
from harembed.columns import joined
from harembed.errors import listing
from harembed.evaluation.folds import Fold, Split, alone_in, unlearnt
from harembed.evaluation.predictions import Predictions
from harembed.evaluation.scores import Scores, macro_f1, score
from harembed.evaluation.uncertainty import counts_by
from harembed.evaluation.verdicts import Verdicts
from harembed.models.model import Model
from harembed.models.table import FeatureTable
from harembed.progress import track
from harembed.recordings.recording import Dataset

_SAME_PEOPLE = "The same people are in training, so the score is optimistic for others."
_SPLITS = {
    "recording": f"by recording. {_SAME_PEOPLE}",
    "time": "blocks of time that share no window. The score is optimistic: it does not prove that "
    "the model works on another day, mounting, machine or person.",
    "window": f"of windows that overlap. {_SAME_PEOPLE}",
    "random": f"of windows that overlap. {_SAME_PEOPLE}",
}


@dataclass(frozen=True)
class CrossvalScores(Scores):
    """`float_macro_f1` is that of the same models before quantising. `caveats` says why the split
    was chosen, and what it does not prove."""

    split: Split
    folds: int
    optimistic: bool
    float_macro_f1: float
    caveats: list[str] = field(default_factory=list, kw_only=True)


@dataclass(frozen=True)
class Outcome:
    fold: Fold
    model: Model
    verdicts: Verdicts
    float_labels: Ints

    @property
    def predictions(self) -> Predictions:
        return self.verdicts.predictions

    def held_out(self, dataset: Dataset) -> Dataset:
        """The recordings of which the fold holds out anything."""
        wholes = (whole for whole in dataset.wholes if any(map(self.fold.holds, whole.parts)))
        return Dataset((part for whole in wholes for part in whole.parts), dataset.layout)


def collected(outcomes: Iterable[Outcome], folds: Sequence[Fold]) -> list[Outcome]:
    return list(track(outcomes, f"Folds by {folds[0].split}", len(folds)))


def caveats(table: FeatureTable, folds: Sequence[Fold], asked: Split | None) -> list[str]:
    """Why the folds are as they are, and what a score on them does not prove."""
    split, found = folds[0].split, []
    lone = alone_in(table, "subject") if len(table.subjects.names) > 1 else []
    if lone:
        remedy = (
            "" if asked else " To score the rest on new people, give --split subject or --only."
        )
        found.append(
            f"Only one subject has {listing(lone)}, which cannot be tested on another.{remedy}"
        )
    if split in _SPLITS:
        cause = f"With {listing(lone)} among the classes" if lone else "With only one subject"
        if split == "time" and (single := alone_in(table, "recording")):
            every = len(single) == len(table.labels.names)
            cause = f"With only one recording of {'each class' if every else listing(single)}"
        why = "The" if asked else f"{cause}, the"
        found.append(f"{why} folds are {_SPLITS[split]}")
    if lost := [name for name in unlearnt(table, folds) if name not in lone or split != "subject"]:
        found.append(
            f"A fold had nothing of {listing(lost)} to learn from, which lowers the score."
        )
    return found


def counts_by_fold(outcomes: Sequence[Outcome]) -> Ints:
    predictions = joined([outcome.predictions for outcome in outcomes])
    folds = np.repeat(np.arange(len(outcomes)), [len(outcome.predictions) for outcome in outcomes])
    truth, heard = predictions.truth.codes_in(predictions.classes), predictions.labels != QUIET
    counted = folds[heard], truth[heard], predictions.labels[heard]
    return counts_by(*counted, len(predictions.classes))


def summarise(outcomes: Sequence[Outcome]) -> CrossvalScores:
    verdicts = joined([outcome.verdicts for outcome in outcomes])
    predictions = verdicts.predictions
    heard = predictions.labels != QUIET
    truth = predictions.truth.codes_in(predictions.classes)[heard]
    float_labels = np.concatenate([outcome.float_labels for outcome in outcomes])[heard]
    split = outcomes[0].fold.split
    return CrossvalScores(
        **vars(score(verdicts)),
        split=split,
        folds=len(outcomes),
        optimistic=split in _SPLITS,
        float_macro_f1=macro_f1(truth, float_labels, len(predictions.classes)),
    )
