"""A neural network with one hidden layer."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, Strict

from harembed.arrays import Floats, Int16s, Ints
from harembed.classifiers.base import OddsClassifier
from harembed.classifiers.decision import Decisions
from harembed.classifiers.kind import Fit, Hyperparameters, Kind
from harembed.classifiers.linear import Layer, Linear, layers_work, quantise_layer, quantise_linear
from harembed.classifiers.site import Site
from harembed.fields import check_limit
from harembed.limits import MAX_HIDDEN
from harembed_codegen.program import Array, Call, Step

# It takes about so many steps at each pace, however much data there is. Slow ones let it settle.
_STAGES = (750, 0.005), (250, 0.0007)
_BATCH = 200
_PENALTY = 0.003
_HIDDEN_BITS = 8


class Network(OddsClassifier):
    """One hidden layer, whose sums / 2^hidden_shift are kept within 0 to 32767; then `output`."""

    kind: Literal["network"] = "network"
    hidden: Layer
    hidden_shift: Annotated[int, Strict(), Field(ge=0, le=30)]
    output: Linear

    def fraction_bits(self) -> int:
        return self.output.shift

    def first_weights(self, features: int) -> Ints:
        return np.array(self.hidden.weights)

    def check(self, features: int, classes: int) -> None:
        units = len(self.hidden.biases)
        check_limit(units, "hidden units", MAX_HIDDEN)
        self.hidden.check_shape(features, units)
        self.output.check(units, classes)

    def decide(self, features: Int16s, classes: int) -> Decisions:
        hidden = np.clip(self.hidden.sums(features) >> self.hidden_shift, 0, 32767)
        return self.output.decide(hidden.astype(np.int16), classes)

    def describe(self) -> str:
        return f"network of {len(self.hidden.biases)} hidden units"

    def lower_scores(self, site: Site) -> Iterator[Step]:
        units = len(self.hidden.biases)
        sums = Array(f"{site.prefix}sums", "i32", units)
        hidden = Array(f"{site.prefix}hidden", "i16", units)
        yield from self.hidden.lower_sums(site, "hidden", None, sums, "a hidden unit's sum")
        yield Call("linear", "rectify", (hidden, sums, units, self.hidden_shift))
        yield from self.output.lower_scores(site, hidden)


def _fit(how: Hyperparameters, values: Int16s, labels: Ints, seed: int) -> Fit:
    from sklearn.neural_network import MLPClassifier
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler
    from sklearn.utils.class_weight import compute_sample_weight

    batch, scaler = min(_BATCH, len(labels)), StandardScaler().fit(values)
    perceptron = MLPClassifier(
        (how.hidden,), alpha=_PENALTY * batch, batch_size=batch, random_state=seed, warm_start=True
    )
    weights = compute_sample_weight(how.class_weight, labels)
    for steps, pace in _STAGES:
        epochs = math.ceil(steps / math.ceil(len(labels) / batch))
        perceptron.set_params(learning_rate_init=pace, max_iter=epochs)
        perceptron.fit(scaler.transform(values), labels, sample_weight=weights)
    pipeline = make_pipeline(scaler, perceptron)
    network = _quantise(perceptron, scaler.mean_, scaler.scale_)
    return Fit(network, np.arange(values.shape[1]), pipeline.predict_proba, pipeline)


def _quantise(estimator: Any, centre: Floats, scale: Floats) -> Network:
    """From a perceptron with one hidden layer, fitted on (features - centre) / scale."""
    weights = estimator.coefs_[0].T / scale
    biases = estimator.intercepts_[0] - weights @ centre
    # Halving a hidden layer that does not fit must be made good in the next.
    gain = 2.0**_HIDDEN_BITS
    while not (fitted := quantise_layer(weights * gain, biases * gain, centre, range(23))):
        gain /= 2
    hidden, shift = fitted
    typical = np.maximum(estimator.intercepts_[0], 0) * gain
    output = quantise_linear(estimator.coefs_[1].T / gain, estimator.intercepts_[1], typical)
    return Network(hidden=hidden, hidden_shift=shift, output=output)


NETWORK = Kind(
    "network",
    Network,
    _fit,
    methods=("balanced",),
    sizes={"hidden": 32},
    work=layers_work,
    layout="table",
    teachable=True,
    ladder=[{"hidden": units} for units in (32, 24, 16, 8)],
)
