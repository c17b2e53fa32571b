"""A forest: extra-trees, or with `bagging` a random forest."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any, Literal

import numpy as np

from harembed.arrays import Floats, Int16s, Ints
from harembed.classifiers import splits
from harembed.classifiers.base import VoteClassifier
from harembed.classifiers.decision import Decisions, decide_votes
from harembed.classifiers.kind import Fit, Hyperparameters, Kind, Work
from harembed.classifiers.site import Layout, Site, flat
from harembed.fields import Byte, check_limit, require
from harembed.limits import MAX_LEAVES, MAX_PALETTE, MAX_TREES
from harembed_codegen.program import Call, Constants, Step

_VOTES_PER_TREE = 31
# A packed forest saves a byte a leaf, but has a loop of its own.
_LEAST_PACKED_LEAVES = 256
_TREES = (60, 40, 30, 24, 20, 16, 12, 12, 10, 8, 6, 4)
_LEAVES = (256, 192, 128, 96, 80, 64, 64, 48, 40, 32, 24, 16)


class ForestTree(splits.Splits):
    leaf: list[Byte]


class Forest(VoteClassifier):
    """Each tree's leaf picks a row of votes from the palette. With no palette it names a class."""

    kind: Literal["forest"] = "forest"
    trees: list[ForestTree]
    palette: list[list[Byte]] | None = None

    @property
    def leaves(self) -> int:
        return sum(tree.leaves for tree in self.trees)

    def rows(self, classes: int) -> Ints:
        return np.eye(classes, dtype=np.int64) if self.palette is None else np.array(self.palette)

    def check(self, features: int, classes: int) -> None:
        require(bool(self.trees), "there are no trees")
        check_limit(len(self.trees), "trees", MAX_TREES)
        check_limit(self.leaves, "leaves", MAX_LEAVES)
        if self.palette is not None:
            check_limit(len(self.palette), "rows in the palette", MAX_PALETTE)
            require(
                all(len(row) == classes and 0 < sum(row) <= 255 for row in self.palette),
                "a row of the palette does not hold 1 to 255 votes over all classes",
            )
        rows = len(self.rows(classes))
        for tree in self.trees:
            tree.check(features, tree.leaf)
            require(max(tree.leaf) < rows, "a leaf names votes that are not there")

    def decide(self, features: Int16s, classes: int) -> Decisions:
        rows = self.rows(classes)
        votes = np.zeros((len(features), classes), dtype=np.int64)
        for tree in self.trees:
            votes += rows[tree.leaf][tree.walk(features)]
        return decide_votes(votes)

    def describe(self) -> str:
        return f"forest of {len(self.trees)} trees and {self.leaves} leaves"

    def lower_scores(self, site: Site) -> Iterator[Step]:
        palette = self.palette and site.constants(
            "palette", "u8", flat(self.palette), "Rows of votes, one per class."
        )
        meaning = "row of the palette" if palette else "label"
        votes = (site.scores, site.scores.length, palette or None)
        yield from site.cleared()
        trees, ends = zip(*(tree.needed(tree.leaf) for tree in self.trees), strict=True)
        if splits.as_code(site, self.trees):
            for index, tree in enumerate(trees):
                leaf = tree.as_function(site, f"tree_{index}", f"a {meaning}", ends[index])
                yield Call("trees", "add_leaf", (*votes, leaf))
            return
        if packed := _packed(site, trees, ends, meaning):
            yield Call("trees", "add_packed_forest", (*votes, site.features, *packed))
            return
        nodes, wide = splits.as_constants(site, trees)
        leaves = site.constants("leaves", "u8", flat(ends), f"Each leaf's {meaning}.")
        counts = [tree.leaves - 1 for tree in trees]
        sizes = site.constants("sizes", "u16", counts, "The number of splits in each tree.")
        arguments = *votes, site.features, nodes, leaves, sizes, len(counts), wide
        yield Call("trees", "add_forest", arguments)


def _packed(
    site: Site, trees: Sequence[splits.Splits], ends: Sequence[list[int]], meaning: str
) -> tuple[Constants, int, int, int] | None:
    """A word for each leaf, their number, and where the fields start: see har_trees.h. None if the
    fields do not fit."""
    fields = np.array(
        [
            flat([0, *(site.inputs[index] for index in tree.feature)] for tree in trees),
            flat([tree.leaves - 1, *tree.left] for tree in trees),
            flat(ends),
            flat([0, *tree.threshold] for tree in trees),
        ]
    )
    left_at, leaf_at, bits = accumulate(int(field.max()).bit_length() for field in fields[:3])
    if not _packs(bits, fields.shape[1]):
        return None
    words = (fields << np.array([[0], [left_at], [leaf_at], [16]])).sum(axis=0)
    comment = f"Trees in preorder: threshold, a leaf's {meaning}, splits to the left, feature."
    table = site.constants("nodes", "u32", (words & 0xFFFFFFFF).tolist(), comment)
    return table, len(words), left_at, leaf_at


