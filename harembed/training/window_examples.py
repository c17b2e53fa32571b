"""Windows as examples: each is learnt from as it is, and judged by its own label."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from harembed.evaluation.advice import on_training_data
from harembed.evaluation.crossval import Outcome
from harembed.evaluation.folds import Fold
from harembed.evaluation.over_time import Timeline
from harembed.evaluation.rotation import turned_at_random
from harembed.evaluation.timelines import timelines
from harembed.evaluation.verdicts import Verdicts
from harembed.features.lower import check_quick
from harembed.framing.streams import NOTABLE_UPSAMPLING
from harembed.models.model import Model
from harembed.models.table import FeatureTable, build_table
from harembed.pipeline.framing import MAX_RATE_HZ, Framing
from harembed.progress import hushed
from harembed.recordings.recording import Dataset
from harembed.training.defaults import (
    HUMAN_RATE_HZ,
    MOST_FAST_WINDOW,
    faster_framings,
    usual_window,
)
from harembed.training.examples import Examples, Learn
from harembed.training.framing import suited
from harembed.training.gestures.hint import hint_at_gestures
from harembed.training.learner import Trained
from harembed.training.pace import at_best_pace, quicker_framings
from harembed.training.search.budget import Budget
from harembed.training.search.framings import affordable_tables
from harembed.training.search.proposals import cheapest
from harembed.training.settings import Settings
from harembed.training.tables import check_has_windows, comparable_table, labelled, training_table
from harembed.training.tuning import thinned

# Windows that overlap a lot say much the same, so of more than these only some are learnt from.
_MOST_OVERLAPPING_ROWS = 8000


@dataclass(frozen=True)
class WindowExamples(Examples):
    by_framing: list[FeatureTable]
    vibrates: bool
    follows_changes: bool = False
    """Whether what was left open is chosen by the score over time."""

    @staticmethod
    def prepared(dataset: Dataset, settings: Settings) -> tuple[Dataset, Settings]:
        hint_at_gestures(dataset)
        return labelled(dataset, settings.unknown), settings

    @classmethod
    def find(cls, dataset: Dataset, budget: Budget) -> Self:
        settings = budget.settings
        usual = training_table(dataset, settings, budget.prefers_quick)
        if budget.export.kernels == "quick":
            check_quick(usual.framing.window)
        tables = [usual]
        if settings.rate is None and settings.is_priced:
            for faster in faster_framings(dataset, settings.window, settings.hop):
                framing = suited(faster, settings, budget.prefers_quick)
                if table := comparable_table(dataset, settings, framing, usual):
                    tables.append(table)
        fitting = affordable_tables(dataset, tables, budget) if settings.searches else tables
        follows_changes = settings.is_priced and dataset.holds_changes
        if follows_changes:
            known = {table.framing for table in fitting}
            framings = filter(budget.allows, quicker_framings(usual.framing, settings))
            for framing in (framing for framing in framings if framing not in known):
                table = comparable_table(dataset, settings, framing, usual)
                if table and not (settings.searches and budget.excess(cheapest(table, budget)[0])):
                    fitting = [*fitting, table]
        return cls(settings, fitting, len(tables) > 1, follows_changes)

    @staticmethod
    def judge_recordings(model: Model, dataset: Dataset, classes: Sequence[str]) -> Verdicts:
        table = model.table(labelled(dataset))
        check_has_windows(table.labelled())
        return Verdicts.of(model, table, classes)

    @staticmethod
    def follow_recordings(model: Model, dataset: Dataset, classes: Sequence[str]) -> list[Timeline]:
        return timelines(model, dataset, classes, splice=not dataset.holds_changes)

    def outlines(self) -> list[FeatureTable]:
        return self.by_framing

    def split(self, fold: Fold) -> tuple[Self, Self]:
        # Rows of one table mean nothing in another.
        tables = self.by_framing[:1] if fold.windows else self.by_framing
        tables = [table for table in tables if fold.tested(table).any()]
        seen = [table.take(fold.seen(table)) for table in tables]
        tested = [table.take(fold.tested(table)) for table in tables]
        return replace(self, by_framing=seen), replace(self, by_framing=tested)

    def tables(self) -> list[FeatureTable]:
        return self.by_framing

    def train(self, tables: Sequence[FeatureTable], learn: Learn) -> Trained:
        if not self.follows_changes:
            return learn(tables)
        best, smoothing = at_best_pace(tables, self.settings)
        trained = learn([_thinned(table) for table in best])
        return replace(trained, model=trained.model.model_copy(update={"smoothing": smoothing}))

    def table_like(self, learnt: FeatureTable) -> FeatureTable:
        return self._table_in(learnt.framing)

    def judge(self, model: Model, classes: Sequence[str]) -> Verdicts:
        return Verdicts.of(model, self._table_in(model.framing), classes)

    def judge_turned(self, outcome: Outcome, dataset: Dataset, seed: int) -> Verdicts:
        model, held_out = outcome.model, outcome.held_out(dataset)
        with hushed():
            streams = turned_at_random(model.streams(held_out), seed)
            table = build_table(held_out, model.framing, model.parsed_features, streams).labelled()
        return Verdicts.of(
            model, table.take(outcome.fold.tested(table)), outcome.predictions.classes
        )

    def timelines(self, outcome: Outcome, dataset: Dataset) -> Iterator[Timeline]:
        fold, classes = outcome.fold, outcome.predictions.classes
        if not fold.windows:  # Those hold out no stretch of time.
            splice = bool(fold.blocks) or not dataset.holds_changes
            yield from timelines(
                outcome.model, outcome.held_out(dataset), classes, splice, fold.blocks
            )

    def advice(self, dataset: Dataset) -> list[str]:
        return list(on_training_data(dataset, self.settings.unknown))

    def decisions(self, model: Model, outcomes: Sequence[Outcome]) -> list[str]:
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
            elif self.vibrates and all(
                table.framing.rate_hz <= HUMAN_RATE_HZ for table in self.by_framing
            ):
                found.append(f"No model that sees the vibration fits. This one {unseen}.")
        usual = min(usual_window(rate_hz), MOST_FAST_WINDOW)
        is_open = not (
            settings.window or settings.latency or settings.averaged or settings.searches
        )
        if self.follows_changes and not (settings.window and settings.hop):
            found.append(
                f"To follow the changes of activity in these recordings, a window is "
                f"{model.window / rate_hz:.2g} s, and one comes every {model.hop / rate_hz:.2g} s. "
                "A longer --hop takes less current."
            )
        elif is_open and model.window < usual:
            found.append(
                f"The recordings are short, so a window is {model.window / rate_hz:.2g} s. "
                "Longer ones would let it take in slow movements."
            )
        if not settings.is_prompt(model.framing, model.smoothing):
            found.append(
                "The labels of windows keep to --latency, but the steady activity may take "
                f"{model.framing.steady_delay_s(model.smoothing):.3g} s. Leave out --window, "
                "--hop, --average, --smooth or --hold, or give a longer latency."
            )
        rates = sorted({outcome.model.rate_hz for outcome in outcomes} - {rate_hz})
        if rates and max(*rates, rate_hz) > HUMAN_RATE_HZ:
            found.append(
                f"Some folds chose {' or '.join(map(str, rates))} Hz, so their score is not quite "
                f"that of this model. To score its own rate, give --rate {rate_hz}."
            )
        return found

    def _table_in(self, framing: Framing) -> FeatureTable:
        return next(table for table in self.by_framing if table.framing == framing)


def _thinned(table: FeatureTable) -> FeatureTable:
    """A rare class keeps its rows."""
    rows, labels = np.arange(len(table)), table.labels.codes
    overlap = table.framing.window / table.framing.hop
    return table.take(
        thinned(rows, labels, max(_MOST_OVERLAPPING_ROWS, round(len(rows) / overlap)))
    )
