"""Classifiers that weigh the features: logistic regression, a linear SVM and LDA."""

from collections.abc import Iterator
from typing import Any, Literal

import numpy as np
import scipy

from harembed.arrays import Floats, Int16s, Ints
from harembed.classifiers.base import OddsClassifier
from harembed.classifiers.decision import Decisions, decide_odds
from harembed.classifiers.kind import Fit, Hyperparameters, Kind, Work
from harembed.classifiers.site import Layout, Site, flat, place
from harembed.errors import InputError
from harembed.fields import Frozen, Int16, Int32, Shift, require
from harembed_codegen.program import Array, Assign, Call, Step, SumFunction

# Per window, so that a penalty means the same for any amount of data.
_LOGISTIC_PENALTY = 0.002
# Up to this size, code takes less flash on a Cortex-M than a table and the loop that reads it.
_WEIGHTS_AS_CODE = 16
# Beyond this, code is no longer for reading, and takes over 40 KB.
_MOST_READABLE_WEIGHTS = 4096
_LEAST_FAST_INPUTS, _LEAST_FAST_WEIGHTS = 16, 256


def worst_sums(weights: Ints, biases: Ints) -> Ints:
    """The largest size that each row's sum can reach on int16 inputs."""
    return np.asarray(np.abs(biases) + 32768 * np.abs(weights).sum(axis=1))


class Layer(Frozen):
    """One row of weights and one bias per output."""

    weights: list[list[Int16]]
    biases: list[Int32]

    def check_shape(self, inputs: int, outputs: int) -> None:
        require(
            len(self.weights) == len(self.biases) == outputs > 0
            and all(len(row) == inputs for row in self.weights),
            f"the weights are not {outputs} rows of {inputs}, with a bias each",
        )
        worst = worst_sums(np.array(self.weights), np.array(self.biases))
        require(worst.max() < 2**31, "the weights could overflow the limit of a 32-bit sum")

    def sums(self, inputs: Ints) -> Ints:
        # Doubles hold these sums exactly, and multiply much faster than integers.
        products = inputs.astype(np.float64) @ np.array(self.weights, dtype=np.float64).T
        return np.asarray(products.astype(np.int64) + np.array(self.biases))

    def lower_sums(
        self, site: Site, name: str, inputs: Array | None, sums: Array, unit: str
    ) -> Iterator[Step]:
        """Without `inputs`, the layer reads the classifier's features."""
        weights = flat(self.weights)
        if _is_code(site.layout, len(weights)):
            reads = () if inputs else site.inputs, inputs
            for row, (factors, bias) in enumerate(zip(self.weights, self.biases, strict=True)):
                function = f"{site.prefix}{name}_{row}"
                total = SumFunction(function, f"Returns {unit}.", factors, bias, *reads)
                yield Assign(place(sums, row), total)
            return
        inputs = inputs or (yield from site.gathered())
        rows = f"A row of weights per output: {unit}."
        tables = (
            site.constants(f"{name}_weights", "i16", weights, rows),
            site.constants(f"{name}_biases", "i32", self.biases, "One per row."),
        )
        kernel = (
            "fast_scores" if _is_fast(site.layout, inputs.length, sums.length) else "linear_scores"
        )
        yield Call("linear", kernel, (sums, sums.length, inputs, inputs.length, *tables))


def _is_code(layout: Layout, weights: int) -> bool:
    return layout == "code" or (layout == "auto" and weights <= _WEIGHTS_AS_CODE)


def _is_fast(layout: Layout, inputs: int, outputs: int) -> bool:
    """Whether a table gets the kernel that takes more flash and fewer instructions."""
    is_large = inputs >= _LEAST_FAST_INPUTS and inputs * outputs >= _LEAST_FAST_WEIGHTS
    return layout == "table" and is_large and inputs % 2 == 0


class Linear(Layer, OddsClassifier):
    """Each class's sum is its log2 odds, with `shift` fractional bits."""

    kind: Literal["linear"] = "linear"
    shift: Shift

    def check(self, features: int, classes: int) -> None:
        self.check_shape(features, classes)

    def decide(self, features: Int16s, classes: int) -> Decisions:
        return decide_odds(self.sums(features), self.shift)

    def describe(self) -> str:
        return "linear model"

    def suits_code(self) -> bool:
        return int(np.count_nonzero(self.weights)) <= _MOST_READABLE_WEIGHTS

    def fraction_bits(self) -> int:
        return self.shift

    def first_weights(self, features: int) -> Ints:
        weights = np.array(self.weights)  # What all classes share tells none apart.
        return np.asarray(len(weights) * weights - weights.sum(axis=0))

    def lower_scores(self, site: Site, inputs: Array | None = None) -> Iterator[Step]:
        unit = f"log2 odds times 2^{self.shift}"
        return self.lower_sums(site, "score", inputs, site.scores, unit)


