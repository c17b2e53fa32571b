"""Fits the cost model to real builds of random models, and writes its cost.json.
Run it after changing the C runtime or the generated code. Name price lists to fit those alone, as
in "cortex-m4 quick"."""

import json
import sys
from dataclasses import replace

import numpy as np
from scipy.optimize import nnls

from benchmarks import calibrate_layouts
from benchmarks.calibrate_layouts import PRICE_LISTS, Build, built
from benchmarks.markdown import print_table
from harembed.columns import Column
from harembed.device.lowering.program import lower
from harembed.device.profile.cost import COEFFICIENTS, estimates, whole_bill
from harembed.device.verify.parity import make_case
from harembed.features.candidates import candidates
from harembed.features.feature import Feature
from harembed.framing.hard_signals import simulated_activities
from harembed.models.table import build_table
from harembed.parallel import run_all
from harembed.pipeline.cost import Cost, Terms
from harembed.pipeline.shape import Shape
from harembed.recordings.datasets.simulate import simulate
from harembed.stages.classifier import ClassifierStage
from harembed.stages.unknown import VIGOUR, UnknownStage
from harembed.stages.windows import Windows
from harembed.training.classifier_settings import ClassifierSettings
from harembed.training.learner import learn
from harembed.training.settings import Settings
from harembed_codegen.program import Constants
from harembed_codegen.walk import find

_MODELS = 180
_HELD_OUT = 30
_KINDS = ("threshold", "tree", "logistic", "forest", "network", "blend")
_SENSORS_HZ = (50, 50, 50, 100, 100, 200, 104, 119, 26)
_COSTLY_SIGNALS = ("noise of 3 counts", "noise of 1 counts in free fall", "sines of 3000 counts")


def _build(seed: int, lists: list[str]) -> dict[str, Build]:
    """A random model, and what it would cost if its tables were as large as its shape allows."""
    random = np.random.default_rng(seed)
    window = int(random.choice([16, 32, 64, 64, 100, 128, 128, 200, 256, 256]))
    hop, sensor_hz = window // int(random.choice([2, 2, 4])), int(random.choice(_SENSORS_HZ))
    framing = Windows(50, window, hop, sensor_rate_hz=sensor_hz)
    offered = candidates(window, random.random() < 0.7, "fixed")
    channels = list(
        random.choice(sorted({feature.channel for feature in offered}), random.integers(1, 7))
    )
    kernels = list(
        random.choice(sorted({feature.kernel for feature in offered}), random.integers(2, 24))
    )
    offered = [
        feature
        for feature in offered
        if feature.kernel in kernels and {feature.channel, *feature.channels} <= set(channels)
    ] or offered[:1]
    count = int(random.choice([1, 3, 8, 20, 40, 56]))
    features = [offered[at] for at in sorted(random.permutation(len(offered))[:count])]

    # Random labels make trees grow large.
    measured = list(dict.fromkeys([*features, Feature.parse(VIGOUR, window)]))
    table = build_table(simulate(2, seconds=30 * framing.hop / 50 + 6), framing, measured)
    names = tuple(f"class {label:02}" for label in range(random.integers(2, 13)))
    table = replace(table, labels=Column(names, random.permutation(len(table)) % len(names)))
    sizes = {"trees": [4, 12, 30], "leaves": [16, 48, 128], "hidden": [8, 16, 32]}
    wanted = ClassifierSettings.model_validate(
        {name: int(random.choice(options)) for name, options in sizes.items()}
        | {"kind": _KINDS[seed % len(_KINDS)], "select": "none"}
    )
    unknown, votes = bool(random.random() < 0.3), int(random.choice([1, 5, 5, 16]))
    named = [str(feature) for feature in features]
    model = learn(
        table, Settings(model=wanted, features=named, unknown=unknown, smooth=votes)
    ).model.with_layout("auto")
    how, classes = wanted.hyperparameters, len(names)
    shape = Shape(
        framing, model.parsed_features, how, classes, 9 * classes, unknown, model.smoothing
    )

    signals = [framing.hard_signals()[name] for name in _COSTLY_SIGNALS]
    signals.append(simulated_activities(5 * window, model.rate_hz)[window:])
    ratio = framing.ratio(None)
    cases = [
        make_case(model, "", ratio.held(samples[: window + hop]), ratio) for samples in signals
    ]
    tables = find(lower(model).decide, Constants)
    table_bytes = sum(len(table.values) * int(table.type[1:]) // 8 for table in tables)
    bills = (stage.cost(shape, shape.form) for stage in (ClassifierStage, UnknownStage))
    unused = sum(bill.known.flash for bill in bills) - table_bytes if tables else 0
    return {
        name: Build(build.shape, build.cost._replace(flash=build.cost.flash + unused))
        for name, build in built(model, shape, cases, lists).items()
    }


def _fit(rows: list[Terms], rests: list[int], totals: list[int]) -> Terms:
    """Least squares on the relative error, with no negative costs."""
    names = sorted({name for row in rows for name in row})
    matrix = np.array([[row.get(name, 0) for name in names] for row in rows]) / np.c_[totals]
    solution, _ = nnls(matrix, np.divide(rests, totals), maxiter=100 * len(names))
    return {
        name: round(value, 3) for name, value in zip(names, solution.tolist(), strict=True) if value
    }


def _prices(builds: list[Build]) -> dict[str, Terms]:
    billed = [(whole_bill(shape), cost) for shape, cost in builds]
    return {
        resource: _fit(
            [getattr(bill, resource) for bill, _ in billed],
            [cost[at] - bill.known[at] for bill, cost in billed],
            [cost[at] for _, cost in billed],
        )
        for at, resource in enumerate(Cost._fields)
    }


def _errors(name: str, builds: list[Build]) -> tuple[str, ...]:
    mcu, _ = PRICE_LISTS[name]
    errors = np.abs(
        [np.divide(estimates(shape, mcu, [shape.form])[0], cost) - 1 for shape, cost in builds]
    )
    return name, *(f"{np.median(column):.1%}, {column.max():.1%}" for column in errors.T)


def main() -> None:
    lists = sys.argv[1:] or list(PRICE_LISTS)
    builds = list(run_all(_build, [(seed, lists) for seed in range(_MODELS + _HELD_OUT)]))
    fitted, held_out = (
        {name: [by_list[name] for by_list in part if name in by_list] for name in lists}
        for part in (builds[:_MODELS], builds[_MODELS:])
    )
    coefficients = json.loads(COEFFICIENTS.read_text())
    coefficients |= {name: _prices(of_list) for name, of_list in fitted.items()}
    COEFFICIENTS.write_text(json.dumps(coefficients, indent=1) + "\n")
    header = ("Error on other models: median, worst", "Flash", "RAM", "Instructions")
    calibrate_layouts.main()
    print_table(header, (_errors(name, of_list) for name, of_list in held_out.items()))


if __name__ == "__main__":
    main()
