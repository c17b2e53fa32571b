"""Gives each window its scores and label. The kinds are in `harembed.classifiers`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from harembed.classifiers.base import Classifier
from harembed.classifiers.decision import Decisions
from harembed.classifiers.hierarchy import ROOT, Hierarchy
from harembed.classifiers.kind import Work
from harembed.classifiers.kinds import KINDS
from harembed.classifiers.outputs import Outputs
from harembed.pipeline.cost import Bill, Cost, Form
from harembed.pipeline.plan import Plan
from harembed.pipeline.rows import Rows
from harembed.pipeline.shape import Shape
from harembed.pipeline.stage import Role, Stage, Step
from harembed_codegen import program
from harembed_codegen.program import Fragment, Switch


@dataclass(frozen=True)
class ClassifierStage(Stage):
    classifier: Classifier
    classes: int
    always_measured: list[int]

    name = "classifier"
    role = Role.DECIDE

    def start(self) -> Step:
        return self._decide

    def _decide(self, rows: Rows) -> Rows:
        if not isinstance(self.classifier, Hierarchy):
            return rows.decided(self.classifier.decide(rows.features, self.classes))
        # A device measures only the features on a window's path.
        scores, read = self.classifier.follow(rows.features, self.classes)
        read[rows.is_still] = True
        read[:, self.always_measured] = True
        return replace(rows, features=rows.features * read).decided(Decisions.of(scores, scores))

    def lower(self, plan: Plan) -> Fragment:
        """Its fragment names the two outputs, if it has them."""
        classifier, site = self.classifier, plan.site
        plan.scoring = list(classifier.lower_scores(site))
        if not plan.verdict:
            plan.verdict = [classifier.lower_verdict(site)]
            plan.at_once = list(classifier.lower_decision(site))
        if isinstance(classifier, Hierarchy):
            plan.skips_features = bool(classifier.inner)
            plan.measure_rest = lambda known: list(
                _measure_path(plan, classifier, ROOT, known, self.always_measured)
            )
        if not isinstance(classifier, Outputs):
            return Fragment(self.name, {"outputs": []})
        outputs = [output.classes for output in classifier.outputs]
        return Fragment(self.name, {"outputs": outputs}, functions=["first_name", "second_name"])

    @staticmethod
    def cost(shape: Shape, form: Form) -> Bill:
        return bill_for(classifier_work(shape, form), shape)


def classifier_work(shape: Shape, form: Form) -> Work:
    work = KINDS[shape.how.kind].work
    assert work
    return work(shape.how, len(shape.features), shape.classes, form.layout)


def bill_for(work: Work, shape: Shape) -> Bill:
    table_bytes, terms, printed = work
    used = dict.fromkeys(terms, 1.0)
    runs = 2 if shape.export.teachable else 1  # Teaching decides again.
    instructions = {name: runs * amount for name, amount in terms.items()}
    return Bill(Cost(table_bytes, 0, 0), {**used, **printed}, used, instructions)


def _measure_path(
    plan: Plan, node: Hierarchy, name: str, known: set[int], also: Sequence[int] = ()
) -> Iterator[program.Step]:
    """Finding the path runs a node's classifier, which deciding then runs again."""
    needed = {*node.inputs, *also}
    yield from plan.measured(needed - known)
    inner = {
        place: list(_measure_path(plan, branch, f"{name}_{place}", known | needed))
        for place, branch in node.inner.items()
    }
    if inner:
        steps, _, best = node.lower_choice(plan.site, name)
        yield from steps
        yield Switch(best, inner)
