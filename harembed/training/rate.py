"""Keeps a rate over 50 Hz where that is what tells the classes apart."""

from collections.abc import Sequence

import numpy as np

from harembed.models.table import FeatureTable
from harembed.training.classifier_settings import ClassifierSettings
from harembed.training.defaults import HUMAN_RATE_HZ
from harembed.training.tuning import held_out_shares

_PROBE = ClassifierSettings(kind="forest", trees=24, leaves=64).hyperparameters
_MOST_WINDOWS = 2000
# A higher rate costs RAM and current, so it must take away this share of the error.
_LEAST_SHARE = 1 / 3
_LEAST_ERROR = 0.01


def at_best_rate(tables: Sequence[FeatureTable], seed: int) -> list[FeatureTable]:
    """Those up to 50 Hz, unless a higher rate scores clearly better on inner folds."""
    by_rate: dict[int, list[FeatureTable]] = {}
    for table in tables:
        by_rate.setdefault(max(table.framing.rate_hz, HUMAN_RATE_HZ), []).append(table)
    best, *faster = (by_rate[rate] for rate in sorted(by_rate))
    if not faster:
        return best
    if len(best[0].labels.names) == 1:  # Nothing says where a fault would show.
        return faster[-1]
    least = _error(best[0], seed)
    for at_rate in faster:
        if least < _LEAST_ERROR:
            break
        error = _error(at_rate[0], seed)
        if error < least * (1 - _LEAST_SHARE):
            best, least = at_rate, error
    return best


def _error(table: FeatureTable, seed: int) -> float:
    """The probability that goes to wrong classes, as a mean over the classes. Unlike a count of
    wrong labels, it still tells a clear difference from a narrow one when all are right."""
    labels, every = table.labels.codes, np.arange(len(table.features))
    shares = held_out_shares(table, _PROBE, every, _MOST_WINDOWS, seed)
    right = shares[np.arange(len(table)), labels]
    return 1 - float(np.mean(np.bincount(labels, right) / np.bincount(labels)))
