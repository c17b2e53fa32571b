"""How large the default model should be, where the user gives no size and no budget.

Many classes need many features, and a few people cannot teach that many. A linear discriminant is
quick to fit and gains from more features when the real classifier does, so it is the judge.
"""

from dataclasses import replace

from harembed.arrays import Ints
from harembed.classifiers.kinds import DEFAULT_KIND
from harembed.evaluation.scores import macro_f1
from harembed.models.table import FeatureTable
from harembed.training.classifier_settings import (
    DEFAULT_FEATURES,
    MOST_DEFAULT_FEATURES,
    ClassifierSettings,
)
from harembed.training.search.budget import Budget
from harembed.training.search.proposals import chooses_features
from harembed.training.selection import importances, most_important, select
from harembed.training.settings import Settings
from harembed.training.tuning import held_out_shares

MOST_FLASH = 32 * 1024
GESTURE_FLASH, GESTURE_RAM = 12 * 1024, 3 * 1024

_JUDGE = ClassifierSettings(kind="lda").hyperparameters
_LEAST_WINDOWS_A_CLASS = 10
_GESTURE_SIZES = (112, 20), (96, 20), (80, 20), (64, 24), (56, 24)
_MOST_WINDOWS = 6000
# A larger model costs flash, RAM and current, so it must gain this much.
_LEAST_GAIN = 0.004
_SIZES = "max_features", "hidden", "trees", "leaves"
# Two steps up from the usual size. Of each, the first form that fits is tried.
_STEPS = (
    [(96, 32, 16, 64), (96, 24, 12, 48), (64, 24, 12, 48)],
    [(MOST_DEFAULT_FEATURES, 32, 16, 64), (160, 32, 16, 64), (160, 24, 12, 48), (128, 24, 12, 48)],
)


def sized(table: FeatureTable, budget: Budget) -> Settings:
    settings, wanted = budget.settings, budget.settings.model
    if settings.gestures:
        return _for_gestures(table, budget)
    is_open = (
        wanted.kind in (None, DEFAULT_KIND) and not wanted.max_features and chooses_features(wanted)
    )
    classes = len(table.labels.names)
    can_judge = classes > 1 and len(table) >= _LEAST_WINDOWS_A_CLASS * classes
    if not (is_open and settings.is_priced and can_judge):
        return settings
    worth = importances(table.values, table.labels.codes, settings.seed)

    def columns(size: ClassifierSettings) -> Ints:
        return most_important(worth, size.max_features or DEFAULT_FEATURES)

    def fits(size: ClassifierSettings) -> bool:
        return _fits(table, budget, columns(size), size, flash=MOST_FLASH)

    best, best_score = wanted, _score(table, columns(wanted))
    for step in _STEPS:
        if best_score + _LEAST_GAIN >= 1:
            break
        sizes = (wanted.filled(**dict(zip(_SIZES, form, strict=True))) for form in step)
        if larger := next(filter(fits, sizes), None):
            score = _score(table, columns(larger))
            if score > best_score + _LEAST_GAIN:
                best, best_score = larger, score
    return settings.model_copy(update={"model": best})


def _for_gestures(table: FeatureTable, budget: Budget) -> Settings:
    """Varied copies give even a few examples enough rows, so flash sets the size."""
    settings, wanted = budget.settings, budget.settings.model
    if wanted.kind is None and not (wanted.trees or wanted.leaves or wanted.groups):
        wanted = wanted.filled(kind="network")
    sizes = [wanted.filled(max_features=_GESTURE_SIZES[-1][0])]
    if wanted.kind == "network" and settings.is_priced and chooses_features(wanted):
        # Many classes need units more than features.
        least = min(len(table.labels.names) + 12, 32)
        sizes = [
            wanted.filled(max_features=count, hidden=max(units, least))
            for count, units in _GESTURE_SIZES
        ]
        worth = importances(table.values, table.labels.codes, seed := settings.seed)

        def fits(size: ClassifierSettings) -> bool:
            count, limits = size.max_features or 0, {"flash": GESTURE_FLASH, "ram": GESTURE_RAM}
            # The ranking is a quick first check: the learner's own choice may need more buffers.
            return _fits(table, budget, most_important(worth, count), size, **limits) and _fits(
                table, budget, select(table.values, table.labels.codes, count, seed), size, **limits
            )

        sizes = [next(filter(fits, sizes), sizes[-1])]
    return settings.model_copy(update={"model": sizes[0]})


def _fits(
    table: FeatureTable, budget: Budget, columns: Ints, size: ClassifierSettings, **limits: int
) -> bool:
    # These limits are not the user's, so they do not change the layout.
    export = replace(budget.export, layout=budget.layouts(size.hyperparameters.kind)[0])
    limited = replace(budget, settings=budget.settings.model_copy(update=limits), export=export)
    features = [table.features[at] for at in columns.tolist()]
    return not limited.excess(limited.estimate(table, features, size.hyperparameters))


def _score(table: FeatureTable, columns: Ints) -> float:
    said = held_out_shares(table, _JUDGE, columns, _MOST_WINDOWS, 0).argmax(axis=1)
    return macro_f1(table.labels.codes, said, len(table.labels.names))
