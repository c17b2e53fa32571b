"""Fits one classifier, with the best of its values of C."""

from dataclasses import replace

import numpy as np

from harembed.arrays import Floats, Int16s, Ints
from harembed.classifiers.kind import Fit, Hyperparameters
from harembed.classifiers.kinds import KINDS, fit
from harembed.columns import Column
from harembed.evaluation.folds import inner_folds
from harembed.evaluation.scores import macro_f1
from harembed.models.table import FeatureTable

_MOST_WINDOWS = 1500


class Tuner:
    """For one labelling of a table. A pool's members often ask for the same fit, so it is kept."""

    def __init__(self, table: FeatureTable, labels: Ints, seed: int) -> None:
        self.table, self.labels, self.seed = table, labels, seed
        self._fits: dict[tuple[Hyperparameters, bytes], Fit] = {}

    def fit(self, how: Hyperparameters, columns: Ints) -> Fit:
        key = how, columns.tobytes()
        if key not in self._fits:
            values = self.table.values[:, columns]
            if len(how.c) > 1 and "c" in KINDS[how.kind].methods:
                how = how.model_copy(update={"c": (self._best_c(how, values),)})
            self._fits[key] = fit(how, values, self.labels, self.seed).within(columns)
        return self._fits[key]

    def _best_c(self, how: Hyperparameters, values: Int16s) -> float:
        """By macro F1 over inner folds; the first of equals."""
        labels, classes = self.labels, self.labels.max() + 1
        rows = thinned(np.arange(len(labels)), labels, _MOST_WINDOWS)
        named = replace(self.table, labels=Column(tuple(map(str, range(classes))), labels))
        splits = [(rows[seen[rows]], rows[tested[rows]]) for seen, tested in inner_folds(named)]
        splits = [
            (train, test)
            for train, test in splits
            if len(test) and len(set(labels[train])) == classes
        ]
        if not splits:
            return how.c[len(how.c) // 2]
        truth = np.concatenate([labels[test] for _, test in splits])

        def score(c: float) -> float:
            # C weighs a sum over the windows, so fewer windows take a larger one.
            trial = how.model_copy(update={"c": (c * len(labels) / len(rows),)})
            said = [
                fit(trial, values[train], labels[train], self.seed).float_shares(values[test])
                for train, test in splits
            ]
            return macro_f1(truth, np.concatenate(said).argmax(axis=1), classes)

        return max(how.c, key=score)


def thinned(rows: Ints, labels: Ints, count: int) -> Ints:
    """Few enough to be quick, evenly spread; the large classes give up most."""
    groups = [rows[labels[rows] == label] for label in np.unique(labels[rows])]
    most = count // len(groups)
    picks = [
        group[np.linspace(0, len(group) - 1, min(len(group), most)).astype(int)] for group in groups
    ]
    return np.sort(np.concatenate(picks))


def held_out_shares(
    table: FeatureTable, how: Hyperparameters, columns: Ints, most: int, seed: int
) -> Floats:
    """Each row's probabilities from a trial fit, on at most so many rows, that did not see it."""
    labels, shares = table.labels, np.zeros((len(table), len(table.labels.names)))
    for seen, tested in inner_folds(table):
        rows = thinned(np.flatnonzero(seen), labels.codes, most)
        known, codes = np.unique(labels.codes[rows], return_inverse=True)
        fitted = fit(how, table.values[np.ix_(rows, columns)], codes, seed)
        shares[np.ix_(tested, known)] = fitted.float_shares(table.values[np.ix_(tested, columns)])
    return shares
