"""Keeps a rate over 50 Hz where that is what tells the classes apart."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from harembed.features.fft import fft_size
from harembed.models.table import FeatureTable
from harembed.training.classifier_settings import ClassifierSettings
from harembed.training.defaults import HUMAN_RATE_HZ
from harembed.training.tuning import held_out_shares

_PROBE = ClassifierSettings(kind="forest", trees=24, leaves=64).hyperparameters
_MOST_WINDOWS = 2000
# A higher rate costs RAM and current, so it must take away this share of the error.
_LEAST_SHARE = 1 / 3
_LEAST_GAIN, _CLEAR_GAIN = 0.01, 0.1


def at_best_rate(tables: Sequence[FeatureTable], seed: int) -> list[FeatureTable]:
    """Those up to 50 Hz, unless a higher rate scores clearly better on inner folds."""
    by_rate: dict[int, list[FeatureTable]] = {}
    for table in sorted(tables, key=lambda one: max(one.framing.rate_hz, HUMAN_RATE_HZ)):
        by_rate.setdefault(max(table.framing.rate_hz, HUMAN_RATE_HZ), []).append(table)
    best, *faster = by_rate.values()
    if len(best[0].labels.names) == 1:  # Nothing says where a fault would show.
        return [best, *faster][-1]
    error = _error(best[0], seed) if faster else 0
    for others in faster:
        if error < _LEAST_GAIN:
            break
        own = _error(others[0], seed)
        # A small gain may be luck, unless the vibration alone tells the classes apart as well.
        if own < error * (1 - _LEAST_SHARE) and (
            error - own > _CLEAR_GAIN or _error(_vibration(others[0]), seed) < error
        ):
            best, error = others, own
    return best


def _vibration(table: FeatureTable) -> FeatureTable:
    """The power in each band that lies mostly over 25 Hz, whatever the slower motion is."""
    hertz_a_bin = table.framing.rate_hz / fft_size(table.framing.window)
    bands = [
        one
        for one in table.features
        if one.kernel == "log_band" and np.mean(one.parameters) * hertz_a_bin > HUMAN_RATE_HZ / 2
    ]
    levels = table.columns([f"{band.channel}.log_std" for band in bands])
    return replace(
        table, features=tuple(bands), values=table.values[:, table.places(bands)] + 2 * levels
    )


def _error(table: FeatureTable, seed: int) -> float:
    """The probability that goes to wrong classes, as a mean over the classes. Unlike a count of
    wrong labels, it still tells a clear difference from a narrow one when all are right."""
    labels, every = table.labels.codes, np.arange(len(table.features))
    right = held_out_shares(table, _PROBE, every, _MOST_WINDOWS, seed)[
        np.arange(len(table)), labels
    ]
    return 1 - float(np.mean(np.bincount(labels, right) / np.bincount(labels)))
