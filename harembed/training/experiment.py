"""Recordings and settings together: train on all of them, or score on held-out parts."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from harembed.device.profile.cases import measured_cases
from harembed.device.profile.cross import INSTALL_MCU, CrossCompiler, find_core, has_mcu_extra
from harembed.device.profile.measure import footprint
from harembed.errors import InputError
from harembed.evaluation.crossval import Outcome, collected
from harembed.evaluation.folds import Fold, Folding, Split, make_folds
from harembed.evaluation.over_time import Timeline
from harembed.evaluation.rotation import RotationScores, score_turned
from harembed.models.model import Model
from harembed.models.table import FeatureTable
from harembed.parallel import run_all
from harembed.pipeline.cost import Cost
from harembed.pipeline.framing import Framing
from harembed.progress import hushed, log, track
from harembed.recordings.recording import Dataset
from harembed.tools import ToolFailed, ToolMissing
from harembed.training.examples import Examples
from harembed.training.gestures.examples import GestureExamples
from harembed.training.learner import Trained, learn
from harembed.training.rate import at_best_rate
from harembed.training.search.budget import Budget
from harembed.training.search.search import Measure, search
from harembed.training.settings import Settings
from harembed.training.size import sized
from harembed.training.tables import evened, for_classifier, model_classes
from harembed.training.window_examples import WindowExamples

OUTER_FOLDS = 5

_RAM_MARGIN = 1.1


def examples_for(gestures: bool) -> type[Examples]:
    return GestureExamples if gestures else WindowExamples


@dataclass(frozen=True)
class Experiment:
    dataset: Dataset
    budget: Budget
    examples: Examples
    tables: list[FeatureTable]
    """To learn from, one for each framing."""

    @classmethod
    def of(cls, dataset: Dataset, budget: Budget) -> "Experiment":
        """Of recordings and settings that were prepared."""
        examples = examples_for(budget.settings.gestures).find(dataset, budget)
        return cls(dataset, budget, examples, examples.tables())

    @property
    def settings(self) -> Settings:
        return self.budget.settings

    @property
    def outline(self) -> FeatureTable:
        """A row for each thing that folds deal out and score."""
        return self.examples.outlines()[0]

    def train(self) -> Trained:
        """The model, which keeps any budget in a real build."""
        known = "rests on estimates" if self.settings.searches else "was not checked"
        if self.settings.has_budget and has_mcu_extra():
            try:
                return self._trained(self._measure)
            except (ToolFailed, ToolMissing) as failure:
                log.warning(f"The budget {known}, since {failure}")
        elif self.settings.has_budget:
            log.warning(f"The budget {known}, since no build can be measured. {INSTALL_MCU}")
        return self._trained(None)

    def _trained(self, measure: Measure | None) -> Trained:
        trained = _train(self.examples, self.tables, self.budget, measure)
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
        return self.examples.decisions(model, outcomes)

    def advice(self) -> list[str]:
        return self.examples.advice(self.dataset)

    def folds(self, count: int | None, split: Split | None = None) -> list[Fold]:
        if split in self.examples.refused_splits:
            name = self.outline.framing.name.capitalize()
            raise InputError(f"{name} cannot be split by {split}. Leave out --split.")
        if self.settings.searches and split in ("window", "random"):
            raise InputError(
                f"A search changes the windows, so it cannot be split by {split}. Leave out "
                "--split or the budget."
            )
        most = OUTER_FOLDS if self.settings.searches else self.examples.most_folds
        return make_folds(self.examples.outlines(), Folding(split, count, most, self.settings.seed))

    def crossval(self, count: int | None, split: Split | None = None) -> list[Outcome]:
        folds = self.folds(count, split)
        if self.settings.has_budget and not self.settings.searches:
            self.train()  # No fold checks such a budget.
        return self.run(folds)

    def run(self, folds: Sequence[Fold]) -> list[Outcome]:
        return collected(self.start(folds), folds)

    def start(self, folds: Sequence[Fold]) -> Iterator[Outcome]:
        """Each fold makes every choice again, the whole search too, without what it holds out."""
        classes, final = model_classes(self.outline, self.settings), self.tables[0].framing
        tasks = ((fold, *self.examples.split(fold), self.budget, final, classes) for fold in folds)
        return run_all(_run_fold, tasks)

    def tested(self, outcome: Outcome) -> FeatureTable:
        _, tested = self.examples.split(outcome.fold)
        return tested.table_like(self.table_of(outcome.model))

    def table_of(self, model: Model) -> FeatureTable:
        return _table_of(model, self.tables)

    def rotation(self, outcomes: Sequence[Outcome]) -> RotationScores:
        """Each fold's model, on its held-out recordings turned at random."""
        verdicts = [
            self.examples.judge_turned(outcome, self.dataset, seed)
            for seed, outcome in enumerate(track(outcomes, "Rotating", len(outcomes)))
        ]
        return score_turned(verdicts, outcomes)

    def timelines(self, outcomes: Sequence[Outcome]) -> list[Timeline]:
        return [
            timeline
            for outcome in track(outcomes, "Streaming", len(outcomes))
            for timeline in self.examples.timelines(outcome, self.dataset)
        ]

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
    examples: Examples,
    tables: Sequence[FeatureTable],
    budget: Budget,
    measure: Measure | None = None,
) -> Trained:
    settings = budget.settings

    def learn_from(chosen: Sequence[FeatureTable]) -> Trained:
        chosen = list(map(evened, chosen)) if settings.model.balanced else chosen
        if settings.searches:
            return search(chosen, budget, measure)
        return learn(chosen[0], sized(for_classifier(chosen[0], settings), budget))

    if settings.rate is None:
        tables = at_best_rate(tables, settings.seed)
    return examples.train(tables, learn_from)


def _run_fold(
    fold: Fold,
    seen: Examples,
    tested: Examples,
    budget: Budget,
    final: Framing,
    classes: Sequence[str],
) -> Outcome:
    with hushed():
        tables = seen.tables()
        trained = _train(seen, tables, _with_room_for(tables[0], final, budget))
        model = trained.model
        verdicts = tested.judge(model, classes)
    shares = trained.fit.float_shares(tested.table_like(_table_of(model, tables)).values)
    # A background that was made up is no class of the data.
    known = [label for label, name in enumerate(model.classes) if name in classes]
    places = np.array([classes.index(model.classes[label]) for label in known])
    return Outcome(fold, model, verdicts, places[shares[:, known].argmax(axis=1)])


def _with_room_for(table: FeatureTable, final: Framing, budget: Budget) -> Budget:
    """A framing that is learnt from fewer examples may keep more samples than the final one. That
    must not refuse a budget which the final model fits."""
    if not budget.settings.ram:
        return budget
    more = max(table.framing.span - final.span, 0) * (12 if table.has_gyro else 6)
    ram = budget.settings.ram + math.ceil(_RAM_MARGIN * more)
    return replace(budget, settings=budget.settings.model_copy(update={"ram": ram}))


def _table_of(model: Model, tables: Sequence[FeatureTable]) -> FeatureTable:
    return next(table for table in tables if table.framing == model.framing)
