"""Drops windows in which little happens, after Ostapets, "Smartphone location recognition using
mobile sensors"."""

import numpy as np

from harembed.arrays import Bools, Int16s
from harembed.classifiers.site import Site
from harembed.classifiers.threshold import fit_threshold
from harembed.features.fixed import OCTAVE
from harembed.fields import Frozen, Inputs, Int16
from harembed.models.table import FeatureTable
from harembed_codegen.program import Call

SPREADS = [f"acc_{axis}.log_std" for axis in "xyz"]
MEANS = [f"acc_{axis}.mean" for axis in "xyz"]


class Quiet(Frozen):
    """A window is quiet if any of these features is under the level."""

    inputs: Inputs
    level: Int16

    def holds(self, features: Int16s) -> Bools:
        return np.asarray((features[:, self.inputs] < self.level).any(axis=1))

    def lower(self, site: Site) -> Call:
        comment = "The features that tell a quiet window."
        inputs = site.constants("quiet_inputs", "u16", self.inputs, comment)
        return Call("decision", "is_quiet", (site.features, inputs, len(self.inputs), self.level))


def find_quiet(table: FeatureTable, ratio: float) -> tuple[Bools, int]:
    """The windows whose variance on some axis is under 1 / ratio of their recording's; and the
    level of `SPREADS` that best tells them from the rest, for a device that has no whole
    recording."""
    spreads, means = table.columns(SPREADS), table.columns(MEANS)
    variances = 4.0 ** (spreads / OCTAVE)
    quiet = np.zeros(len(table), dtype=bool)
    for rows in table.episodes():
        whole = variances[rows].mean(axis=0) + means[rows].var(axis=0)
        quiet[rows] = (ratio * variances[rows] < whole).any(axis=1)
    if quiet.all() or not quiet.any():
        return np.zeros_like(quiet), -32768
    # The threshold has as many windows under it as are quiet.
    fitted = fit_threshold(spreads.min(axis=1), quiet.astype(np.int64))
    return quiet, fitted.thresholds[0] + 1 if fitted.label[0] else -32768
