"""All that the cost of a model depends on. It is known before the model is trained."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from harembed.classifiers.kind import Hyperparameters
from harembed.classifiers.smoothing import Smoothing
from harembed.features.feature import Feature
from harembed.pipeline.cost import Form
from harembed.pipeline.export_settings import DEFAULT_EXPORT, ExportSettings
from harembed.pipeline.framing import Framing


@dataclass(frozen=True)
class Shape:
    framing: Framing
    features: Sequence[Feature]
    how: Hyperparameters
    classes: int
    label_bytes: int
    unknown: bool
    smoothing: Smoothing
    export: ExportSettings = DEFAULT_EXPORT
    still: bool = False

    @property
    def form(self) -> Form:
        """That which its export asks for."""
        return Form(self.export.layout, self.export.kernels or "small")

    @cached_property
    def axes(self) -> int:
        return self.framing.axes(self.features)
