"""The splits of a decision tree: as stored, as taken from scikit-learn, and on a device."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import Any

import numpy as np

from harembed.arrays import Int16s, Ints
from harembed.classifiers.site import Layout, Site
from harembed.errors import InputError
from harembed.fields import Frozen, Index, Int16, check_inputs, check_limit, require
from harembed.limits import MAX_TREE_LEAVES
from harembed_codegen.expressions import MAX_CODE_DEPTH, MAX_CODE_LEAVES
from harembed_codegen.program import Constants, TreeFunction

# Up to this size, code takes less flash on a Cortex-M than a table and the loop that reads it.
_SPLITS_AS_CODE = 8
_MOST_CODE_TREES = 1024


class Splits(Frozen):
    """A tree's splits in preorder. A window goes left when its feature is <= the threshold.

    `left` counts the splits in the left branch, which follow at once; the right branch follows
    those. A branch with no splits is a leaf, and leaves are numbered from left to right.
    """

    feature: list[Index]
    threshold: list[Int16]
    left: list[Index]

    @property
    def leaves(self) -> int:
        return len(self.feature) + 1

    def depth(self) -> int:
        """Raises ValueError if `left` does not describe a tree."""
        deepest = 0
        branches = [(len(self.left), 0)]
        for left in self.left:
            size, depth = branches.pop()
            require(left < size, "a split's left branch is larger than its tree")
            deepest = max(deepest, depth + 1)
            branches += [(part, depth + 1) for part in (size - 1 - left, left) if part]
        return deepest

    def check(self, features: int, *per_leaf: list[int]) -> None:
        check_limit(self.leaves, "leaves in a tree", MAX_TREE_LEAVES)
        lengths = {len(self.threshold) + 1, len(self.left) + 1, *map(len, per_leaf)}
        require(lengths == {self.leaves}, "the lists of a tree do not agree in length")
        check_inputs([0, *self.feature], features)
        self.depth()

    def walk(self, features: Int16s) -> Ints:
        """The leaf that each window reaches."""
        columns, thresholds, lefts = map(np.array, (self.feature, self.threshold, self.left))
        split, leaf = np.zeros((2, len(features)), dtype=np.int64)
        remaining = np.full(len(features), len(self.feature))
        while (rows := np.flatnonzero(remaining)).size:
            at = split[rows]
            right = features[rows, columns[at]] > thresholds[at]
            passed = right * (lefts[at] + 1)
            split[rows] += np.maximum(passed, 1)
            leaf[rows] += passed
            remaining[rows] = np.where(right, remaining[rows] - passed, lefts[at])
        return leaf

    def needed(self, leaves: Sequence[int]) -> tuple["Splits", list[int]]:
        """The same function and its leaves, without the branches whose leaves are all equal."""
        changes = np.cumsum(np.diff(leaves, prepend=leaves[0]) != 0)
        kept, rights, ends = [], [], []
        branches = [(0, 0, len(self.left))]
        while branches:
            split, leaf, size = branches.pop()
            if changes[leaf] == changes[leaf + size]:
                ends.append(leaves[leaf])
                continue
            kept.append(split)
            left = self.left[split]
            rights.append(right := split + 1 + left)
            branches += [(right, leaf + 1 + left, size - 1 - left), (split + 1, leaf, left)]
        return Splits(
            feature=[self.feature[at] for at in kept],
            threshold=[self.threshold[at] for at in kept],
            left=[bisect_left(kept, right) - at - 1 for at, right in enumerate(rights)],
        ), ends

    def as_function(self, site: Site, name: str, meaning: str, leaves: list[int]) -> TreeFunction:
        features = [site.inputs[index] for index in self.feature]
        nodes = features, self.threshold, self.left, leaves
        return TreeFunction(site.prefix + name, f"Returns {meaning}.", *nodes)


def used_columns(estimators: Sequence[Any]) -> Ints:
    """The columns that any split reads; a model needs at least one."""
    columns = np.unique(np.concatenate([estimator.tree_.feature for estimator in estimators]))
    return columns[columns >= 0] if columns.max() >= 0 else np.zeros(1, dtype=np.int64)


def quantise_splits(estimator: Any, columns: Ints) -> tuple[Splits, Ints]:
    """The splits, reading `columns` by position, and scikit-learn's node for each leaf."""
    tree = estimator.tree_
    lefts, rights = tree.children_left.tolist(), tree.children_right.tolist()
    splits_below = [0] * tree.node_count
    for node in reversed(range(tree.node_count)):  # Children come after their parents.
        if lefts[node] >= 0:
            splits_below[node] = 1 + splits_below[lefts[node]] + splits_below[rights[node]]
    inner: list[int] = []
    leaves: list[int] = []
    pending = [0]
    while pending:
        node = pending.pop()
        (inner if splits_below[node] else leaves).append(node)
        if splits_below[node]:
            pending += [rights[node], lefts[node]]
    splits = Splits(
        feature=np.searchsorted(columns, tree.feature[inner]).tolist(),
        # For an integer x, x <= t exactly when x <= floor(t).
        threshold=np.floor(tree.threshold[inner]).astype(int).tolist(),
        left=[splits_below[lefts[node]] for node in inner],
    )
    return splits, np.array(leaves)


def is_code(layout: Layout, leaves: int) -> bool:
    return layout == "code" or (layout == "auto" and leaves <= _SPLITS_AS_CODE + 1)


def beyond_code(trees: Sequence[Splits]) -> str | None:
    """The limit, if there is one, that keeps these from being printed as code."""
    for what, size, limit in (
        ("levels in a tree", max(tree.depth() for tree in trees), MAX_CODE_DEPTH),
        ("leaves in a tree", max(tree.leaves for tree in trees), MAX_CODE_LEAVES),
        ("trees", len(trees), _MOST_CODE_TREES),
    ):
        if size > limit:
            return f"The model has {size} {what}, and the limit for --layout code is {limit}"
    return None


def as_code(site: Site, trees: Sequence[Splits]) -> bool:
    wanted = is_code(site.layout, sum(tree.leaves for tree in trees))
    if wanted and (limit := beyond_code(trees)):
        raise InputError(f"{limit}. Use --layout table.")
    return wanted


def as_constants(site: Site, trees: Sequence[Splits]) -> tuple[Constants, bool]:
    """Also whether they are wide: two words a split, since an index passes a byte."""
    rows = [
        (threshold, left, site.inputs[feature])
        for tree in trees
        for threshold, left, feature in zip(tree.threshold, tree.left, tree.feature, strict=True)
    ]
    wide = any(left > 255 or feature > 255 for _, left, feature in rows)
    words = []
    for threshold, left, feature in rows:
        word = ((threshold & 0xFFFF) << 16) | feature
        words += [word, left] if wide else [word | (left << 8)]
    fields = "feature; then splits to the left" if wide else "splits to the left, feature"
    return site.constants("splits", "u32", words, f"Splits in preorder: threshold, {fields}."), wide
