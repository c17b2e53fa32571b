"""Deep, wide and large models work, or are refused by the name of the limit."""

import numpy as np
import pytest
from pydantic import ValidationError

import harembed
from harembed.classifiers.forest import Forest, ForestTree
from harembed.classifiers.splits import Splits
from harembed.classifiers.threshold import Threshold
from harembed.classifiers.tree import Tree
from harembed.limits import MAX_CLASSES, MAX_FEATURES, MAX_LEAVES, MAX_TREE_LEAVES
from support import assert_verified, linear_model, model_of, needs_compilers, slow

pytestmark = needs_compilers


def bands(count):
    """Distinct features for windows of 256."""
    pairs = [(first, stop) for stop in range(2, 129) for first in range(1, stop)]
    return [f"acc_x.log_band:{first}:{stop}" for first, stop in pairs[:count]]


def balanced(leaves, features, seed=0):
    """A tree on random features whose windows spread over it, the last of the features included."""
    random = np.random.default_rng(seed)
    left = Threshold(thresholds=[0] * (leaves - 1), label=[], confidence=[]).as_tree().splits.left
    return Splits(
        feature=[features - 1, *random.integers(0, features, leaves - 2).tolist()],
        threshold=random.integers(-1500, -200, leaves - 1).tolist(),
        left=left,
    )


def tree_model(splits, features):
    leaves = np.arange(splits.leaves)
    tree = Tree(splits=splits, label=(leaves % 2).tolist(), confidence=(leaves % 255 + 1).tolist())
    return model_of(tree, bands(features), window=256)


@pytest.mark.parametrize(
    ("leaves", "features"),
    [
        (128, 127),
        (129, 128),
        (256, 256),
        (512, 255),
        (514, 20),
        (40, 257),
        slow(MAX_TREE_LEAVES, 300),
    ],
)
def test_indices_do_not_outgrow_their_types(leaves, features):
    assert_verified(tree_model(balanced(leaves, features), features))


def test_a_tree_of_depth_500_works_as_a_table_and_is_refused_as_code(tmp_path):
    chain = Splits(
        feature=[0] * 500, threshold=list(range(0, -2500, -5)), left=list(range(499, -1, -1))
    )
    model = tree_model(chain, 1)
    assert_verified(model)
    with pytest.raises(harembed.InputError, match=r"500 levels.*limit for --layout code is 64"):
        harembed.export(model, tmp_path, target="c", layout="code")


@pytest.mark.slow
def test_the_largest_tree_allowed_as_code_compiles():
    assert_verified(tree_model(balanced(2048, 300), 300), layout="code")


@pytest.mark.parametrize("layout", ["code", "table"])
@pytest.mark.slow
def test_the_most_features_allowed_compile(layout):
    assert_verified(linear_model(bands(MAX_FEATURES), window=256), layout=layout)


def test_the_most_classes_allowed_compile():
    assert_verified(linear_model(bands(20), 256, [f"class {at}" for at in range(MAX_CLASSES)]))


@pytest.mark.slow
def test_the_largest_forest_allowed_compiles():
    tree = ForestTree(**dict(balanced(256, 20)), leaf=list(range(256)))
    forest = Forest(
        trees=[tree] * (MAX_LEAVES // 256), palette=[[at, 255 - at] for at in range(256)]
    )
    assert_verified(model_of(forest, bands(20), window=256))


def test_larger_ones_are_refused_by_the_limit():
    with pytest.raises(ValidationError, match="limit is 65536"):
        tree_model(balanced(MAX_TREE_LEAVES + 1, 5), 5)
    with pytest.raises(ValidationError, match="limit is 4096"):
        linear_model(bands(MAX_FEATURES + 1), window=256)
