"""For recordings that hold changes of activity: the window, the hop and the smoothing under which
the steady activity is most often right, with few false changes. They are chosen on inner folds."""

import math
from collections.abc import Sequence

import numpy as np

from harembed.arrays import Floats, Ints
from harembed.classifiers.decision import CERTAIN
from harembed.classifiers.smoothing import Patience, Smoothing
from harembed.evaluation.over_time import Comparison, Course, compare
from harembed.models.table import FeatureTable
from harembed.pipeline.framing import Framing
from harembed.training.classifier_settings import DEFAULT_FEATURES, ClassifierSettings
from harembed.training.framing import least_window
from harembed.training.selection import importances, most_important
from harembed.training.settings import Settings
from harembed.training.tuning import held_out_shares

_PROBE = ClassifierSettings(kind="logistic").hyperparameters
_MOST_ROWS = 2000
_PATIENCES = 64, 96, 160, 240
_SHORTEST_WINDOW_S = 0.6
# One false change for each true one is as bad as losing this much recall; three, twice as much.
_FALSE_CHANGES_COST = 0.05
# More windows a second take more current, so they must gain this much.
_LEAST_GAIN = 0.005


def quicker_framings(usual: Framing, settings: Settings) -> list[Framing]:
    """Down to a quarter of the usual window, each with a hop of a half and of a quarter of it."""
    least = max(least_window(settings), _SHORTEST_WINDOW_S * usual.rate_hz)
    shorter = [window for window in (usual.window // 2, usual.window // 4) if window >= least]
    found = []
    for window in [usual.window] if settings.window else [usual.window, *shorter]:
        found.append(usual.resized(window, settings.hop))
        if not (settings.hop or usual.average):
            found.append(usual.resized(window, window // 4))
    return [framing for framing in found if framing != usual and framing.hop <= usual.hop]


def at_best_pace(
    tables: Sequence[FeatureTable], settings: Settings
) -> tuple[list[FeatureTable], Smoothing]:
    """Those whose windows last as long, and come as often, as those of the best; and its
    smoothing."""
    by_pace: dict[tuple[float, float], list[FeatureTable]] = {}
    for table in tables:
        framing = table.framing
        pace = round(framing.hop / framing.rate_hz, 2), round(framing.latency_s, 2)
        by_pace.setdefault(pace, []).append(table)
    best, best_merit = (list(tables), settings.smoothing), -math.inf
    columns: dict[tuple[int, int], Ints] = {}  # The hop hardly changes which features tell most.
    for pace in sorted(by_pace, reverse=True):
        table = by_pace[pace][0]
        size = table.framing.rate_hz, table.framing.window
        if size not in columns:
            worth = importances(table.values, table.labels.codes, settings.seed, rough=True)
            columns[size] = most_important(worth, DEFAULT_FEATURES)
        shares = held_out_shares(table, _PROBE, columns[size], _MOST_ROWS, settings.seed)
        if not shares.any():  # There is too little to hold any out.
            continue
        options = _smoothings(table.framing, settings)
        merits = [_merit(_over_time(table, shares, option), settings) for option in options]
        if max(merits) > best_merit + _LEAST_GAIN:
            best, best_merit = (by_pace[pace], options[int(np.argmax(merits))]), max(merits)
    return best


def _smoothings(framing: Framing, settings: Settings) -> list[Smoothing]:
    if not isinstance(settings.smoothing, Patience):
        return [settings.smoothing]
    options: list[Smoothing] = [Patience(patience=patience) for patience in _PATIENCES]
    return [option for option in options if settings.is_prompt(framing, option)] or options[:1]


def _merit(found: Comparison, settings: Settings) -> float:
    false_share = found.false_changes / max(len(found.delays_s), 1)
    merit = float(found.recalls.mean()) - _FALSE_CHANGES_COST * math.log2(1 + false_share)
    is_late = (found.delay_s or 0) > (settings.latency or math.inf)
    return merit - 1 if is_late else merit


def _over_time(table: FeatureTable, shares: Floats, smoothing: Smoothing) -> Comparison:
    """Each row stands for the hop that follows it, so any choice of rows can be scored."""
    assert table.truth_on_show
    classes, hop_s = table.labels.names, table.framing.hop / table.framing.rate_hz
    truth, comparisons = table.truth_on_show.codes_among(classes), []
    labels, confidences = shares.argmax(axis=1), np.rint(CERTAIN * shares.max(axis=1)).astype(int)
    for rows in table.by_recording():
        rule = smoothing.start(len(classes))
        followed = map(rule, labels[rows].tolist(), confidences[rows].tolist())
        shown = Course(hop_s * np.arange(len(rows)), np.array([pair[1] for pair in followed]))
        moments = truth[rows].ravel()
        true = Course(hop_s * (np.arange(len(moments)) / truth.shape[1]), moments)
        comparisons.append(compare(true, shown, hop_s * len(rows), len(classes)))
    return Comparison.total(comparisons)