def _packs(index_bits: int, leaves: int) -> bool:
    return index_bits <= 16 and leaves >= _LEAST_PACKED_LEAVES


def _fit(how: Hyperparameters, values: Int16s, labels: Ints, seed: int) -> Fit:
    from sklearn.ensemble import ExtraTreesClassifier, RandomForestClassifier

    forest = (RandomForestClassifier if how.bagging else ExtraTreesClassifier)(
        how.trees,
        criterion=how.criterion or "gini",
        max_depth=how.depth,
        max_leaf_nodes=how.leaves,
        min_samples_leaf=how.min_leaf,
        max_features="sqrt" if how.bagging else 0.3,
        class_weight=how.class_weight,
        random_state=seed,
    ).fit(values, labels)
    used = splits.used_columns(forest.estimators_)
    classifier = _quantise(forest.estimators_, used, how.voting == "hard")
    return Fit(classifier, used, forest.predict_proba, forest)


def _quantise(estimators: Sequence[Any], columns: Ints, hard: bool) -> Forest:
    """With `hard`, each tree gives one vote to its leaf's likeliest class."""
    trees = [splits.quantise_splits(estimator, columns) for estimator in estimators]
    nodes = [
        (estimator.tree_, leaves) for estimator, (_, leaves) in zip(estimators, trees, strict=True)
    ]
    shares = np.concatenate([tree.value[leaves, 0] for tree, leaves in nodes])
    weights = np.concatenate([tree.weighted_n_node_samples[leaves] for tree, leaves in nodes])
    palette, entries = (None, shares.argmax(axis=1)) if hard else _palette(shares, weights)
    ends = np.cumsum([shape.leaves for shape, _ in trees])
    return Forest(
        trees=[
            ForestTree(**dict(shape), leaf=entries[end - shape.leaves : end].tolist())
            for (shape, _), end in zip(trees, ends, strict=True)
        ],
        palette=palette,
    )


def _palette(shares: Floats, weights: Floats) -> tuple[list[list[int]], Ints]:
    """Rows of votes that a byte can index, and the nearest row to each leaf.

    Rows are added where they most reduce the error, weighted by the windows that reach a leaf.
    """
    rounded = np.diff(np.rint(np.cumsum(shares, axis=1) * _VOTES_PER_TREE), axis=1, prepend=0)
    rows, entries = np.unique(rounded.astype(np.int64), axis=0, return_inverse=True)
    use = np.bincount(entries, weights)
    chosen = [int(use.argmax())]
    nearest = np.zeros(len(rows), dtype=np.int64)
    error = ((rows - rows[chosen[0]]) ** 2).sum(axis=1)
    while error.any() and len(chosen) < MAX_PALETTE:
        chosen.append(int((error * use).argmax()))
        distance = ((rows - rows[chosen[-1]]) ** 2).sum(axis=1)
        nearest[distance < error] = len(chosen) - 1
        error = np.minimum(error, distance)
    return rows[chosen].tolist(), nearest[entries]


def forest_work(how: Hyperparameters, features: int, classes: int, layout: Layout) -> Work:
    leaves, soft = how.trees * how.leaves, how.voting == "soft"
    rows = min(leaves, MAX_PALETTE, 32 ** (classes - 1)) if soft else classes
    palette = Work(rows * classes * soft, {"forest votes": how.trees * (classes if soft else 1)})
    levels = how.trees * math.log2(how.leaves)
    if splits.is_code(layout, leaves):
        printed = {"printed forest leaves": leaves, "printed trees": how.trees}
        return palette.plus(Work(0, {"printed forest levels": levels}, printed))
    table_bytes = (5 if how.leaves <= 256 else 9) * leaves - 2 * how.trees
    if _packs(sum((count - 1).bit_length() for count in (features, how.leaves, rows)), leaves):
        table_bytes = 4 * leaves
    return palette.plus(Work(table_bytes, {"forest levels": levels}))


FOREST = Kind(
    "forest",
    Forest,
    _fit,
    methods=("balanced", "min_leaf", "depth", "criterion", "bagging", "voting"),
    sizes={"trees": 30, "leaves": 128},
    work=forest_work,
    ladder=[
        {"trees": trees, "leaves": leaves} for trees, leaves in zip(_TREES, _LEAVES, strict=True)
    ],
)
