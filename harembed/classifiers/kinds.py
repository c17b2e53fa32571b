"""Every choice of `--model`, by name."""

from harembed.arrays import Int16s, Ints
from harembed.classifiers.blend import BLEND
from harembed.classifiers.kind import Fit, Hyperparameters, reproducibly
from harembed.classifiers.single import SINGLE_KINDS

KINDS = {kind.name: kind for kind in (*SINGLE_KINDS, BLEND)}
DEFAULT_KIND = BLEND.name


def fit(how: Hyperparameters, values: Int16s, labels: Ints, seed: int) -> Fit:
    with reproducibly():
        return KINDS[how.kind].fit(how, values, labels, seed)
