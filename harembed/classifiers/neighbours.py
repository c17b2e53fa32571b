"""The nearest stored example."""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from harembed.arrays import Floats, Int16s, Ints
from harembed.classifiers.base import LeafClassifier, LeafSteps
from harembed.classifiers.decision import CERTAIN, Decisions, decide_leaves
from harembed.classifiers.kind import Fit, Hyperparameters, Kind, Metric
from harembed.classifiers.site import Site, flat
from harembed.features import fixed
from harembed.fields import Byte, Int16, check_limit, require
from harembed.limits import MAX_STORED_VALUES
from harembed_codegen.program import Call

_QUERIES_AT_ONCE = 512
# The largest value in training becomes this, which leaves room for twice as much.
_FULL = 16383


class Neighbours(LeafClassifier):
    """A window's point is (feature - centre) scale / 2^shift. It gets the label of the nearest
    example, the first of equals. For the cosine, the examples all have the same length."""

    kind: Literal["neighbours"] = "neighbours"
    metric: Metric
    centres: list[Int16]
    scales: list[Annotated[Int16, Field(ge=0)]]
    shifts: list[Annotated[Byte, Field(le=30)]]
    label: Annotated[list[Byte], Field(min_length=1)]
    examples: list[list[Int16]]

    def check(self, features: int, classes: int) -> None:
        check_limit(len(self.examples) * features, "stored values", MAX_STORED_VALUES)
        rows = (self.centres, self.scales, self.shifts, *self.examples)
        require(
            len(self.label) == len(self.examples) and all(len(row) == features for row in rows),
            f"the examples are not rows of {features} with a label each",
        )
        require(max(self.label) < classes, "an example names a class that is not there")

    def decide(self, features: Int16s, classes: int) -> Decisions:
        # Doubles hold these sums exactly.
        scaling = map(np.array, (self.centres, self.scales, self.shifts))
        points = _place(features, *scaling).astype(np.float64)
        examples = np.array(self.examples, dtype=np.float64)
        squares = (examples * examples).sum(axis=1) if self.metric == "euclidean" else 0.0
        nearest = np.zeros(len(points), dtype=np.int64)
        for start in range(0, len(points), _QUERIES_AT_ONCE):
            some = slice(start, start + _QUERIES_AT_ONCE)
            nearest[some] = (squares - 2 * points[some] @ examples.T).argmin(axis=1)
        return decide_leaves(np.array(self.label)[nearest], np.full(len(points), CERTAIN), classes)

    def describe(self) -> str:
        return f"nearest neighbour among {len(self.examples)} examples"

    def lower_leaf(self, site: Site) -> LeafSteps:
        inputs = yield from site.gathered()
        point = replace(inputs, name=f"{site.prefix}point")
        scaling = (
            site.constants("origin", "i16", self.centres, "Subtracted from each feature,"),
            site.constants("gains", "i16", self.scales, "which is then multiplied by this,"),
            site.constants("shifts", "u8", self.shifts, "and shifted right by this."),
        )
        yield Call("neighbours", "place", (point, inputs, inputs.length, *scaling))
        examples = site.constants(
            "examples", "i16", flat(self.examples), "A row per stored window."
        )
        labels = site.constants("labels", "u8", self.label, "The class of each.")
        arguments = point, point.length, examples, labels, len(self.label), self.metric == "cosine"
        return Call("neighbours", "nearest", arguments)


def _fit(how: Hyperparameters, values: Int16s, labels: Ints, _seed: int) -> Fit:
    from sklearn.neighbors import KNeighborsClassifier

    centre, scale = how.scaling(values)
    nearest = KNeighborsClassifier(1, metric=how.metric).fit((values - centre) / scale, labels)
    stored, columns = _store(values, labels, centre, scale, how.metric), np.arange(values.shape[1])
    return Fit(
        stored, columns, lambda rows: nearest.predict_proba((rows - centre) / scale), nearest
    )


def _store(
    values: Int16s, labels: Ints, centre: Floats, scale: Floats, metric: Metric
) -> Neighbours:
    """For distances between (values - centre) / scale."""
    centres = np.rint(centre).astype(np.int64)
    gains = _FULL / scale / max(np.abs((values - centres) / scale).max(), 1e-9)
    shifts = np.clip(14 - np.floor(np.log2(gains)), 0, 30).astype(np.int64)
    scales = np.minimum(gains * 2.0**shifts, 32767).astype(np.int64)
    points = _place(values, centres, scales, shifts)
    if metric == "cosine":
        lengths = np.maximum(np.linalg.norm(points, axis=1, keepdims=True), 1)
        points = np.rint(points / lengths * 32767).astype(np.int64)
    return Neighbours(
        metric=metric,
        centres=centres.tolist(),
        scales=scales.tolist(),
        shifts=shifts.tolist(),
        label=labels.tolist(),
        examples=points.tolist(),
    )


def _place(features: Int16s, centres: Ints, scales: Ints, shifts: Ints) -> Ints:
    return fixed.saturate(((features - centres) * scales) >> shifts)


NEIGHBOURS = Kind("neighbours", Neighbours, _fit, methods=("scale", "metric"))
