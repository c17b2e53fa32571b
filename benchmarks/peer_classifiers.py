"""The same fitted classifier from harembed, m2cgen and emlearn: from features to a label."""

from collections.abc import Iterator
from typing import Any

import m2cgen
import numpy as np

from benchmarks import data
from benchmarks.contestant import ARM_CORES, Contestant, measure
from harembed.arrays import Ints
from harembed.classifiers.site import Layout
from harembed.device.lowering.program import lower
from harembed.models.model import Model
from harembed.models.table import FeatureTable
from harembed.training.learner import learn
from harembed.training.selection import select
from harembed.training.settings import Settings
from harembed.training.tables import training_table
from harembed_codegen.c import c_library

with np.errstate():  # Importing emlearn makes NumPy raise on every warning.
    import emlearn

HEADER = (
    "Model",
    "Code from",
    "M0+ flash",
    "M0+ instructions",
    "M4 flash",
    "M4 instructions",
    "Same label as scikit-learn",
)

_FEATURES = 32
_INPUTS = 300
_FOREST = {"model": "forest", "trees": 30, "leaves": 128}
_MODELS: dict[str, dict[str, Any]] = {
    "tree": {"model": "tree", "leaves": 48},
    "forest, hard votes": _FOREST | {"voting": "hard"},
    "forest, soft votes": _FOREST,
    "logistic": {"model": "logistic"},
}
# emlearn's leaves at their coarsest, and as fine as harembed's 31 votes.
_LEAF_BITS = (2, 5)


def rows() -> Iterator[tuple[object, ...]]:
    """On USC-HAD's 11 classes and 32 features."""
    table = training_table(data.merged("usc-had"), Settings(window=256))
    columns = select(table.values, table.labels.codes, _FEATURES, seed=0)
    for title in _MODELS:
        yield from _compared(title, table, columns)


def _compared(title: str, table: FeatureTable, columns: Ints) -> Iterator[tuple[object, ...]]:
    options = _MODELS[title] | {"features": [table.names[column] for column in columns]}
    trained = learn(table, Settings.from_options(options))
    model, estimator = trained.model, trained.fit.estimator
    if options["model"] == "logistic":
        # With the scaling folded into the weights, m2cgen has no more to do than harembed.
        estimator.coef_ = estimator.coef_ / table.values[:, columns].std(axis=0)
        estimator.intercept_ -= estimator.coef_ @ table.values[:, columns].mean(axis=0)
    sample = table.take(np.linspace(0, len(table) - 1, _INPUTS).astype(int))
    theirs = sample.values[:, columns]
    truth = estimator.predict(theirs)
    entries = [(contestant, sample.columns(model.features)) for contestant in _ours(model)]
    entries += [(contestant, theirs) for contestant in _peers(options, estimator)]
    for contestant, inputs in entries:
        results = [measure(contestant, core, inputs) for core in ARM_CORES]
        figures = [
            figure for result in results for figure in (result.flash_bytes, result.instructions)
        ]
        same = min(int(np.sum(truth == result.returned)) for result in results)
        yield title, contestant.name, *figures, f"{same} of {_INPUTS}"


def _ours(model: Model) -> Iterator[Contestant]:
    """The peers give only a label. With -flto, a compiler can drop what else is not read."""
    start = """#include "src/activity.h"
        __attribute__((used)) _Alignas(4) int16_t input[ACTIVITY_FEATURES];"""
    result, call = "activity_result_t result;", "activity_decide(input, &result);"
    whole = f"{start} {result} int run(void) {{ {call} return result.label; }}"
    label = f"{start} int run(void) {{ {result} {call} return result.label; }}"
    forms: dict[str, Layout] = {"code": "code", "table": "table"}
    if model.kind == "linear":
        forms["smallest table"] = "auto"
    for form, layout in forms.items():
        library = c_library(lower(model.with_layout(layout)), "activity")
        files = {path: text for path, text in library.items() if path.startswith("src/")}
        yield Contestant(f"harembed {form}", whole, files=files)
        if model.kind != "forest" and layout != "auto":
            yield Contestant(
                f"harembed {form}, label only", label, files=files, arguments=["-flto"]
            )


def _peers(options: dict[str, Any], estimator: Any) -> Iterator[Contestant]:
    if options["model"] == "tree":
        yield _emlearn("inline, called directly", estimator, "inline", entry="model_tree_0")
        yield _emlearn("loadable", estimator, "loadable")
    hard = options.get("voting") == "hard"
    if options["model"] == "forest":
        for bits in (0,) if hard else _LEAF_BITS:
            for method in ("inline", "loadable"):
                title = method if hard else f"{method}, {bits}-bit leaves"
                yield _emlearn(title, estimator, method, bits)
    if not hard:
        yield _m2cgen(estimator)


def _m2cgen(estimator: Any) -> Contestant:
    """It prints doubles, which the M4's floating-point unit cannot work on."""
    count, classes = estimator.n_features_in_, len(estimator.classes_)
    main = f"""{m2cgen.export_to_c(estimator).replace("double", "float")}
        float input[{count}];
        int run(void) {{
            float scores[{classes}];
            int best = 0;
            score(input, scores);
            for (int label = 1; label < {classes}; ++label)
                if (scores[label] > scores[best]) best = label;
            return best;
        }}"""
    return Contestant("m2cgen, float", main, "<f4", arguments=["-fsingle-precision-constant"])


def _emlearn(
    name: str, estimator: Any, method: str, leaf_bits: int = 0, entry: str = "model_predict"
) -> Contestant:
    converted = emlearn.convert(estimator, method=method, dtype="int16_t", leaf_bits=leaf_bits)
    count = estimator.n_features_in_
    main = f"""#define EMTREES_MAX_CLASSES {len(estimator.classes_)}
        {converted.save(name="model", include_proba=False)}
        int16_t input[{count}];
        int run(void) {{ return {entry}(input, {count}); }}"""
    return Contestant(f"emlearn {name}", main, arguments=["-I", emlearn.includedir])
