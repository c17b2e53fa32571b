"""One decision tree."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from harembed.arrays import Int16s, Ints
from harembed.classifiers import splits
from harembed.classifiers.base import LeafClassifier, LeafSteps
from harembed.classifiers.decision import Decisions, confidences, decide_leaves
from harembed.classifiers.kind import Fit, Hyperparameters, Kind, Work
from harembed.classifiers.site import Layout, Site, are_classes
from harembed.classifiers.splits import Splits
from harembed.fields import Byte, Confidence, require
from harembed_codegen.program import Call


class Tree(LeafClassifier):
    """One tree, with a label and a confidence for each leaf."""

    kind: Literal["tree"] = "tree"
    splits: Splits
    label: list[Byte]
    confidence: list[Confidence]

    def check(self, features: int, classes: int) -> None:
        self.splits.check(features, self.label, self.confidence)
        require(max(self.label) < classes, "a leaf names a class that is not there")

    def decide(self, features: Int16s, classes: int) -> Decisions:
        leaf = self.splits.walk(features)
        return decide_leaves(np.array(self.label)[leaf], np.array(self.confidence)[leaf], classes)

    def describe(self) -> str:
        return f"tree of {self.splits.leaves} leaves"

    def suits_code(self) -> bool:
        return not splits.beyond_code([self.splits])

    def lower_leaf(self, site: Site) -> LeafSteps:
        yield from ()
        if splits.as_code(site, [self.splits]):
            labels = self.splits.as_function(site, "tree", "confidence * 256 + label", self.label)
            return replace(labels, confidences=self.confidence, named=are_classes(site.scores))
        nodes, wide = splits.as_constants(site, [self.splits])
        leaves = (
            site.constants("leaf_labels", "u8", self.label, "Each leaf's label."),
            site.constants("leaf_confidences", "u8", self.confidence, "Each leaf's confidence."),
        )
        count = self.splits.leaves - 1
        return Call("trees", "tree_leaf", (site.features, nodes, count, *leaves, wide))


def _fit(how: Hyperparameters, values: Int16s, labels: Ints, seed: int) -> Fit:
    from sklearn.tree import DecisionTreeClassifier

    tree = DecisionTreeClassifier(
        criterion=how.criterion or "entropy",
        max_depth=how.depth,
        max_leaf_nodes=how.leaves,
        min_samples_leaf=how.min_leaf,
        class_weight=how.class_weight,
        random_state=seed,
    ).fit(values, labels)
    used = splits.used_columns([tree])
    quantised, leaves = splits.quantise_splits(tree, used)
    shares = tree.tree_.value[leaves, 0]
    label, confidence = shares.argmax(axis=1).tolist(), confidences(shares.max(axis=1))
    return Fit(
        Tree(splits=quantised, label=label, confidence=confidence), used, tree.predict_proba, tree
    )


def tree_work(how: Hyperparameters, _features: int, classes: int, layout: Layout) -> Work:
    leaves = how.leaves or classes
    if splits.is_code(layout, leaves):
        return Work(0, {"printed tree levels": math.log2(leaves)}, {"printed leaves": leaves})
    return Work((6 if leaves <= 256 else 10) * leaves, {"tree levels": math.log2(leaves)})


TREE = Kind(
    "tree",
    Tree,
    _fit,
    methods=("balanced", "min_leaf", "depth", "criterion"),
    sizes={"leaves": 48},
    work=tree_work,
    layout="code",
    ladder=[{"leaves": leaves} for leaves in (48, 32, 16, 8, 4)],
)
