"""Chooses the features that a model keeps."""

import numpy as np
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.feature_selection import mutual_info_classif

from harembed.arrays import Floats, Int16s, Ints
from harembed.classifiers.kinds import KINDS
from harembed.training.classifier_settings import DEFAULT_FEATURES, ClassifierSettings
from harembed.training.tuning import Tuner

# The trees and the windows that weigh the features: for a model, and for a trial.
_CAREFUL, _ROUGH = (30, 5000), (15, 1500)
_RANKING_BINS = 16
# Each round keeps this many times the final number of features.
FIRST_ROUND = 3
_ROUNDS = (FIRST_ROUND, 1.7, 1.0)


def selected(tuner: Tuner, wanted: ClassifierSettings, offered: Ints) -> Ints:
    """Those of the offered columns that `select`, `keep` and `max_features` ask for."""
    count = wanted.fixed_count(len(offered)) or wanted.max_features or DEFAULT_FEATURES
    if count >= len(offered) or KINDS[wanted.hyperparameters.kind].selects:
        return offered
    if wanted.select == "importance":
        return offered[select(tuner.table.values[:, offered], tuner.labels, count, tuner.seed)]
    return offered[most_important(ranking(tuner, wanted, offered), count)]


def ranking(tuner: Tuner, wanted: ClassifierSettings, offered: Ints) -> Floats:
    """What each offered column is worth, by `rank` or `l1`."""
    if wanted.select == "rank":
        return _information(tuner.table.values[:, offered], tuner.labels)
    sparse = ClassifierSettings(kind="logistic", penalty="l1").inheriting(wanted)
    weights = tuner.fit(sparse.hyperparameters, offered).weights
    assert weights is not None
    return np.asarray(np.abs(weights).max(axis=0))


def importances(values: Int16s, labels: Ints, seed: int, rough: bool = False) -> Floats:
    """Impurity importance in very random trees.

    Offering each split few features credits all that separate the classes well, even if they say
    the same. Such a set carries over to new people better than a minimal one.
    """
    trees, most = _ROUGH if rough else _CAREFUL
    rows = np.random.default_rng(seed).permutation(len(labels))[:most]
    forest = ExtraTreesClassifier(
        trees, max_leaf_nodes=128, max_features=0.15, class_weight="balanced", random_state=seed
    )
    by_column = np.asfortranarray(values[rows], np.float32)  # As a split reads them.
    return np.asarray(forest.fit(by_column, labels[rows]).feature_importances_)


def most_important(worth: Floats, count: int) -> Ints:
    return np.sort(np.argsort(-worth, kind="stable")[:count])


def select(values: Int16s, labels: Ints, count: int, seed: int, rough: bool = False) -> Ints:
    """At most `count` columns, in their order, by rounds of elimination."""
    columns = np.arange(values.shape[1])
    for factor in _ROUNDS:
        if len(columns) > count * factor:
            worth = importances(values[:, columns], labels, seed, rough)
            columns = columns[most_important(worth, round(count * factor))]
    return columns


def _information(values: Int16s, labels: Ints) -> Floats:
    """Each feature's information gain, over bins of equal counts."""
    edges = np.quantile(values, np.linspace(0, 1, _RANKING_BINS + 1)[1:-1], axis=0)
    bins = (values[:, None] > edges).sum(axis=1)
    return np.asarray(mutual_info_classif(bins, labels, discrete_features=True))
