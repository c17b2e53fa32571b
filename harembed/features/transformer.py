"""The features as a scikit-learn transformer."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from harembed.arrays import Int16s
from harembed.features.candidates import ChannelSet, Orientation, candidates
from harembed.features.extract import extract
from harembed.features.feature import Feature, needs_gyro
from harembed.framing.shapes import as_windows


class FeatureTransformer(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Turns windows of counts, shape (windows, samples, 3 or 6), into the device's int16 features.

    `features` names the columns. Without it they are all that training would choose from, for the
    given `orientation` and `channels`. Fitting reads only the shape of the windows.
    """

    def __init__(
        self,
        features: Sequence[str] | None = None,
        orientation: Orientation = "free",
        channels: ChannelSet = "all",
    ) -> None:
        self.features = features
        self.orientation = orientation
        self.channels = channels

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        _, self.window_, axes = as_windows(X).shape
        self.features_ = (
            candidates(self.window_, axes == 6, self.orientation, self.channels)
            if self.features is None
            else [Feature.parse(name, self.window_) for name in self.features]
        )
        return self

    def transform(self, X: ArrayLike) -> Int16s:
        check_is_fitted(self)
        return extract(as_windows(X, self.window_, needs_gyro(self.features_)), self.features_)

    def get_feature_names_out(self, input_features: object = None) -> NDArray[np.object_]:
        check_is_fitted(self)
        return np.array([str(feature) for feature in self.features_], dtype=object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = False
        tags.input_tags.three_d_array = True
        tags.transformer_tags.preserves_dtype = []
        return tags
