"""The rates and windows that a search tries, each with its table of examples."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from harembed.framing.shapes import MAX_WINDOW
from harembed.models.table import FeatureTable
from harembed.pipeline.framing import MOST_AVERAGED, Framing
from harembed.recordings.recording import Dataset
from harembed.training.framing import least_window, usable_window
from harembed.training.search.affordable import is_light
from harembed.training.search.budget import Budget
from harembed.training.search.proposals import cheapest, chooses_features
from harembed.training.settings import Settings
from harembed.training.tables import comparable_table, offered_features

_LOWEST_RATE_HZ = 20
_LOWEST_FRUGAL_RATE_HZ = 10


def affordable_tables(
    dataset: Dataset, given: list[FeatureTable], budget: Budget
) -> list[FeatureTable]:
    """For each framing in which some model could fit; if there is none, for the cheapest. Given are
    the usual table, and any at higher rates."""
    settings, usual, known = budget.settings, given[0], {one.framing: one for one in given}
    ample, frugal = _framings(usual.framing, settings)
    for fast in list(known)[1:]:
        sizes = [fast.window] if settings.window else [fast.window >> shift for shift in range(4)]
        sizes = [size for size in sizes if size >= least_window(settings)]
        ample += [fast.resized(size, settings.hop) for size in sizes]
    if settings.averaged:  # The usual window is already cut for its average.
        ample = [one for one in ample if one.latency_s <= usual.framing.latency_s + 1e-9]
    ample, frugal = (list(filter(budget.allows, own)) for own in (ample, frugal))
    if not _has_room(max(ample, key=_duration_first), usual, budget):
        ample += _averages(usual.framing, budget)
    outlines = {framing: _outline(usual, framing, settings) for framing in (*ample, *frugal)}
    least = {one: cheapest(outline, budget)[0] for one, outline in outlines.items()}
    # Frugal framings are only worth their time when a modest model fits none of the others.
    modest = settings.model.filled(kind="logistic").hyperparameters
    strained = not chooses_features(settings.model) or all(
        budget.excess(budget.estimate(outlines[one], outlines[one].features[:8], modest))
        for one in ample[:3]
    )

    def measured(chosen: Iterable[Framing]) -> Iterator[FeatureTable]:
        for framing in chosen:
            if table := known.get(framing) or comparable_table(dataset, settings, framing, usual):
                yield table

    fitting = [one for one in least if not budget.excess(least[one]) and (strained or one in ample)]
    by_cost = sorted(least, key=lambda one: budget.strain(least[one]))
    return list(measured(fitting)) or [next(measured(by_cost))]


def _framings(usual: Framing, settings: Settings) -> tuple[list[Framing], list[Framing]]:
    """Those to try: the usual one first, then up to twice its duration and down to half its rate.
    And frugal ones, for budgets that these strain. What the user fixed stays."""

    def variants(lowest_rate: int, *divisors: tuple[int, float]) -> Iterator[Framing]:
        for rate_divisor, window_divisor in divisors:
            rate = settings.rate or round(usual.rate_hz / rate_divisor)
            window = settings.window or int(usual.window / window_divisor + 1e-9)
            is_fast_enough = rate >= min(lowest_rate, usual.rate_hz)
            if is_fast_enough and least_window(settings) <= window <= MAX_WINDOW:
                yield replace(usual, rate_hz=rate).resized(window, settings.hop)

    # Instructions go by the sample, so a window between two sizes may afford another channel.
    between = [(1, 4 / 3), (2, 8 / 3)] if settings.instructions else []
    ample = list(
        dict.fromkeys(variants(_LOWEST_RATE_HZ, (1, 1), (1, 0.5), (2, 1), (2, 2), *between))
    )
    frugal = dict.fromkeys(variants(_LOWEST_FRUGAL_RATE_HZ, (2, 2), (2, 4), (4, 4), (4, 8)))
    return ample, [framing for framing in frugal if framing not in ample]


def _duration_first(framing: Framing) -> tuple[float, int]:
    return framing.latency_s, -framing.window


def _has_room(framing: Framing, usual: FeatureTable, budget: Budget) -> bool:
    """Whether RAM and instructions allow the light features of every channel, each by itself."""
    outline = _outline(usual, framing, budget.settings)
    light = [one for one in outline.features if is_light(one) and not one.other]
    how = budget.settings.model.filled(kind="logistic").hyperparameters
    _, *overshoots = budget.overshoots(budget.needs(budget.estimate(outline, light, how)))
    return not any(overshoots)


def _averages(usual: Framing, budget: Budget) -> list[Framing]:
    """Windows of half the usual duration, averaged over twice that duration or the latency."""
    settings = budget.settings
    if settings.average or settings.window or settings.against_averaging:
        return []
    usual_s, found = usual.window / usual.rate_hz, []
    longest_s = min(2 * usual_s, settings.latency or math.inf)
    slower = [usual.rate_hz // 2] * (usual.rate_hz >= 2 * _LOWEST_RATE_HZ)
    for rate in [settings.rate] if settings.rate else [usual.rate_hz, *slower]:
        window = usable_window(round(usual_s * rate / 2), settings, budget.prefers_quick)
        pair = replace(usual, rate_hz=rate, average=2).resized(window, settings.hop)
        count = min(int(longest_s * rate - window + 1e-9) // pair.hop + 1, MOST_AVERAGED)
        if count > 1:
            found.append(replace(pair, average=count))
    return found


def _outline(usual: FeatureTable, framing: Framing, settings: Settings) -> FeatureTable:
    """Enough of a table to estimate costs from."""
    features = offered_features(settings, framing.window, settings.gyro and usual.has_gyro)
    return replace(usual, framing=framing, features=tuple(features))
