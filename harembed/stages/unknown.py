"""Withholds the label of a window that is in doubt, or unlike those its class was trained on."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from harembed.arrays import Floats, Int16s, Ints
from harembed.classifiers.kind import Work
from harembed.classifiers.site import flat
from harembed.fields import Byte, Frozen, Index, Int16, Int32, require
from harembed.pipeline.cost import Bill, Form
from harembed.pipeline.plan import Plan
from harembed.pipeline.rows import Rows
from harembed.pipeline.shape import Shape
from harembed.pipeline.stage import Role, Stage, Step
from harembed.stages.classifier import bill_for
from harembed_codegen.program import DECISION, Call, FeatureAt

VIGOUR = "linear_smv.log_mean"

_MOST_DEVIATIONS = 128
CALIBRATION_FOLDS = 5
# Of a class's windows from people who did not shape it, this share is to be within its limit.
_ACCEPTED = 0.97
# This share of the most vigorous class is to be within the limit on vigour.
_CALM_ENOUGH = 0.975
_LEAST_CONFIDENCE = 0.4
_DETECTOR_ROOM = 2


class Vigour(Frozen):
    """Faster motion of a known shape differs in few features, and a sum over all would miss it."""

    feature: Index
    limit: Int16


class Novelty(Frozen):
    """Per class: each feature's mean, 2^16 over its deviation, and the largest distance allowed."""

    least_confidence: Byte
    centres: list[list[Int16]]
    scales: list[list[Index]]
    limits: list[Annotated[Int32, Field(ge=0)]]
    vigour: Vigour | None = None

    def check(self, features: int, classes: int) -> None:
        require(
            len(self.centres) == len(self.scales) == len(self.limits) == classes
            and all(len(row) == features for row in (*self.centres, *self.scales)),
            f"the tables for unknown windows are not {classes} rows of {features}",
        )


@dataclass(frozen=True)
class UnknownStage(Stage):
    novelty: Novelty

    name = "unknown"
    role = Role.DECIDE

    def start(self) -> Step:
        return self._reject

    def _reject(self, rows: Rows) -> Rows:
        novelty, labels = self.novelty, np.maximum(rows.labels, 0)
        centres, scales, limits = (
            np.array(table)[labels] for table in (novelty.centres, novelty.scales, novelty.limits)
        )
        is_far = _distances(rows.features, centres, scales) > limits
        is_unknown = is_far | (rows.confidences < novelty.least_confidence)
        if novelty.vigour:
            is_unknown |= rows.features[:, novelty.vigour.feature] > novelty.vigour.limit
        return rows.withheld(is_unknown & ~rows.is_familiar)

    def lower(self, plan: Plan) -> None:
        novelty, site, rows = self.novelty, plan.site, "A row per class, a column per feature"
        tables = (
            site.constants(
                "centres", "i16", flat(novelty.centres), f"{rows}: the mean in training."
            ),
            site.constants("scales", "u16", flat(novelty.scales), f"{rows}: 2^16 / the deviation."),
            site.constants(
                "limits", "i32", novelty.limits, "The largest distance within each class."
            ),
        )
        features = site.features, site.features.length
        steps = [
            Call("novelty", "reject", (DECISION, *features, *tables, novelty.least_confidence))
        ]
        if vigour := novelty.vigour:
            arguments = DECISION, FeatureAt(vigour.feature), vigour.limit
            steps.append(Call("novelty", "reject_above", arguments))
        plan.withholding = [*steps, *plan.withholding]

    @staticmethod
    def cost(shape: Shape, form: Form) -> Bill:
        if not shape.unknown:
            return Bill()
        count = len(shape.features)
        return bill_for(Work(4 * shape.classes * (count + 1), {"distances": count}), shape)


def _distances(features: Int16s, centres: Ints, scales: Ints) -> Ints:
    """Squared deviations in Q4, each capped at 8 so that no single feature decides."""
    deviations = np.minimum((np.abs(features - centres) * scales) >> 12, _MOST_DEVIATIONS)
    return np.asarray((deviations * deviations).sum(axis=1))


def fit_novelty(features: Int16s, labels: Ints, groups: Ints, vigour: int | None) -> Novelty:
    """Limits come from distances between `groups`: to a class as other people perform it, or as it
    is at other times. `vigour` is the column of that feature; a single class needs none."""
    classes = range(labels.max() + 1)
    shapes = [_shape(features[labels == label]) for label in classes]
    limit = _limit if len(classes) > 1 else _detector_limit
    return Novelty(
        least_confidence=round(255 * min(_LEAST_CONFIDENCE, 2 / len(classes))),
        centres=[centre.tolist() for centre, _ in shapes],
        scales=[scale.tolist() for _, scale in shapes],
        limits=[limit(features[labels == label], groups[labels == label]) for label in classes],
        vigour=None if vigour is None else _vigour(features[:, vigour], labels, vigour),
    )


def _vigour(values: Int16s, labels: Ints, column: int) -> Vigour:
    most = max(np.quantile(values[labels == label], _CALM_ENOUGH) for label in np.unique(labels))
    return Vigour(feature=column, limit=int(most))


def _shape(features: Int16s) -> tuple[Ints, Ints]:
    spread: Floats = np.maximum(features.std(axis=0), 2)
    return np.rint(features.mean(axis=0)).astype(np.int64), np.rint(65536 / spread).astype(np.int64)


def _limit(features: Int16s, groups: Ints) -> int:
    return int(np.quantile(np.concatenate(_held_out(features, groups)), _ACCEPTED))


def _detector_limit(features: Int16s, groups: Ints) -> int:
    """Each rejection is an alarm, so this leaves more room. A group that is unlike the others has
    already widened the class, and must not set the limit too: all would then be accepted."""
    usual = np.median([np.quantile(fold, _ACCEPTED) for fold in _held_out(features, groups)])
    seen = np.quantile(_distances(features, *_shape(features)), _ACCEPTED)
    return int(_DETECTOR_ROOM * max(usual, seen))


def _held_out(features: Int16s, groups: Ints) -> list[Ints]:
    """For each fold, its distances to the class as the other folds shape it."""
    folds = np.unique(groups, return_inverse=True)[1] % CALIBRATION_FOLDS
    return [
        _distances(features[folds == fold], *_shape(features[(folds != fold) | (folds.max() == 0)]))
        for fold in np.unique(folds)
    ]
