"""A model's steps on a device, while its stages add theirs.

Stages are lowered from the last to the first, so each can wrap what follows it in a branch.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from harembed.arrays import Int16s
from harembed.classifiers.decision import Decisions
from harembed.classifiers.site import Site
from harembed.features.feature import Feature
from harembed.features.lower import measure_steps
from harembed.pipeline.export_settings import ExportSettings
from harembed.pipeline.framing import Framing
from harembed.pipeline.rows import Rows
from harembed_codegen.program import Step


@dataclass
class Plan:
    framing: Framing
    features: Sequence[Feature]
    export: ExportSettings
    site: Site
    model_hash: str
    first_opinion: Callable[[Int16s], Rows]
    """The classifier's, for a stage that works out an answer beforehand."""
    final_opinion: Callable[[Int16s], Decisions]

    measure_rest: Callable[[set[int]], list[Step]] = field(init=False)
    """The steps for the features that are needed beside these, which are measured already."""
    skips_features: bool = False
    """Whether a window may leave some unmeasured, which must then be 0."""

    scoring: list[Step] = field(default_factory=list)
    verdict: list[Step] = field(default_factory=list)
    """From the scores to the decision. The classifier's own, unless a later stage has set it."""
    at_once: list[Step] = field(default_factory=list)
    """The same as those two together, for less. A stage that changes either clears it."""
    withholding: list[Step] = field(default_factory=list)
    """What may then take the label away."""

    def __post_init__(self) -> None:
        self.measure_rest = lambda known: self.measured(set(range(len(self.features))) - known)

    def measured(self, places: Iterable[int]) -> list[Step]:
        features = {place: self.features[place] for place in sorted(places)}
        return measure_steps(features, self.framing.window)

    @property
    def measure(self) -> list[Step]:
        return self.measure_rest(set())

    @property
    def decide(self) -> list[Step]:
        return [*(self.at_once or [*self.scoring, *self.verdict]), *self.withholding]

    def measure_first(self, places: Iterable[int], branch: Step) -> None:
        """These features, and then a branch that decides on the others."""
        self.measure_rest = lambda _: [*self.measured(places), branch]

    def decide_by(self, steps: list[Step]) -> None:
        self.at_once, self.withholding = steps, []
