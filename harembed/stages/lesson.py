"""Corrects the classifier's scores by what a wearer has taught."""

from dataclasses import dataclass, replace

import numpy as np

from harembed.classifiers.adaptation import adapt
from harembed.classifiers.base import Classifier
from harembed.classifiers.lesson import Teaching, block_bytes, heading
from harembed.pipeline.cost import Bill, Cost, Form
from harembed.pipeline.plan import Plan
from harembed.pipeline.rows import Rows
from harembed.pipeline.shape import Shape
from harembed.pipeline.stage import Role, Stage, Step
from harembed_codegen.program import LESSON, Array, Call, Comment, Constants, Fragment, Switch

UNTEACHABLE = {
    "gestures": "a gesture model",
    "halves": "a model that judges by the halves of an episode",
}
"""What it excludes, as an error names it."""


@dataclass(frozen=True)
class LessonStage(Stage):
    classifier: Classifier
    teaching: Teaching
    taught: bool
    """If not, the lesson is empty, and is there for a device to add to."""

    name = "lesson"
    role = Role.DECIDE
    excludes = tuple(UNTEACHABLE)

    def start(self) -> Step:
        return self._adapt

    def _adapt(self, rows: Rows) -> Rows:
        # A quiet window has no scores to share out.
        scores = np.where(rows.labels[:, None] >= 0, rows.scores, 1)
        bits = self.classifier.fraction_bits()
        scores, is_familiar = adapt(self.teaching, rows.features, scores, bits)
        return replace(rows, is_familiar=is_familiar).decided(self.classifier.verdict(scores))

    def lower(self, plan: Plan) -> Fragment:
        adapted, verdict = self._lower_adapt(plan), self.classifier.lower_verdict(plan.site)
        plan.verdict = [Comment("What the wearer has taught")]
        if plan.withholding:  # A familiar window keeps its label.
            plan.verdict.append(Switch(adapted, {1: [verdict]}, [verdict, *plan.withholding]))
            plan.withholding = []
        else:
            plan.verdict += [adapted, verdict]
        return self._fragment(plan)

    def _lower_adapt(self, plan: Plan) -> Call:
        """The call gives 1 for a familiar window."""
        site, bits = plan.site, self.classifier.fraction_bits()
        comment = "The weight of each feature in the distance to a taught class, in 256ths."
        scales = site.constants("lesson_scales", "u16", self.teaching.scales.tolist(), comment)
        classes = site.scores.length
        scratch = (Array(f"lesson_{name}", "i32", classes) for name in ("shares", "farness"))
        features = site.features, site.features.length, scales
        scores = site.scores, classes, bits
        return Call("adaptation", "adapt", (LESSON, *scores, *features, *scratch))

    def _fragment(self, plan: Plan) -> Fragment:
        """Its table is the first bytes of a new block: see har_lesson.h."""
        start = heading(plan.model_hash)
        meaning = "The heading of a lesson: its version and the hash."
        if self.taught:
            start = self.teaching.block(plan.model_hash)
            meaning = "What this model was taught before it was exported: see har_lesson.h."
        values = {
            "taught": self.taught,
            "teachable": plan.export.teachable,
            "block_bytes": block_bytes(len(plan.features), plan.site.scores.length),
            "score_bits": self.classifier.fraction_bits(),
        }
        tables = [Constants("lesson_start", "u8", list(start), meaning)]
        if not plan.export.teachable:
            return Fragment(self.name, values, tables)
        functions = ["classify_taught", "teach", "forget", "restore", "taught_windows"]
        return Fragment(self.name, values, tables, functions, objects=["lesson"])

    @staticmethod
    def cost(shape: Shape, form: Form) -> Bill:
        """Rounded up from real builds."""
        if not shape.export.teachable:
            return Bill()
        features = len(shape.features)
        block = block_bytes(features, shape.classes)
        return Bill(Cost(1700 + 2 * features, block + 16 * shape.classes, 90 * block))
