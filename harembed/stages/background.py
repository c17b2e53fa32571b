"""Makes events of labels: one class stands for all other motion, and is never given."""

from dataclasses import dataclass, replace

from harembed.pipeline.plan import Plan
from harembed.pipeline.rows import Rows
from harembed.pipeline.stage import Role, Stage, Step
from harembed_codegen.program import DECISION, Call


@dataclass(frozen=True)
class BackgroundStage(Stage):
    label: int

    name = "background"
    role = Role.DECIDE

    def start(self) -> Step:
        return self._silence

    def _silence(self, rows: Rows) -> Rows:
        rows = rows.withheld(rows.labels == self.label)
        return replace(rows, activities=rows.labels, changed=rows.labels >= 0)

    def lower(self, plan: Plan) -> None:
        plan.withholding = [Call("decision", "silence", (DECISION, self.label)), *plan.withholding]
