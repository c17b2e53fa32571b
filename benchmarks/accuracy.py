"""Macro F1 on held-out subjects. Name tables to run those alone: kinds budgets shipped unknown."""

import sys
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

import harembed
from benchmarks import data, shipped
from benchmarks.markdown import print_table
from harembed.device.profile.cross import CORES, CrossCompiler
from harembed.device.profile.measure import footprint
from harembed.evaluation.crossval import summarise
from harembed.evaluation.over_time import steadiness
from harembed.training.experiment import Experiment
from harembed.training.prepare import prepare

_BUDGETS = (
    ("motionsense", "free", "16k"),
    ("brajdic", "free", "16k"),
    ("brajdic", "fixed", "16k"),
    ("wisdm", "fixed", "32k"),
    ("usc-had", "free", "32k"),
    ("usc-had", "fixed", "32k"),
)


def _experiment(dataset: harembed.Dataset, **options: Any) -> Experiment:
    return prepare(dataset, options)


def _kinds() -> Iterator[tuple[object, ...]]:
    five = data.merged("motionsense")
    two = five.relabel({label: "moving" for label in five.classes if label != "static"})
    for kind in ("threshold", "tree", "logistic", "forest", "blend"):
        experiment = _experiment(two if kind == "threshold" else five, model=kind)
        scores = summarise(experiment.crossval(None))
        cost = footprint(experiment.train().model, CrossCompiler(CORES["cortex-m4"]))
        yield kind, f"{scores.macro_f1:.4f}", f"{scores.float_macro_f1:.4f}", *cost


def _budgets() -> Iterator[tuple[object, ...]]:
    for name, orientation, flash in _BUDGETS:
        dataset, start = data.merged(name), time.monotonic()
        experiment = _experiment(dataset, orientation=orientation, flash=flash)
        outcomes, model = experiment.crossval(None), experiment.train().model
        seconds = round(time.monotonic() - start)
        scores = summarise(outcomes)
        compiler = CrossCompiler(CORES["cortex-m4"])
        largest = max(
            footprint(built, compiler).flash
            for built in (model, *(fold.model for fold in outcomes))
        )
        winner = f"{model.kind}, {model.window} at {model.rate_hz} Hz"
        yield (
            name,
            orientation,
            flash,
            scores.macro_f1,
            scores.recording_macro_f1,
            winner,
            largest,
            seconds,
        )


def _shipped() -> Iterator[tuple[object, ...]]:
    five = data.merged("motionsense")
    for name, options in shipped.PHONE_MODELS.items():
        experiment = _experiment(five, **options)
        outcomes = experiment.crossval(len(five.subjects))
        scores, turned = summarise(outcomes), experiment.rotation(outcomes)
        yield (
            f"{name}: macro F1 per window; per recording",
            f"{scores.macro_f1:.3f}; {scores.recording_macro_f1:.3f}",
        )
        yield (
            "randomly rotated: macro F1; labels unchanged",
            f"{turned.macro_f1:.3f}; {turned.same_labels:.2%}",
        )
        steady = steadiness(experiment.timelines(outcomes))
        assert steady
        for what, found in (("window labels", steady.windows), ("events", steady.events)):
            figures = f"{found.false_changes}; {found.missed}; {found.delay_s:.1f} s"
            yield (
                f"{what}, {steady.true_changes} true changes: false; missed; median delay",
                figures,
            )


def _unknown() -> Iterator[tuple[object, ...]]:
    five = data.merged("motionsense")
    for left_out in five.classes:
        known = five.only(label for label in five.classes if label != left_out)
        outcomes = _experiment(
            known, **shipped.PHONE_MODELS["phone-activity"], unknown=True
        ).crossval(None)
        novel = [
            harembed.predict(outcome.model, outcome.held_out(five).only([left_out]))
            for outcome in outcomes
        ]
        rejected = np.mean(np.concatenate([found.labels for found in novel]) < 0)
        yield left_out, f"{rejected:.1%}", f"{summarise(outcomes).unknown_share:.1%}"


_TABLES = {
    "kinds": (
        ("Kind", "Integer model", "Before quantising", "Flash", "RAM", "Instructions"),
        _kinds,
    ),
    "budgets": (
        (
            "Data",
            "Orientation",
            "Budget",
            "Per window",
            "Per recording",
            "Winner",
            "Largest flash",
            "Seconds",
        ),
        _budgets,
    ),
    "shipped": (("Leaving one subject out", "Result"), _shipped),
    "unknown": (("Class left out", "Its windows rejected", "Known windows rejected"), _unknown),
}


def main() -> None:
    for name in sys.argv[1:] or _TABLES:
        header, rows = _TABLES[name]
        print_table(header, rows())


if __name__ == "__main__":
    main()
