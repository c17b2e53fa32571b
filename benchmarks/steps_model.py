"""Makes the shipped model `steps`. Run: python -m benchmarks.steps_model"""

import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

from benchmarks import steps_data
from benchmarks.data import ROOT
from harembed.arrays import Floats, Ints
from harembed.features.strides import DELAY, HOP, RATE_HZ, STRIDE_UNITS, StrideFinder
from harembed.models.counter import Counter
from harembed.stages.steps import LARGEST_WEIGHT, ONE, WEIGHT_ONE, Bout, BoutRule, Steps

_UNITS = 28
_HOURS, _TUNING_HOURS = 64, 12
_RIGHT, _WRONG = 0.13, 0.22
"""A candidate is right within the first share of the true stride, and wrong beyond the second."""
_FALSE_STEPS_FOR_ONE_PERCENT = 50
"""An hour: what the tuning would trade."""
_FIRST_RULE = BoutRule(
    doubt=5, steady=14, most_gain=64, most_loss=48, enough=80, most_evidence=160, lead=560
)


class Hops(NamedTuple):
    strides: Ints
    features: Ints
    truths: Floats
    """The true stride in the middle of each block, in samples."""

    @classmethod
    def of(cls, day: steps_data.Day) -> "Hops":
        finder = StrideFinder()
        found = [finder(part) for part in np.array_split(day.counts, len(day.counts) // 20_000)]
        strides = np.concatenate([part.strides for part in found])
        features = np.concatenate([part.features.astype(np.int8) for part in found])
        middles = HOP * np.arange(1, len(strides) + 1) - DELAY - HOP // 2
        return cls(strides, features, day.strides[middles])


def network(hops: Hops) -> Steps:
    truths = hops.truths[:, None]
    errors = np.abs(hops.strides / STRIDE_UNITS / np.maximum(truths, 1) - 1)
    # Nothing can tell a walk before its first stride is over.
    is_starting = (truths > 0) & (np.roll(truths, 2) == 0)
    used = (hops.strides > 0) & ~is_starting & ((errors < _RIGHT) | (errors > _WRONG))
    features = hops.features[used].astype(np.float32) / ONE
    mean, spread = features.mean(axis=0), features.std(axis=0)
    features, is_right = (features - mean) / spread, (errors < _RIGHT)[used]
    fitted = MLPClassifier((_UNITS,), alpha=0.01, batch_size=1024, random_state=0, warm_start=True)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        for rate, epochs in (0.01, 24), (0.002, 10), (0.0004, 4):
            fitted.set_params(learning_rate_init=rate, max_iter=epochs).fit(features, is_right)
    weights = fitted.coefs_[0].T / spread
    units = np.column_stack([fitted.intercepts_[0] - weights @ mean, weights, fitted.coefs_[1]])
    # A unit's scale is free, so its two sides share the range of a weight.
    balance = np.sqrt(np.abs(units[:, -1:]) / np.abs(units[:, :-1]).max(axis=1, keepdims=True))
    units = np.rint(WEIGHT_ONE * np.hstack([units[:, :-1] * balance, units[:, -1:] / balance]))
    assert np.abs(units).max() <= LARGEST_WEIGHT
    bias = round(WEIGHT_ONE * float(fitted.intercepts_[1][0]))
    return Steps(units=units.astype(int).tolist(), bias=bias, bout=_FIRST_RULE)


def tuned(steps: Steps, hops: Hops) -> Steps:
    """Changes one number of the rule at a time, for as long as that helps."""
    candidates = list(zip(hops.strides.tolist(), steps.scores(hops.features).tolist(), strict=True))
    rule, least = steps.bout, _loss(steps.bout, candidates, hops.truths)
    for factor in 1.5, 1.5, 1.2, 1.1:
        for name in BoutRule.model_fields:
            for other in _neighbours(rule, name, factor):
                if (loss := _loss(other, candidates, hops.truths)) < least:
                    rule, least = other, loss
    return steps.model_copy(update={"bout": rule})


def _neighbours(rule: BoutRule, name: str, factor: float) -> Iterator[BoutRule]:
    for change in factor, 1 / factor:
        yield rule.model_copy(update={name: round(getattr(rule, name) * change)})


def _loss(rule: BoutRule, candidates: list[tuple[list[int], list[int]]], truths: Floats) -> float:
    error, false_steps = judged(rule, candidates, truths)
    return 100 * error + false_steps / _FALSE_STEPS_FOR_ONE_PERCENT


def judged(
    rule: BoutRule, candidates: list[tuple[list[int], list[int]]], truths: Floats
) -> tuple[float, float]:
    """The share of the steps by which walks are off, and the false steps an hour between them."""
    bout, counts = Bout(rule), [0]
    for hop in candidates:
        bout.take(*hop)
        counts.append(bout.count)
    starts, stops = (
        np.flatnonzero(np.diff(truths > 0, prepend=False, append=False)).reshape(-1, 2).T
    )
    true = (stops - starts) * 2 * HOP / truths[starts]
    so_far = np.array(counts)
    counted = so_far[np.minimum(stops + 4, len(truths))] - so_far[starts]
    other_hours = np.sum(truths == 0) * HOP / RATE_HZ / 3600
    return np.abs(counted - true).sum() / true.sum(), (bout.count - counted.sum()) / other_hours


def main() -> None:
    pool = steps_data.motions()
    steps = network(Hops.of(steps_data.day(pool, _HOURS, seed=0)))
    steps = tuned(steps, Hops.of(steps_data.day(pool, _TUNING_HOURS, seed=1)))
    counter = Counter(rate_hz=RATE_HZ, sensor_rate_hz=RATE_HZ, counter=steps)
    counter.save(ROOT / "harembed/models/shipped/steps.json")
    print(counter, steps.bout)


if __name__ == "__main__":
    main()
