"""Chooses features by what they are worth and what they cost, with channels and FFTs shared."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import combinations
from typing import Literal

import numpy as np

from harembed.arrays import Floats, Ints
from harembed.classifiers.kind import reproducibly
from harembed.features.catalogue import KERNELS
from harembed.features.feature import Feature
from harembed.models.table import FeatureTable
from harembed.training.search.separation import Separation
from harembed.training.selection import FIRST_ROUND, select

Care = Literal["framing", "trial", "model"]
"""Features are chosen with most care for the model, and with least to compare framings."""

Excess = Callable[[Sequence[Feature]], float]
"""How far a model on these features is over the budget; 0 if it fits."""

_POOL_FACTOR, _HASTY_POOL_FACTOR = 4, 2
_LEAST_POOL, _MOST_POOL = 60, 180
_HEAVY = {"ranks", "echo"}
_CHANNELS_TRIED, _MOST_CHANNELS, _PRUNED_OPTIONS = 9, 5, 3


def affordable(
    table: FeatureTable,
    worth: Floats,
    count: int,
    excess: Excess,
    seed: int,
    care: Care = "model",
) -> Ints:
    """At most `count` columns that fit, none if none does. `worth` is each column's importance.

    If the most important fit, they are taken, by rounds of elimination. Otherwise, from a larger
    pool of them, whichever group loses least for what it saves is dropped, until the rest fit.
    """
    ranked = np.argsort(-worth, kind="stable").tolist()
    pool = ranked[: min(max(_POOL_FACTOR * count, _LEAST_POOL), _MOST_POOL)]
    if care == "framing":
        pool = pool[: _HASTY_POOL_FACTOR * count]
    features = [table.features[column] for column in pool]
    kept = list(range(len(pool)))
    if excess(features[:count]):
        with reproducibly():
            separation = Separation(table.values[:, pool], table.labels.codes)
            kept = _pruned(features, separation, count, excess, kept)
    elif care != "framing":  # `worth` has been the first round.
        values = table.values[:, pool[: FIRST_ROUND * count]]
        kept = select(values, table.labels.codes, count, seed, rough=care == "trial").tolist()
    first = [pool[at] for at in kept]
    return _filled(table.features, list(dict.fromkeys(first + ranked)), count, excess)


def is_light(feature: Feature) -> bool:
    """Whether it needs no FFT, sorting or search for a rhythm."""
    return not feature.spectral and not _HEAVY & {*KERNELS[feature.kernel].inputs}


def on_few_channels(table: FeatureTable, worth: Floats, count: int, excess: Excess) -> Ints:
    """As `affordable`, but it chooses channels first. A feature is nearly free once its channel is
    paid for, and dropping one group at a time seldom finds the few that go best together."""
    light = [column for column, feature in enumerate(table.features) if is_light(feature)]
    features = [table.features[column] for column in light]
    options = []
    for channels in _sets_of_channels(features, worth[light]):
        option = [at for at, feature in enumerate(features) if channels >= {*feature.channels}]
        nearly_free = [features[at] for at in option if not KERNELS[features[at].kernel].own_pass]
        if not excess(nearly_free):
            options.append(option)
    if not options:
        return np.array([], dtype=np.int64)
    with reproducibly():
        separation = Separation(table.values[:, light], table.labels.codes)
        best = sorted(options, key=separation.error)[:_PRUNED_OPTIONS]
        pruned = [_pruned(features, separation, count, excess, option) for option in best]
        kept = min(filter(None, pruned), key=separation.error, default=[])
    return np.array([light[at] for at in kept], dtype=np.int64)


def _sets_of_channels(features: Sequence[Feature], worth: Floats) -> Iterator[set[str]]:
    """Every small set of the channels whose features are worth most."""
    totals: dict[str, float] = defaultdict(float)
    for feature, its_worth in zip(features, worth, strict=True):
        for name in feature.channels:
            totals[name] += its_worth
    names = sorted(totals, key=lambda name: -totals[name])[:_CHANNELS_TRIED]
    for size in range(1, _MOST_CHANNELS + 1):
        yield from map(set, combinations(names, size))


def _pruned(
    features: Sequence[Feature], separation: Separation, count: int, excess: Excess, kept: list[int]
) -> list[int]:
    """What is left of these positions in `features`."""
    while kept:
        over = excess([features[at] for at in kept])
        if not over and len(kept) <= count:
            break
        alone, loss = separation.losses(kept)
        weakest_first = np.argsort(alone, kind="stable").tolist()
        groups = _groups([features[at] for at in kept], weakest_first)
        rests = {
            group: [at for place, at in enumerate(kept) if place not in group] for group in groups
        }
        kept = rests[groups[0]]  # The weakest go, unless another group is the better bargain.
        if not over:
            continue
        losses = [(loss(sorted(group)), group) for group in groups if rests[group]]
        least = math.inf
        for lost, group in sorted(losses):
            if lost / over >= least:  # Not even saving all would make up for it.
                break
            saved = over - excess([features[at] for at in rests[group]])
            if saved > 0 and lost / saved < least:
                least, kept = lost / saved, rests[group]
    return kept


def _groups(features: Sequence[Feature], weakest_first: list[int]) -> list[frozenset[int]]:
    """The weakest few; the weakest that take a pass of their own; and all that share each part."""
    sharing: dict[Hashable, set[int]] = defaultdict(set)
    for place, feature in enumerate(features):
        for part in feature.shared_parts:
            sharing[part].add(place)
        if feature.reads_gyro:
            sharing["gyro"].add(place)
    passes = [place for place in weakest_first if KERNELS[features[place].kernel].own_pass]
    weakest = weakest_first[: max(len(features) // 12, 1)]
    weakest_passes = passes[: max(len(passes) // 6, 1)]
    return [frozenset(group) for group in (weakest, weakest_passes, *sharing.values()) if group]


def _filled(features: Sequence[Feature], ranked: list[int], count: int, excess: Excess) -> Ints:
    """The first of the ranked columns that fit together. Late ones are on channels already paid
    for."""
    chosen: list[int] = []
    if not excess([features[at] for at in ranked[:count]]):
        chosen = ranked[:count]
    for column in ranked[len(chosen) :]:
        if len(chosen) < count and not excess([features[at] for at in (*chosen, column)]):
            chosen.append(column)
    return np.array(sorted(chosen), dtype=np.int64)
