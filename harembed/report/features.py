"""What each feature of a model is worth, and what it costs."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import repeat

from harembed.training.experiment import Experiment
from harembed.training.learner import Trained
from harembed.training.selection import importances

_MOST_ROWS = 100


@dataclass(frozen=True)
class FeatureRow:
    """`costs` are estimates: instructions if it were the only feature; instructions and flash
    beside all the others. They are empty for a model that the cost model does not know."""

    name: str
    importance: float
    costs: tuple[int, ...]


def feature_rows(trained: Trained, experiment: Experiment) -> list[FeatureRow]:
    """The most important first."""
    model, budget, settings = trained.model, experiment.budget, experiment.settings
    table = experiment.table_of(model)
    features = model.parsed_features
    worth = importances(table.columns(model.features), table.labels.codes, settings.seed)
    rows = list(map(FeatureRow, model.features, worth.tolist(), repeat(())))
    if settings.is_priced:
        estimate = partial(budget.estimate, table, how=trained.settings.model.hyperparameters)
        whole, bare = estimate(features), estimate([])
        for at, feature in enumerate(features):
            alone, without = estimate([feature]), estimate(features[:at] + features[at + 1 :])
            added = whole.instructions - without.instructions, whole.flash - without.flash
            rows[at] = replace(rows[at], costs=(alone.instructions - bare.instructions, *added))
    return sorted(rows, key=lambda row: -row.importance)[:_MOST_ROWS]
