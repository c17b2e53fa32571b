"""Ordered thresholds on one feature, after Kharatsidi, "Human activity recognition based on
accelerometer and gyro data"."""

from itertools import pairwise
from typing import Literal

import numpy as np

from harembed.arrays import Int16s, Ints
from harembed.classifiers.base import LeafClassifier, LeafSteps
from harembed.classifiers.decision import CERTAIN, Decisions, confidences, decide_leaves
from harembed.classifiers.kind import Fit, Hyperparameters, Kind
from harembed.classifiers.site import Site
from harembed.classifiers.splits import Splits
from harembed.classifiers.tree import Tree, tree_work
from harembed.fields import Byte, Confidence, Int16, require


class Threshold(LeafClassifier):
    """Rising thresholds on the first feature, with a label and a confidence for each interval."""

    kind: Literal["threshold"] = "threshold"
    thresholds: list[Int16]
    label: list[Byte]
    confidence: list[Confidence]

    def as_tree(self) -> Tree:
        left = []
        branches = [range(len(self.thresholds))]
        order = []
        while branches:
            if branch := branches.pop():
                middle = len(branch) // 2
                order.append(self.thresholds[branch[middle]])
                left.append(middle)
                branches += [branch[middle + 1 :], branch[:middle]]
        splits = Splits(feature=[0] * len(order), threshold=order, left=left)
        return Tree(splits=splits, label=self.label, confidence=self.confidence)

    def check(self, features: int, classes: int) -> None:
        require(all(a <= b for a, b in pairwise(self.thresholds)), "the thresholds do not rise")
        self.as_tree().check(features, classes)

    def decide(self, features: Int16s, classes: int) -> Decisions:
        interval = np.searchsorted(self.thresholds, features[:, 0])
        return decide_leaves(
            np.array(self.label)[interval], np.array(self.confidence)[interval], classes
        )

    def describe(self) -> str:
        count = len(self.thresholds)
        return "threshold" if count == 1 else f"{count} ordered thresholds"

    def suits_code(self) -> bool:
        return self.as_tree().suits_code()

    def lower_leaf(self, site: Site) -> LeafSteps:
        return self.as_tree().lower_leaf(site)


def fit_threshold(values: Int16s, labels: Ints) -> Threshold:
    """Order the classes by their medians, and put a threshold between each two neighbours.

    Each minimises the sum of max(0, -margin) over the classes below and above it. The slope of that
    loss at t is the number of all values up to t, less the size of the lower classes. So the
    minimum is the plateau between two neighbours in sorted order, and the threshold is its
    midpoint.
    """
    sizes = np.bincount(labels)
    medians = [np.median(values[labels == label]) for label in range(len(sizes))]
    order = np.argsort(medians, kind="stable")
    ranked = np.sort(values).astype(np.int64)
    below = np.cumsum(sizes[order])[:-1]
    thresholds = (ranked[below - 1] + ranked[below]) // 2
    interval = np.searchsorted(thresholds, values)
    right = np.bincount(interval, order[interval] == labels, len(sizes))
    purity = right / np.maximum(np.bincount(interval, minlength=len(sizes)), 1)
    return Threshold(
        thresholds=thresholds.tolist(), label=order.tolist(), confidence=confidences(purity)
    )


def _fit(_how: Hyperparameters, values: Int16s, labels: Ints, _seed: int) -> Fit:
    """The column with the purest intervals; among equals, that whose classes lie furthest apart."""
    fits = [fit_threshold(column, labels) for column in values.T]
    groups = [values[labels == label] for label in range(labels.max() + 1)]
    spread = np.mean([group.std(axis=0) for group in groups], axis=0)
    apart = np.std([group.mean(axis=0) for group in groups], axis=0) / (spread + 1)
    best = max(range(len(fits)), key=lambda at: (sum(fits[at].confidence), apart[at]))
    chosen, column = fits[best], np.array([best])
    return Fit(
        chosen, column, lambda rows: chosen.decide(rows[:, column], len(groups)).shares / CERTAIN
    )


THRESHOLD = Kind("threshold", Threshold, _fit, work=tree_work, layout="code", selects=True)
