"""Limits on flash, RAM and instructions, and how a model measures up to them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from operator import mul

from harembed.classifiers.kind import Hyperparameters
from harembed.classifiers.kinds import DEFAULT_KIND, KINDS
from harembed.classifiers.site import Layout
from harembed.device.profile.cost import estimates
from harembed.device.profile.cross import CORES
from harembed.features.feature import Feature
from harembed.features.lower import Kernels, may_be_quick
from harembed.models.table import FeatureTable
from harembed.pipeline.cost import Cost, Form
from harembed.pipeline.export_settings import DEFAULT_EXPORT, ExportSettings
from harembed.pipeline.framing import Framing
from harembed.pipeline.shape import Shape
from harembed.training.classifier_settings import ClassifierSettings
from harembed.training.learner import Trained
from harembed.training.settings import Settings

# Estimates are made to fit with this much to spare, so that real builds mostly do.
_MARGINS = (1.02, 1.02, 1.04)


@dataclass(frozen=True)
class Budget:
    """The limits in `settings`, for a model that is exported in this way."""

    settings: Settings
    export: ExportSettings = DEFAULT_EXPORT
    margins: tuple[float, ...] = _MARGINS

    @property
    def limits(self) -> list[float]:
        """In the order of Cost; what is not limited is infinite."""
        given = (self.settings.flash, self.settings.ram, self.settings.instructions)
        return [math.inf if limit is None else limit for limit in given]

    @property
    def searched(self) -> list[ClassifierSettings]:
        return self.settings.model.searched(self.export.teachable)

    @property
    def prefers_quick(self) -> bool:
        """Whether it is worth a few samples to have a window that the quick kernels can take."""
        return bool(self.settings.instructions) or self.export.kernels == "quick"

    def can_run(self, framing: Framing) -> bool:
        return self.export.kernels != "quick" or may_be_quick(framing.window)

    def allows(self, framing: Framing) -> bool:
        return self.can_run(framing) and self.settings.is_prompt(framing)

    def forms_of(self, trained: Trained) -> list[Form]:
        """Those of its kind, but no code that is too large to print unasked."""
        may_print = self.export.layout == "code" or trained.model.classifier.suits_code()
        layouts = self.layouts(trained.settings.model.kind or DEFAULT_KIND)
        printable = [layout for layout in layouts if layout != "code" or may_print]
        return self._forms(printable or ["auto"], trained.model.window)

    def _forms(self, layouts: Sequence[Layout], window: int) -> list[Form]:
        """Quick kernels come last, for where instructions are short."""
        helps = self.settings.instructions and CORES[self.settings.mcu].has_dsp
        chosen: list[Kernels] = [self.export.kernels or "small"]
        if not self.export.kernels and helps and may_be_quick(window):
            chosen.append("quick")
        return [Form(layout, kernels) for kernels in chosen for layout in layouts]

    def layouts(self, kind: str) -> list[Layout]:
        """Those that a kind may take, the usual one first. The others may save instructions."""
        if self.export.layout != "auto":
            return [self.export.layout]
        layouts: list[Layout] = [self.settings.usual_layout(kind)]
        if self.settings.instructions:
            layouts += ["auto", "table"]
            if kind in KINDS:
                layouts.append(KINDS[kind].layout)
        return list(dict.fromkeys(layouts))

    def estimate(
        self, table: FeatureTable, features: Sequence[Feature], how: Hyperparameters
    ) -> Cost:
        """In the first form that fits, or else the one that comes nearest."""
        forms = self._forms(self.layouts(how.kind), table.framing.window)
        return min(self._estimates(table, features, how, forms), key=self.excess)

    def laid_out(self, table: FeatureTable, trained: Trained) -> Trained:
        """In the form that its estimate assumes."""
        model, how = trained.model, trained.settings.model.hyperparameters
        forms = self.forms_of(trained)
        costs = self._estimates(table, model.parsed_features, how, forms)
        form = forms[costs.index(min(costs, key=self.excess))]
        return replace(trained, model=model.with_layout(*form))

    def _estimates(
        self,
        table: FeatureTable,
        features: Sequence[Feature],
        how: Hyperparameters,
        forms: Sequence[Form],
    ) -> list[Cost]:
        labels, settings = table.labels.names, self.settings
        label_bytes = sum(len(label.encode()) + 1 for label in labels)
        if beside := [Feature.parse(name, table.framing.window) for name in settings.side_features]:
            features = list(dict.fromkeys([*features, *beside]))
        following = settings.unknown, settings.smoothing, self.export, settings.still is not None
        shape = Shape(table.framing, features, how, len(labels), label_bytes, *following)
        return estimates(shape, settings.mcu, forms)

    def needs(self, estimate: Cost) -> Cost:
        """The least limits that this estimate fits."""
        return Cost(*map(math.ceil, map(mul, estimate, self.margins)))

    def _shares(self, cost: Cost) -> list[float]:
        """How much of each limit it takes. A limit may be 0."""
        return [part / max(limit, 0.5) for part, limit in zip(cost, self.limits, strict=True)]

    def overshoots(self, cost: Cost) -> list[float]:
        """By what share each limit is passed; 0 where it is kept."""
        return [max(share - 1, 0) for share in self._shares(cost)]

    def excess(self, estimate: Cost) -> float:
        """0 if the estimate fits."""
        return sum(self.overshoots(self.needs(estimate)))

    def strain(self, estimate: Cost) -> tuple[float, float, Cost]:
        """Sorts from the cheapest. Those that fit go by how much of the limits they take."""
        return self.excess(estimate), sum(self._shares(estimate)), estimate

    def flags(self, needs: Cost) -> str:
        """The limits that were given, each raised to what is needed."""
        return " ".join(
            f"--{name} {max(need, round(limit))}"
            for name, need, limit in zip(Cost._fields, needs, self.limits, strict=True)
            if limit < math.inf
        )

    def corrected(self, estimate: Cost, measured: Cost) -> "Budget":
        """With margins wide enough to rule out a build that turned out too large."""
        parts = zip(self.margins, estimate, measured, self.overshoots(measured), strict=True)
        margins = [
            1.005 * max(margin, real / guess) if over else margin
            for margin, guess, real, over in parts
        ]
        return replace(self, margins=tuple(margins))
