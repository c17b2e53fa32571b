"""For one class: the features by which other motion is told from it.

There is no other class to select them by, so they are a fixed description of the motion.
"""

import numpy as np

from harembed.arrays import Ints
from harembed.classifiers.kind import Fit
from harembed.classifiers.linear import Linear
from harembed.models.table import FeatureTable
from harembed.training.classifier_settings import DEFAULT_FEATURES, ClassifierSettings

# The most telling first: how strong the motion is, how fast, how it is tilted, and its shape.
_KERNELS = ("log_mean", "log_std", "log_mobility", "tilt", "log_kurtosis", "skewness", "log_band")
_BANDS_OF = ("vertical", "horizontal", "gyro_smv", "acc_smv")


def described_by(table: FeatureTable, wanted: ClassifierSettings, offered: Ints) -> Ints:
    def rank(column: int) -> tuple[int, ...]:
        feature = table.features[column]
        kernel, channel = feature.kernel, feature.channel
        place = _KERNELS.index(kernel) if kernel in _KERNELS else len(_KERNELS)
        if kernel != "log_band":
            return (place,)
        # The lowest bands are of one bin each, and so are the noisiest.
        return (place + 2 * (channel not in _BANDS_OF), -feature.parameters[0])

    count = wanted.fixed_count(len(offered)) or wanted.max_features or DEFAULT_FEATURES
    return np.sort(sorted(offered.tolist(), key=rank)[:count])


def only_class(columns: Ints) -> Fit:
    """A classifier that always says so. The limits for unknown windows do the work."""
    always = Linear(weights=[[0] * len(columns)], biases=[0], shift=8)
    return Fit(always, columns, lambda values: np.ones((len(values), 1)))
