"""Recordings and settings together: train on all of them, or score on held-out parts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from harembed.classifiers.kind import Shares
from harembed.device.profile.apart import Crashed
from harembed.device.profile.cases import measured_cases
from harembed.device.profile.cost import Cost
from harembed.device.profile.cross import INSTALL_MCU, CrossCompiler, find_core, has_mcu_extra
from harembed.device.profile.measure import footprint
from harembed.errors import InputError
from harembed.evaluation.advice import on_training_data
from harembed.evaluation.crossval import Outcome, collected, start_folds
from harembed.evaluation.folds import Fold, Folding, Split, make_folds
from harembed.features.lower import check_quick
from harembed.framing.defaults import HUMAN_RATE_HZ, MOST_FAST_WINDOW, faster_framings, usual_window
from harembed.framing.stretches import NOTABLE_UPSAMPLING
from harembed.framing.windows import MAX_RATE_HZ
from harembed.models.model import Model
from harembed.models.table import FeatureTable
from harembed.progress import hushed, log
from harembed.recordings.recording import Dataset
from harembed.training.examples import (
    comparable_table,
    evened,
    for_classifier,
    model_classes,
    training_table,
)
from harembed.training.framing import suited
from harembed.training.learner import Trained, learn
from harembed.training.rate import at_best_rate
from harembed.training.search.budget import Budget
from harembed.training.search.framings import affordable_tables
from harembed.training.search.search import Measure, search
from harembed.training.settings import Settings
from harembed.training.size import sized

OUTER_FOLDS = 5


@dataclass(frozen=True)
class Experiment:
    """`tables` hold the examples of the labelled recordings, one table for each framing."""

    dataset: Dataset
    budget: Budget
    tables: list[FeatureTable]
    vibrates: bool = False

    @classmethod
    def of(cls, dataset: Dataset, budget: Budget) -> "Experiment":
        settings = budget.settings
        tables = [usual := training_table(dataset, settings, budget.prefers_quick)]
        if budget.export.kernels == "quick":
            check_quick(usual.framing.window)
        if settings.rate is None and settings.is_priced:
            faster = faster_framings(dataset, settings.window, settings.hop)
            faster = [suited(one, settings, budget.prefers_quick) for one in faster]
            tables += filter(
                None, (comparable_table(dataset, settings, one, usual) for one in faster)
            )
        fitting = affordable_tables(dataset, tables, budget) if settings.searches else tables
        return cls(dataset, budget, fitting, vibrates=len(tables) > 1)

    @property
    def settings(self) -> Settings:
        return self.budget.settings

    @property
    def outline(self) -> FeatureTable:
        """A row for each thing that folds deal out and score."""
        return self.tables[0]

    def train(self) -> Trained:
        """The model, which keeps any budget in a real build."""
        known = "rests on estimates" if self.settings.searches else "was not checked"
        if self.settings.has_budget and has_mcu_extra():
            try:
                return self._trained(self._measure)
            except Crashed as failure:
                log.warning(f"The budget {known}, since {failure}")
        elif self.settings.has_budget:
            log.warning(f"The budget {known}, since no build can be measured. {INSTALL_MCU}")
        return self._trained(None)

    def _trained(self, measure: Measure | None) -> Trained:
        trained = _train(self.tables, self.budget, measure)
        if kernels := self.budget.export.kernels:  # So that `profile` checks what was built.
            model = trained.model.with_layout(trained.model.layout or "auto", kernels)
            trained = replace(trained, model=model)
        for decision in self.decisions(trained.model):
            log.warning(decision)
        return self._checked(trained) if measure and not self.settings.searches else trained

    def _checked(self, trained: Trained) -> Trained:
        """In the first form that fits the budget."""
        model, missed = trained.model, []
        for form in self.budget.forms_of(trained):
            needs = self._measure(laid_out := model.with_layout(*form))
            if not any(self.budget.overshoots(needs)):
                return replace(trained, model=laid_out)
            missed.append(needs)
        least = self.budget.flags(min(missed, key=self.budget.excess))
        raise InputError(
            f"This model does not fit the budget on {self.settings.mcu}, and its kind or recipe "
            f"leaves nothing to search. It needs {least}; or give it fewer features or trees."
        )

    def decisions(self, model: Model, outcomes: Sequence[Outcome] = ()) -> list[str]:
        """What a user would not expect of a rate and a window that they left open."""
        settings, found, rate_hz = self.settings, [], model.rate_hz
        recorded_hz = model.sensor_rate_hz or rate_hz
        if settings.rate is None and rate_hz > HUMAN_RATE_HZ:
            cause = "The classes differ in" if len(model.classes) > 1 else "The recordings hold"
            found.append(
                f"{cause} vibration that {HUMAN_RATE_HZ} Hz would lose, so the model runs at "
                f"{rate_hz} Hz. A lower --rate takes less RAM."
            )
        elif settings.rate is None and recorded_hz > NOTABLE_UPSAMPLING * HUMAN_RATE_HZ:
            unseen = f"runs at {rate_hz} Hz, and sees nothing over {0.4 * rate_hz:g} Hz"
            if len(model.classes) == 1:
                remedy = f"give --rate {min(round(recorded_hz), MAX_RATE_HZ)}"
                found.append(f"The detector {unseen}. If a fault may show as vibration, {remedy}.")
            elif self.vibrates and all(one.framing.rate_hz <= HUMAN_RATE_HZ for one in self.tables):
                found.append(f"No model that sees the vibration fits. This one {unseen}.")
        usual = min(usual_window(rate_hz), MOST_FAST_WINDOW)
        is_open = not (
            settings.window or settings.latency or settings.averaged or settings.searches
        )
        if is_open and model.window < usual:
            found.append(
                f"The recordings are short, so a window is {model.window / rate_hz:.2g} s. "
                "Longer ones would let it take in slow movements."
            )
        rates = sorted({outcome.model.rate_hz for outcome in outcomes} - {rate_hz})
        if rates and max(*rates, rate_hz) > HUMAN_RATE_HZ:
            found.append(
                f"Some folds chose {' or '.join(map(str, rates))} Hz, so their score is not quite "
                f"that of this model. To score its own rate, give --rate {rate_hz}."
            )
        return found

    def advice(self) -> list[str]:
        """What the data lacks, whatever the score."""
        return list(on_training_data(self.dataset, self.settings.unknown))

    def folds(self, count: int | None, split: Split | None = None) -> list[Fold]:
        most = OUTER_FOLDS if self.settings.searches else None
        if self.settings.searches and split in ("window", "random"):
            raise InputError(
                f"A search changes the windows, so it cannot be split by {split}. Leave out "
                "--split or the budget."
            )
        return make_folds(self.tables, Folding(split, count, most, self.settings.seed))

    def crossval(self, count: int | None, split: Split | None = None) -> list[Outcome]:
        folds = self.folds(count, split)
        if self.settings.has_budget and not self.settings.searches:
            self.train()  # No fold checks such a budget.
        return self.run(folds)

    def run(self, folds: Sequence[Fold]) -> list[Outcome]:
        return collected(self.start(folds), folds)

    def start(self, folds: Sequence[Fold]) -> Iterator[Outcome]:
        """Each fold makes every choice again, the whole search too, without what it holds out."""
        classes = model_classes(self.tables[0], self.settings)
        # Rows of one table mean nothing in another.
        tables = self.tables[:1] if folds[0].windows else self.tables
        return start_folds(tables, partial(train_fold, self.budget), classes, folds)

    def tested(self, outcome: Outcome) -> FeatureTable:
        table = next(one for one in self.tables if one.framing == outcome.model.framing)
        return table.take(outcome.fold.tested(table))

    def _measure(self, model: Model) -> Cost:
        compiler = CrossCompiler(find_core(self.settings.mcu))
        with hushed():
            return footprint(
                model,
                compiler,
                measured_cases(model, self.dataset, self.budget.export),
                self.budget.export,
            )


def _train(
    tables: Sequence[FeatureTable], budget: Budget, measure: Measure | None = None
) -> Trained:
    settings = budget.settings
    tables = list(map(evened, tables)) if settings.model.balanced else tables
    if settings.rate is None:
        tables = at_best_rate(tables, settings.seed)
    if settings.searches:
        return search(tables, budget, measure)
    return learn(tables[0], sized(for_classifier(tables[0], settings), budget))


def train_fold(budget: Budget, tables: Sequence[FeatureTable]) -> tuple[Model, Shares]:
    with hushed():
        trained = _train(tables, budget)
    return trained.model, trained.fit.float_shares
