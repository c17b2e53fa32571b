"""Gaussian naive Bayes."""

from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from harembed.arrays import Int16s, Ints
from harembed.classifiers.base import OddsClassifier
from harembed.classifiers.decision import Decisions, decide_odds
from harembed.classifiers.kind import Fit, Hyperparameters, Kind
from harembed.classifiers.site import Site, flat
from harembed.fields import Index, Int16, Int32, check_limit, require
from harembed_codegen.program import Call, Step

_MOST_FEATURES = 1024
_MOST_DEVIATIONS = 1024
_SHIFT = 10
# The square of (difference * scale / 2^11) is then the Gaussian's exponent, in bits and Q10.
_SCALE = 65536 * np.sqrt(1 / (2 * np.log(2)))


class Bayes(OddsClassifier):
    """A class's log2 odds are its bias less the squared, scaled distances from its centre."""

    kind: Literal["bayes"] = "bayes"
    centres: list[list[Int16]]
    scales: list[list[Index]]
    biases: list[Annotated[Int32, Field(ge=-(2**29), le=2**29)]]

    def fraction_bits(self) -> int:
        return _SHIFT

    def check(self, features: int, classes: int) -> None:
        check_limit(features, "features for naive Bayes", _MOST_FEATURES)
        require(
            len(self.centres) == len(self.scales) == len(self.biases) == classes
            and all(len(row) == features for row in (*self.centres, *self.scales)),
            f"the centres and scales are not {classes} rows of {features}",
        )

    def decide(self, features: Int16s, classes: int) -> Decisions:
        scores = np.empty((len(features), classes), dtype=np.int64)
        for label, (centre, scale) in enumerate(zip(self.centres, self.scales, strict=True)):
            scaled = (np.abs(features - np.array(centre)) * scale) >> 11
            deviations = np.minimum(scaled, _MOST_DEVIATIONS)
            scores[:, label] = self.biases[label] - (deviations * deviations).sum(axis=1)
        return decide_odds(scores, _SHIFT)

    def describe(self) -> str:
        return "naive Bayes model"

    def lower_scores(self, site: Site) -> Iterator[Step]:
        inputs = yield from site.gathered()
        rows, likewise = (
            "A row per class, a column per feature.",
            "Likewise: about 2^16 / the deviation.",
        )
        tables = (
            site.constants("means", "i16", flat(self.centres), rows),
            site.constants("sharpness", "u16", flat(self.scales), likewise),
            site.constants("priors", "i32", self.biases, "One per class."),
        )
        arguments = site.scores, site.scores.length, inputs, inputs.length, *tables
        yield Call("bayes", "bayes_scores", arguments)


def _fit(how: Hyperparameters, values: Int16s, labels: Ints, _seed: int) -> Fit:
    from sklearn.naive_bayes import GaussianNB

    estimator = GaussianNB(priors=how.priors(labels)).fit(values.astype(np.float64), labels)
    estimator.var_ = np.maximum(estimator.var_, 1)  # Features are whole numbers.
    scales = np.clip(np.rint(_SCALE / np.sqrt(estimator.var_)), 1, 65535)
    biases = (np.log2(estimator.class_prior_) + np.log2(scales).sum(axis=1)) * 2**_SHIFT
    bayes = Bayes(
        centres=np.rint(estimator.theta_).astype(int).tolist(),
        scales=scales.astype(int).tolist(),
        biases=np.rint(biases - biases.max()).astype(int).tolist(),
    )
    return Fit(bayes, np.arange(values.shape[1]), estimator.predict_proba, estimator)


BAYES = Kind("bayes", Bayes, _fit, methods=("balanced",))
