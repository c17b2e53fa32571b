"""Drops windows in which little happens, after Ostapets, "Smartphone location recognition using
mobile sensors"."""

from dataclasses import dataclass, replace

import numpy as np

from harembed.arrays import Bools, Int16s, Ints
from harembed.classifiers.decision import QUIET
from harembed.classifiers.threshold import fit_threshold
from harembed.features.fixed import OCTAVE
from harembed.fields import Frozen, Inputs, Int16
from harembed.pipeline.plan import Plan
from harembed.pipeline.rows import Rows
from harembed.pipeline.stage import Role, Stage, Step
from harembed_codegen.program import DECISION, Call, Switch

SPREADS = [f"acc_{axis}.log_std" for axis in "xyz"]
MEANS = [f"acc_{axis}.mean" for axis in "xyz"]


class Quiet(Frozen):
    """A window is quiet if any of these features is under the level."""

    inputs: Inputs
    level: Int16


@dataclass(frozen=True)
class QuietStage(Stage):
    quiet: Quiet
    always_measured: list[int]

    name = "quiet"
    role = Role.DECIDE

    def start(self) -> Step:
        return self._drop

    def _drop(self, rows: Rows) -> Rows:
        is_quiet = rows.features[:, self.quiet.inputs].min(axis=1) < self.quiet.level
        read = np.repeat(~is_quiet[:, None], rows.features.shape[1], axis=1)
        read[:, self.always_measured] = True
        labels = np.where(is_quiet, QUIET, rows.labels)
        return replace(rows, labels=labels, features=rows.features * read)

    def lower(self, plan: Plan) -> None:
        site, quiet, first = plan.site, self.quiet, set(self.always_measured)
        comment = "The features that tell a quiet window."
        inputs = site.constants("quiet_inputs", "u16", quiet.inputs, comment)
        test = Call("decision", "is_quiet", (site.features, inputs, len(quiet.inputs), quiet.level))
        plan.measure_first(first, Switch(test, {0: plan.measure_rest(first)}))
        plan.skips_features = True
        answer = [*site.cleared(), Call("decision", "decide_quiet", (DECISION,))]
        plan.decide_by([Switch(test, {1: answer}, plan.decide)])


def find_quiet(
    spreads: Int16s, means: Int16s, episodes: list[Ints], ratio: float
) -> tuple[Bools, int]:
    """The windows whose variance on some axis is under 1 / ratio of their recording's; and the
    level of `SPREADS` that best tells them from the rest, for a device that has no whole
    recording."""
    variances = 4.0 ** (spreads / OCTAVE)
    quiet = np.zeros(len(spreads), dtype=bool)
    for rows in episodes:
        whole = variances[rows].mean(axis=0) + means[rows].var(axis=0)
        quiet[rows] = (ratio * variances[rows] < whole).any(axis=1)
    if quiet.all() or not quiet.any():
        return np.zeros_like(quiet), -32768
    # The threshold has as many windows under it as are quiet.
    fitted = fit_threshold(spreads.min(axis=1), quiet.astype(np.int64))
    return quiet, fitted.thresholds[0] + 1 if fitted.label[0] else -32768
