"""Fits the prices of code, the fast kernel, a tree's walk and averaging, and updates them in
cost.json. They are too small to show beside a model's features, so they come from pairs of builds
that differ in one of them."""

import json
from dataclasses import replace
from itertools import chain
from typing import NamedTuple, get_args

import numpy as np
from scipy.optimize import nnls

from benchmarks.markdown import print_table
from harembed.classifiers.site import Layout
from harembed.columns import Column
from harembed.device.profile.cost import COEFFICIENTS, price_list, whole_bill
from harembed.device.profile.cross import CORES, CrossCompiler
from harembed.device.profile.measure import footprint
from harembed.device.verify.parity import Case, make_case
from harembed.features.lower import Kernels, may_be_quick
from harembed.framing.hard_signals import simulated_activities
from harembed.models.model import Model
from harembed.parallel import run_all
from harembed.pipeline.cost import Cost, Terms
from harembed.pipeline.export_settings import ExportSettings
from harembed.pipeline.shape import Shape
from harembed.recordings.datasets.simulate import simulate
from harembed.training.classifier_settings import ClassifierSettings
from harembed.training.learner import learn
from harembed.training.settings import Settings
from harembed.training.tables import training_table

_OWN_TERMS = ("printed ", "fast ", "tree levels", "averaging")
# A difference of less than this, in bytes or instructions, need not be estimated closely.
_SMALL = 300
# The classifier, its features and classes, a layout with plain tables, and one without.
_PAIRS: list[tuple[ClassifierSettings, int, int, Layout, Layout]] = [
    (ClassifierSettings(kind="threshold"), 1, 3, "table", "code"),
    (ClassifierSettings(kind="tree", leaves=8), 6, 5, "table", "code"),
    (ClassifierSettings(kind="tree", leaves=48), 20, 11, "table", "code"),
    (ClassifierSettings(kind="tree", leaves=128), 32, 8, "table", "code"),
    (ClassifierSettings(kind="logistic"), 3, 4, "table", "code"),
    (ClassifierSettings(kind="logistic"), 20, 5, "auto", "code"),
    (ClassifierSettings(kind="logistic"), 40, 11, "auto", "code"),
    (ClassifierSettings(kind="logistic"), 56, 6, "auto", "table"),
    (ClassifierSettings(kind="logistic"), 96, 11, "auto", "table"),
    (ClassifierSettings(kind="network", hidden=16), 40, 5, "auto", "code"),
    (ClassifierSettings(kind="network", hidden=24), 22, 5, "auto", "table"),
    (ClassifierSettings(kind="network", hidden=16), 40, 5, "auto", "table"),
    (ClassifierSettings(kind="network", hidden=32), 56, 11, "auto", "table"),
    (ClassifierSettings(kind="forest", trees=4, leaves=16), 20, 5, "auto", "code"),
    (ClassifierSettings(kind="forest", trees=12, leaves=48), 20, 8, "auto", "code"),
    (ClassifierSettings(kind="forest", trees=6, leaves=128), 32, 5, "auto", "code"),
]


# Features, and windows in their average.
_AVERAGES = [(4, 2), (20, 4), (20, 16), (56, 2), (56, 4), (96, 8)]

PRICE_LISTS: dict[str, tuple[str, Kernels]] = {
    price_list(mcu, kernels): (mcu, kernels)
    for kernels in reversed(get_args(Kernels))
    for mcu in CORES
}


class Build(NamedTuple):
    shape: Shape
    cost: Cost


def built(model: Model, shape: Shape, cases: list[Case], lists: list[str]) -> dict[str, Build]:
    """For each of these price lists that can apply to it."""
    found = {}
    for name in lists:
        mcu, kernels = PRICE_LISTS[name]
        if kernels == "small" or may_be_quick(model.window):
            export = replace(shape.export, kernels=kernels)
            cost = footprint(model, CrossCompiler(CORES[mcu]), cases, export)
            found[name] = Build(replace(shape, export=export), cost)
    return found


def _build(
    wanted: ClassifierSettings, count: int, classes: int, layout: Layout, average: int = 1
) -> dict[str, Build]:
    """On the cheapest features there are. Random labels make trees grow large."""
    features = [f"acc_{'xyz'[at % 3]}.sample:{at // 3}" for at in range(count)]
    settings = Settings(
        model=wanted.model_copy(update={"select": "none"}),
        features=features,
        window=32,
        hop=16,
        average=average,
    )
    table = training_table(simulate(2, seconds=30), settings)
    codes = np.random.default_rng(0).permutation(len(table)) % classes
    table = replace(table, labels=Column(tuple("abcdefghijk"[:classes]), codes))
    model = learn(table, settings).model.with_layout("auto")
    ratio = model.framing.ratio(None)
    cases = [
        make_case(
            model, "", ratio.held(simulated_activities(5 * model.window, model.rate_hz)), ratio
        )
    ]
    shape = Shape(
        model.framing,
        model.parsed_features,
        wanted.hyperparameters,
        classes,
        0,
        False,
        model.smoothing,
    )
    shape = replace(shape, export=ExportSettings(layout=layout))
    return built(model, shape, cases, list(PRICE_LISTS))


def _refit(prices: Terms, pairs: list[tuple[Build, Build]], resource: int) -> tuple[Terms, str]:
    """Also the worst error that is left."""
    kept = {name: price for name, price in prices.items() if not name.startswith(_OWN_TERMS)}

    def terms(build: Build) -> Terms:
        bill = whole_bill(build.shape)
        return (bill.flash, bill.ram, bill.instructions)[resource]

    def unexplained(build: Build) -> float:
        priced = sum(kept.get(name, 0) * amount for name, amount in terms(build).items())
        return build.cost[resource] - whole_bill(build.shape).known[resource] - priced

    rests = np.array([unexplained(other) - unexplained(plain) for plain, other in pairs])
    rows = [[terms(build) for build in pair] for pair in pairs]
    names = sorted({name for pair in rows for name in chain(*pair) if name.startswith(_OWN_TERMS)})
    matrix = np.array(
        [[other.get(name, 0) - plain.get(name, 0) for name in names] for plain, other in rows]
    )
    scales = np.abs(rests) + _SMALL
    solution, _ = nnls(matrix / np.c_[scales], rests / scales)
    found = {name: round(price, 3) for name, price in zip(names, solution.tolist(), strict=True)}
    errors = np.abs(matrix @ solution - rests)
    prices = {name: price for name, price in sorted((kept | found).items()) if price}
    return prices, f"{np.median(errors):.0f}, {errors.max():.0f}"


def main() -> None:
    linear = ClassifierSettings(kind="lda")
    tasks: list[tuple[object, ...]] = [
        (*pair[:3], layout) for pair in _PAIRS for layout in pair[3:]
    ]
    tasks += [
        (linear, count, 5, "auto", average) for count, most in _AVERAGES for average in (1, most)
    ]
    builds = list(run_all(_build, tasks))
    coefficients = json.loads(COEFFICIENTS.read_text())
    errors = {name: [name] for name in coefficients}
    for name, prices in coefficients.items():
        of_list = [by_list[name] for by_list in builds]
        pairs = list(zip(of_list[::2], of_list[1::2], strict=True))
        for at, resource in enumerate(Cost._fields):
            prices[resource], error = _refit(prices[resource], pairs, at)
            errors[name].append(error)
    COEFFICIENTS.write_text(json.dumps(coefficients, indent=1) + "\n")
    header = ("Error in what a layout changes: median, worst", "Flash", "RAM", "Instructions")
    print_table(header, errors.values())


if __name__ == "__main__":
    main()
