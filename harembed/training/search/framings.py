"""The rates and windows that a search tries, each with its table of examples."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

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
# As multiples of the usual rate and of the usual window's samples.
_AMPLE = (1, 1), (1, 2), (1 / 2, 1)
_FRUGAL = (1 / 2, 1 / 2), (1 / 2, 1 / 4), (1 / 4, 1 / 4), (1 / 4, 1 / 8)


def affordable_tables(
    dataset: Dataset, given: list[FeatureTable], budget: Budget
) -> list[FeatureTable]:
    """For each framing in which some model could fit; if there is none, for the cheapest. Given are
    the usual table, and any at higher rates."""
    settings, usual = budget.settings, given[0]
    known = {table.framing: table for table in given}
    ample = _ample(given, budget)
    # For these, the steady activity may be late: that is better than no model at all.
    frugal = [
        framing
        for framing in _scaled(usual.framing, _FRUGAL, _LOWEST_FRUGAL_RATE_HZ, settings)
        if budget.can_run(framing) and settings.has_prompt_labels(framing)
    ]
    outlines = {framing: _outline(usual, framing, settings) for framing in (*ample, *frugal)}
    least = {framing: cheapest(outline, budget)[0] for framing, outline in outlines.items()}

    # Frugal framings are only worth their time when a modest model fits none of the first few.
    at_ease = chooses_features(settings.model) and any(
        _fits_a_modest_model(outlines[framing], budget) for framing in ample[: len(_AMPLE)]
    )
    tried = ample if at_ease else list(outlines)

    def measured(chosen: Iterable[Framing]) -> Iterator[FeatureTable]:
        for framing in chosen:
            if table := known.get(framing) or comparable_table(dataset, settings, framing, usual):
                yield table

    fitting = [framing for framing in dict.fromkeys(tried) if not budget.excess(least[framing])]
    by_cost = sorted(least, key=lambda framing: budget.strain(least[framing]))
    return list(measured(fitting)) or [next(measured(by_cost))]


def _ample(given: list[FeatureTable], budget: Budget) -> list[Framing]:
    """The usual framing first, then longer ones, those at higher rates, and any averages."""
    settings, usual = budget.settings, given[0]
    found = _scaled(usual.framing, _AMPLE, _LOWEST_RATE_HZ, settings)
    for fast in (table.framing for table in given[1:]):
        sizes = [fast.window] if settings.window else [fast.window >> shift for shift in range(4)]
        sizes = [size for size in sizes if size >= least_window(settings)]
        found += [fast.resized(size, settings.hop) for size in sizes]
    if settings.averaged:  # The usual window is already cut for its average.
        longest_s = usual.framing.latency_s + 1e-9
        found = [framing for framing in found if framing.latency_s <= longest_s]
    found = list(filter(budget.allows, found)) or [usual.framing]
    if not _has_room(max(found, key=_duration_first), usual, budget):
        found += _averages(usual.framing, budget)
    return found


def _scaled(
    usual: Framing, factors: Iterable[tuple[float, float]], lowest_hz: int, settings: Settings
) -> list[Framing]:
    """What the user fixed stays."""
    found = []
    for rate_factor, window_factor in factors:
        rate = settings.rate or round(usual.rate_hz * rate_factor)
        window = settings.window or int(usual.window * window_factor)
        is_fast_enough = rate >= min(lowest_hz, usual.rate_hz)
        if is_fast_enough and least_window(settings) <= window <= MAX_WINDOW:
            found.append(replace(usual, rate_hz=rate).resized(window, settings.hop))
    return list(dict.fromkeys(found))


def _fits_a_modest_model(outline: FeatureTable, budget: Budget) -> bool:
    how = budget.settings.model.filled(kind="logistic").hyperparameters
    return not budget.excess(budget.estimate(outline, outline.features[:8], how))


def _duration_first(framing: Framing) -> tuple[float, int]:
    return framing.latency_s, -framing.window


def _has_room(framing: Framing, usual: FeatureTable, budget: Budget) -> bool:
    """Whether RAM and instructions allow the light features of every channel, each by itself."""
    outline = _outline(usual, framing, budget.settings)
    light = [feature for feature in outline.features if is_light(feature) and not feature.other]
    how = budget.settings.model.filled(kind="logistic").hyperparameters
    _, *overshoots = budget.overshoots(budget.needs(budget.estimate(outline, light, how)))
    return not any(overshoots)


def _averages(usual: Framing, budget: Budget) -> list[Framing]:
    """Windows of half the usual duration, averaged over twice that duration or the latency."""
    settings = budget.settings
    if settings.average or settings.window or settings.against_averaging:
        return []
    usual_s = usual.window / usual.rate_hz
    found: list[Framing] = []
    rates = [settings.rate or usual.rate_hz]
    if not settings.rate and usual.rate_hz >= 2 * _LOWEST_RATE_HZ:
        rates.append(usual.rate_hz // 2)
    for rate in rates:
        window = usable_window(round(usual_s * rate / 2), settings, budget.prefers_quick)
        pair = replace(usual, rate_hz=rate, average=2).resized(window, settings.hop)
        most = min(int(2 * usual_s * rate - window + 1e-9) // pair.hop + 1, MOST_AVERAGED)
        longest_first = (replace(pair, average=count) for count in range(most, 1, -1))
        found += islice(filter(settings.is_prompt, longest_first), 1)
    return found


def _outline(usual: FeatureTable, framing: Framing, settings: Settings) -> FeatureTable:
    """Enough of a table to estimate costs from."""
    features = offered_features(settings, framing.window, settings.gyro and usual.has_gyro)
    return replace(usual, framing=framing, features=tuple(features))
