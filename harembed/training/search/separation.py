"""A quick stand-in for a classifier's error, which knows that features repeat each other."""

from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np
from scipy.special import ndtr

from harembed.arrays import Floats, Int16s, Ints

_MOST_PAIRS = 66
# New people blur every feature, which makes a second opinion worth something.
_RIDGE = 0.2


class Separation:
    """The error of a linear discriminant between each two classes, if they were Gaussian."""

    def __init__(self, values: Int16s, labels: Ints) -> None:
        groups = [values[labels == label].astype(np.float64) for label in range(labels.max() + 1)]
        means = [group.mean(axis=0) for group in groups]
        spreads = [np.atleast_2d(np.cov(group.T, bias=True)) for group in groups]

        def scale(pair: tuple[int, int]) -> Floats:
            return np.asarray(np.sqrt(sum(np.diag(spreads[label]) for label in pair) / 2 + 1))

        gaps = {
            pair: (means[pair[0]] - means[pair[1]]) / scale(pair)
            for pair in combinations(range(len(groups)), 2)
        }
        pairs = sorted(gaps, key=lambda pair: float(gaps[pair] @ gaps[pair]))[:_MOST_PAIRS]
        self._gaps = np.array([gaps[pair] for pair in pairs])
        pooled = [
            (spreads[a] + spreads[b]) / 2 / np.outer(scale((a, b)), scale((a, b))) for a, b in pairs
        ]
        self._spreads = np.array(pooled) + _RIDGE * np.eye(values.shape[1])

    def error(self, columns: Sequence[int]) -> float:
        gaps = self._gaps[:, columns, None]
        weights = np.linalg.solve(_among(self._spreads, columns), gaps)
        return float(_error((weights * gaps).sum(axis=(1, 2))))

    def losses(self, columns: Sequence[int]) -> tuple[Floats, Callable[[Sequence[int]], float]]:
        """By how much the error on these columns grows: without each alone, and without those at
        some positions."""
        precision = np.linalg.inv(_among(self._spreads, columns))
        weights = precision @ self._gaps[:, columns, None]
        squared = (weights[:, :, 0] * self._gaps[:, columns]).sum(axis=1)
        error = _error(squared)

        def loss(gone: Sequence[int]) -> float:
            of_gone = weights[:, gone]
            lost = (of_gone * np.linalg.solve(_among(precision, gone), of_gone)).sum(axis=(1, 2))
            return float(_error(squared - lost) - error)

        alone = weights[:, :, 0] ** 2 / np.diagonal(precision, axis1=1, axis2=2)
        return _error(squared[:, None] - alone) - error, loss


def _among(matrices: Floats, places: Sequence[int]) -> Floats:
    rows, columns = np.ix_(places, places)
    return np.asarray(matrices[:, rows, columns])


def _error(squared_distances: Floats) -> Floats:
    """Summed over the pairs, which are the first axis."""
    return np.asarray(ndtr(-np.sqrt(np.maximum(squared_distances, 0)) / 2).sum(axis=0))
