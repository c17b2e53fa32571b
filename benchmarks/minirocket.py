"""The default model beside MiniRocket (Dempster, Schmidt, Webb, "MiniRocket: A Very Fast (Almost)
Deterministic Transform for Time Series Classification"), on the same windows and folds.

Name data sets to run those alone. MiniRocket's labels are kept in build/benchmarks.
"""

import hashlib
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from sklearn.preprocessing import StandardScaler
from sklearn.utils.class_weight import compute_sample_weight
from sktime.transformations.rocket import MiniRocketMultivariate

import harembed
from benchmarks import data
from benchmarks.markdown import print_table
from harembed.arrays import Bools, Floats, Int16s, Ints
from harembed.evaluation.crossval import summarise
from harembed.evaluation.folds import inner_folds
from harembed.evaluation.scores import macro_f1
from harembed.models.table import FeatureTable
from harembed.recordings.units import COUNTS_PER_DPS, COUNTS_PER_G
from harembed.training.prepare import prepare
from harembed.training.tuning import thinned

SETS = ("dsads-right-arm", "dsads-left-leg", "selfback-wrist", "wisdm-watch", "barbell")
HEADER = ("Data", "Classes", "harembed", "MiniRocket", "Features", "Flash", "RAM", "Mismatches")
_PENALTIES = (0.01, 0.03, 0.1, 0.3, 1, 3, 10)
_MOST_TUNING_WINDOWS = 4000
# MiniRocket adds channels together, so they should be of like size: g, and radians a second.
_PER_UNIT = np.repeat([COUNTS_PER_G, COUNTS_PER_DPS * 180 / np.pi], 3)


def _ridge(
    seen: Floats, labels: Ints, tested: Floats, penalties: Sequence[float]
) -> Iterator[Ints]:
    """The labels for each penalty a window, with the classes weighted alike. scikit-learn would
    work the products out for each."""
    targets = 2 * np.eye(labels.max() + 1, dtype=np.float32)[labels] - 1
    weights = compute_sample_weight("balanced", labels).astype(np.float32)
    mean, centre = weights @ targets / len(seen), weights @ seen / len(seen)
    roots, wide = np.sqrt(weights)[:, None], len(seen) < seen.shape[1]
    seen, targets, tested = (seen - centre) * roots, (targets - mean) * roots, tested - centre
    products = seen @ seen.T if wide else seen.T @ seen
    right = targets if wide else seen.T @ targets
    for penalty in penalties:
        system = products.copy()
        system[np.diag_indices(len(system))] += penalty * len(seen)
        solved = cho_solve(cho_factor(system, overwrite_a=True), right)
        yield (tested @ (seen.T @ solved if wide else solved) + mean).argmax(axis=1)


def _minirocket(windows: Int16s, table: FeatureTable, held_out: Sequence[Bools]) -> Ints:
    """As its authors advise: about 10,000 kernels, scaled, and a ridge classifier. The penalty is
    chosen on some of the training subjects, which suits new people better than leaving out single
    windows."""
    labels, classes = table.labels.codes, len(table.labels.names)
    key = hashlib.sha256(b"".join(array.tobytes() for array in (windows, labels, *held_out)))
    key.update(Path(__file__).read_bytes())
    kept = data.CACHE / f"minirocket-{key.hexdigest()[:16]}.npy"
    if not kept.exists():
        series = (windows / _PER_UNIT[: windows.shape[2]]).transpose(0, 2, 1).astype(np.float32)
        said = np.zeros_like(labels)
        for rows in held_out:
            transform = MiniRocketMultivariate(random_state=0).fit(series[~rows])
            values, scaler = transform.transform(series).to_numpy(), StandardScaler(copy=False)
            values = scaler.fit(values[~rows]).transform(values)
            inner, (seen, tested) = np.flatnonzero(~rows), inner_folds(table.take(~rows))[0]
            few = thinned(inner[seen], labels, _MOST_TUNING_WINDOWS)
            trials = _ridge(values[few], labels[few], values[inner[tested]], _PENALTIES)
            best = np.argmax([macro_f1(labels[inner[tested]], trial, classes) for trial in trials])
            said[rows] = next(
                _ridge(values[~rows], labels[~rows], values[rows], [_PENALTIES[best]])
            )
        kept.parent.mkdir(parents=True, exist_ok=True)
        np.save(kept, said)
    return np.asarray(np.load(kept))


def _rows(names: Sequence[str]) -> Iterator[tuple[object, ...]]:
    for name in names:
        dataset = harembed.load(data.FOLDER / "sets" / f"{name}.csv.gz")
        experiment = prepare(dataset, {"orientation": "fixed"})
        table, folds = experiment.tables[0], experiment.folds(4, "subject")
        ours, model = summarise(experiment.run(folds)).macro_f1, experiment.train().model
        windows, labels = harembed.cut_windows(dataset)[0], table.labels.codes
        said = _minirocket(windows, table, [fold.tested(table) for fold in folds])
        theirs, cost = macro_f1(labels, said, len(dataset.classes)), harembed.profile(model)
        checked = harembed.verify(model, harembed.Dataset(dataset.parts[::10])).mismatches
        sizes = len(model.features), cost.flash_bytes, cost.ram_bytes
        yield (
            name,
            len(dataset.classes),
            ours,
            theirs,
            *sizes,
            f"C {checked['c']}, Java {checked['java']}",
        )


if __name__ == "__main__":
    print_table(HEADER, _rows(sys.argv[1:] or SETS))
