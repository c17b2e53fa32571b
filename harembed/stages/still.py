"""The still stage: a window with next to no motion is not measured any further.

It takes the features of one typical still window instead. So lessons, the test for unknown and
episodes need no case of their own, and the classifier's scores are known beforehand.
"""

from typing import Annotated

import numpy as np
from pydantic import Field, Strict

from harembed.arrays import Bools, Int16s
from harembed.classifiers.site import Site
from harembed.errors import InputError
from harembed.features.still import MOST_UNREST
from harembed.fields import Frozen, Index, Int16, require
from harembed.models.table import Column
from harembed_codegen.program import Call, FeatureAt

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

    def holds(self, features: Int16s) -> Bools:
        return np.asarray(features[:, self.feature] < self.level)

    @property
    def waking(self) -> int:
        """How far one sample must stray to end a rest. A sensor's own are noisier than fed ones."""
        return max(_WAKING_LEVELS * self.level, _LEAST_WAKING)

    def lower_test(self) -> Call:
        return Call("still", "is_still", (FeatureAt(self.feature), self.level))

    def lower_typical(self, site: Site) -> Call:
        typical = site.constants(
            "still_features", "i16", self.typical, "Of a typical still window."
        )
        return Call("still", "take_typical", (site.features, typical, len(self.typical)))


def still_level(unrest: Int16s, labels: Column, label: int) -> int:
    """Some window of this label is under it."""
    own = labels.codes == label
    level = int(_ROOM * np.quantile(unrest[own], _USUAL)) + 1
    for other in np.unique(labels.codes[~own]):
        level = min(level, int(np.quantile(unrest[labels.codes == other], _LOST, method="lower")))
    if unrest[own].min() >= level:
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