def quantise_layer(
    weights: Floats, biases: Floats, centre: Floats, shifts: range
) -> tuple[Layer, int] | None:
    """The layer times 2^shift, for the largest shift at which no input can overflow a sum.

    The biases absorb the rounding of the weights for inputs at `centre`.
    """
    for shift in reversed(shifts):
        whole = np.rint(weights * 2.0**shift).astype(np.int64)
        offsets = np.rint((biases + weights @ centre) * 2.0**shift - whole @ centre).astype(
            np.int64
        )
        if np.abs(whole).max() <= 32767 and worst_sums(whole, offsets).max() < 2**31:
            return Layer(weights=whole.tolist(), biases=offsets.tolist()), shift
    return None


def _row_per_class(weights: Floats, biases: Floats) -> tuple[Floats, Floats]:
    """With two classes, scikit-learn has one margin: that of the second."""
    if len(weights) > 1:
        return weights, biases
    return np.vstack([-weights, weights]) / 2, np.hstack([-biases, biases]) / 2


def quantise_linear(weights: Floats, biases: Floats, centre: Floats) -> Linear:
    """From natural log odds on raw features: a row per class, or one for the second of two."""
    weights, biases = _row_per_class(weights, biases)
    gain = 1 / np.log(2)
    while not (fitted := quantise_layer(weights * gain, biases * gain, centre, range(8, 25))):
        gain /= 2  # This keeps the labels, and only lowers the confidence.
    layer, shift = fitted
    return Linear(weights=layer.weights, biases=layer.biases, shift=shift)


def _fit(how: Hyperparameters, estimator: Any, values: Int16s, labels: Ints) -> Fit:
    """Features with no weight are dropped. Margins count as log odds."""
    centre, scale = how.scaling(values)
    estimator.fit((values - centre) / scale, labels)
    parts = getattr(estimator, "estimators_", [estimator])
    scaled = np.vstack([part.coef_ for part in parts])
    weights = scaled / scale
    biases = np.hstack([part.intercept_ for part in parts]) - weights @ centre
    weights, biases = _row_per_class(weights, biases)
    used = np.flatnonzero(weights.any(axis=0)) if weights.any() else np.zeros(1, dtype=np.int64)
    linear = quantise_linear(weights[:, used], biases, centre[used])
    softmax = scipy.special.softmax
    return Fit(linear, used, lambda rows: softmax(rows @ weights.T + biases, 1), estimator, scaled)


def _logistic(how: Hyperparameters, values: Int16s, labels: Ints, seed: int) -> Fit:
    """With a `penalty`, one class against the rest; otherwise softmax."""
    from sklearn.linear_model import LogisticRegression
    from sklearn.multiclass import OneVsRestClassifier

    c = how.c[0] if how.c else 1 / (_LOGISTIC_PENALTY * len(labels))
    logistic = LogisticRegression(C=c, class_weight=how.class_weight, max_iter=300)
    if how.penalty == "l1":
        logistic.set_params(solver="liblinear", l1_ratio=1, tol=0.01, random_state=seed)
    return _fit(how, OneVsRestClassifier(logistic) if how.penalty else logistic, values, labels)


def _svm(how: Hyperparameters, values: Int16s, labels: Ints, seed: int) -> Fit:
    from sklearn.svm import LinearSVC

    svm = LinearSVC(C=how.c[0] if how.c else 1, class_weight=how.class_weight, random_state=seed)
    return _fit(how, svm, values, labels)


def has_spread(labels: Ints) -> bool:
    return len(labels) > len(np.unique(labels))


def _lda(how: Hyperparameters, values: Int16s, labels: Ints, _seed: int) -> Fit:
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    if not has_spread(labels):
        raise InputError(
            "A linear discriminant needs more than one window of some class. Record for longer, "
            "or choose another --model."
        )
    # A little shrinkage keeps features that repeat each other from blowing up the weights.
    lda = LinearDiscriminantAnalysis("lsqr", shrinkage=1e-3, priors=how.priors(labels))
    return _fit(how, lda, values, labels)


def layers_work(how: Hyperparameters, features: int, classes: int, layout: Layout) -> Work:
    last = _layer_work(how.hidden or features, classes, layout)
    if not how.hidden:
        return last
    units = Work(0, {"hidden units": how.hidden})
    return _layer_work(features, how.hidden, layout).plus(units).plus(last)


def _layer_work(inputs: int, outputs: int, layout: Layout) -> Work:
    weights = inputs * outputs
    if _is_code(layout, weights):
        printed = {"printed products": weights, "printed sums": outputs}
        return Work(0, printed, printed)
    terms = {"products": weights, "sums": outputs}
    if _is_fast(layout, inputs, outputs):  # It carries the plain kernel too.
        terms = {"products": 0, "sums": 0, "fast products": weights, "fast sums": outputs}
    return Work(2 * weights + 4 * outputs, terms)


LOGISTIC = Kind(
    "logistic",
    Linear,
    _logistic,
    ("balanced", "scale", "c", "penalty"),
    work=layers_work,
    layout="code",
    teachable=True,
)
SVM = Kind("svm", Linear, _svm, ("balanced", "scale", "c"), work=layers_work, teachable=True)
LDA = Kind("lda", Linear, _lda, ("balanced", "scale"), work=layers_work, teachable=True)
