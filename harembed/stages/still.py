"""The still stage: a window with next to no motion is not measured any further.

It takes the features of one typical still window instead. So lessons, the test for unknown and
episodes need no case of their own, and the classifier's scores are known beforehand.
"""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field, Strict

from harembed.arrays import Bools, Int16s
from harembed.classifiers.decision import UNKNOWN
from harembed.columns import Column
from harembed.errors import InputError
from harembed.features.still import MOST_UNREST
from harembed.fields import Frozen, Index, Int16, require
from harembed.pipeline.cost import Bill, Cost, Form
from harembed.pipeline.plan import Plan
from harembed.pipeline.rows import Rows
from harembed.pipeline.shape import Shape
from harembed.pipeline.stage import Role, Stage, Step
from harembed_codegen.program import DECISION, Assign, Call, FeatureAt, Fragment, ScoreAt, Switch

UNREST = "gravity.unrest"
REMEDY = (
    "Name the class in which the device rests, merging several with --map; or leave out --still."
)

# Of each other class, at most this share may be taken for still.
_LOST = 0.005
# Motion well beyond that of the still class is the classifier's to judge.
_USUAL, _ROOM = 0.9, 1.5
_WAKING_LEVELS, _LEAST_WAKING = 4, 60


class Still(Frozen):
    """A window is still if this feature is under the level."""

    feature: Index
    level: Annotated[int, Strict(), Field(ge=1, le=MOST_UNREST)]
    typical: list[Int16]

    def check(self, features: int) -> None:
        require(len(self.typical) == features, f"the still window has not {features} features")
        require(self.typical[self.feature] < self.level, "the still window is not under its level")

    @property
    def waking(self) -> int:
        """How far one sample must stray to end a rest. A sensor's own are noisier than fed ones."""
        return max(_WAKING_LEVELS * self.level, _LEAST_WAKING)


@dataclass(frozen=True)
class StillStage(Stage):
    still: Still

    name = "still"
    role = Role.DECIDE
    excludes = ("quiet", "gestures")

    def start(self) -> Step:
        return self._take_typical

    def _take_typical(self, rows: Rows) -> Rows:
        is_still = rows.features[:, self.still.feature] < self.still.level
        typical = np.array(self.still.typical, np.int16)
        features = np.where(is_still[:, None], typical, rows.features)
        return replace(rows, features=features, is_still=is_still)

    def lower(self, plan: Plan) -> Fragment | None:
        """Its fragment lets the gyroscope sleep."""
        still, site, first = self.still, plan.site, {self.still.feature}
        test = Call("still", "is_still", (FeatureAt(still.feature), still.level))
        table = site.constants("still_features", "i16", still.typical, "Of a typical still window.")
        take = Call("still", "take_typical", (site.features, table, len(still.typical)))
        plan.measure_first(first, Switch(test, {0: plan.measure_rest(first), 1: [take]}))

        typical = np.array([still.typical], np.int16)
        opinion = plan.first_opinion(typical)
        scores = enumerate(opinion.scores[0].tolist())
        known = [Assign(ScoreAt(site.scores, label), score) for label, score in scores]
        plan.scoring, plan.at_once = [Switch(test, {1: known}, plan.scoring)], []
        if plan.withholding:  # Features from elsewhere may be still, yet not the typical ones.
            silence = Call("decision", "silence", (DECISION, int(opinion.labels[0])))
            is_withheld = plan.final_opinion(typical).labels[0] == UNKNOWN
            plan.withholding = [
                Switch(test, {0: plan.withholding}, [silence] if is_withheld else [])
            ]

        if plan.framing.axes(plan.features) == 3:
            return None
        values = {"feature": still.feature, "level": still.level, "waking": still.waking}
        return Fragment(self.name, values, functions=["gyro_may_sleep"])

    @staticmethod
    def cost(shape: Shape, form: Form) -> Bill:
        """Rounded up from real builds."""
        if not shape.still:
            return Bill()
        flash = 560 + 2 * len(shape.features) + 12 * shape.classes
        return Bill(Cost(flash, 16 + 8 * shape.classes, 300 + 20 * shape.framing.window))


def still_level(unrest: Int16s, labels: Column, label: int) -> int:
    """Some window of this label is under it."""
    of_label = labels.codes == label
    if not of_label.any():
        raise InputError(f"No window holds {labels.names[label]!r} alone. Give a smaller --window.")
    level = int(_ROOM * np.quantile(unrest[of_label], _USUAL)) + 1
    for other in np.unique(labels.codes[~of_label]):
        level = min(level, int(np.quantile(unrest[labels.codes == other], _LOST, method="lower")))
    if unrest[of_label].min() >= level:
        raise InputError(
            f"The class {labels.names[label]!r} is no calmer than the others, so stillness cannot "
            f"tell it. {REMEDY}"
        )
    return level


def fit_still(features: Int16s, feature: int, labels: Column, label: int, said: Bools) -> Still:
    """`said` are the rows that the model gives this label."""
    level = still_level(unrest := features[:, feature], labels, label)
    calm = features[(labels.codes == label) & said & (unrest < level)]
    if not len(calm):
        raise InputError(
            f"The classifier calls no still window {labels.names[label]!r}, so the still stage has "
            "no answer to copy. Allow it more features, leaves or budget; or leave out --still."
        )
    distances = (np.abs(calm - np.median(calm, axis=0)) / (calm.std(axis=0) + 1)).sum(axis=1)
    return Still(feature=feature, level=level, typical=calm[distances.argmin()].tolist())
