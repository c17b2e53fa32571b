"""The published methods beside their papers' figures. Arguments choose rows by the start of
RECIPE:VARIANT:DATA."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

import harembed
from benchmarks import data
from benchmarks.markdown import print_table
from harembed.analysis.sweep import fit_error
from harembed.device.profile.cross import CORES, CrossCompiler
from harembed.device.profile.measure import footprint
from harembed.device.verify.parity import make_case
from harembed.evaluation.crossval import CrossvalScores, summarise
from harembed.evaluation.folds import Split
from harembed.training.prepare import prepare

_REPEATS = 5
HEADER = (
    "Recipe",
    "Data",
    "Figure",
    "Paper",
    "Ours, its protocol",
    "Ours, by subject",
    "Flash",
    "RAM",
    "SMAPE of the fit",
    "Quiet windows, not scored",
)
_TITLES = {
    "usc-had-12": "USC-HAD",
    "usc-had-6": "USC-HAD, 6 classes",
    "motionsense": "MotionSense",
    "brajdic": "Brajdic",
    "wisdm": "WISDM 2019",
    "recording_macro_f1": "macro F1 per recording",
    "voted_mean_recall": "mean recall after voting",
    "accuracy": "accuracy",
}


@dataclass(frozen=True)
class Row:
    """`split` is the paper's protocol. `extra` reads further figures off the same scores."""

    recipe: str
    variant: str | None
    dataset: str
    figure: str
    paper: str
    split: Split = "subject"
    subject_folds: int | None = None
    extra: Callable[[CrossvalScores], Iterator[tuple[str, str, float]]] | None = None


def _nodes(scores: CrossvalScores) -> Iterator[tuple[str, str, float]]:
    counts = np.array(scores.recording_confusion)
    passive = np.array([name.startswith(("s", "elevator")) for name in scores.classes])
    yield "root, accuracy", "1.00", counts[passive[:, None] == passive].sum() / counts.sum()
    lift = [at for at, name in enumerate(scores.classes) if name.startswith("elevator")]
    yield "lift, accuracy", "0.99", counts[lift, lift].sum() / counts[np.ix_(lift, lift)].sum()


_SIX_CLASSES = (
    "walking_forward",
    "running_forward",
    "jumping_up",
    "sitting",
    "standing",
    "sleeping",
)
# The paper's accuracy on USC-HAD, and on WISDM v1.1.
_LOCAL_FITS: dict[str | None, tuple[str, str]] = {
    None: ("0.960", "0.748"),
    "quadratic": ("0.587", "0.254"),
    "cubic": ("0.926", "0.731"),
    "mars": ("0.835", "0.56"),
    "knots": ("0.926", ""),
    "knots-by-length": ("0.935", ""),
    "knots-by-impulse": ("0.935", ""),
    **dict.fromkeys(
        ("joined", "joined-by-length", "joined-by-impulse", "fourier", "singular", "raw", "period"),
        ("", ""),
    ),
}

ROWS = [
    Row("kharatsidi", None, "usc-had-12", "recording_macro_f1", "0.92", extra=_nodes),
    Row("kharatsidi", "logistic", "usc-had-12", "recording_macro_f1", "0.89"),
    Row("kharatsidi", "flat", "usc-had-12", "recording_macro_f1", "0.72"),
    Row("kharatsidi", "compact", "usc-had-12", "recording_macro_f1", ""),
    *(
        Row("liu", variant, "motionsense", "accuracy", paper, "window")
        for variant, paper in (
            (None, "0.907"),
            ("magnitudes", ""),
            ("phone", "0.895"),
            ("svm", "0.811"),
            ("bayes", "0.753"),
        )
    ),
    Row("ostapets", "accelerometer", "brajdic", "voted_mean_recall", "0.80"),
    Row("ostapets", "lda", "brajdic", "voted_mean_recall", "0.685"),
    Row("ostapets", None, "motionsense", "voted_mean_recall", "0.88, on placements"),
    *(
        Row("proskurin", variant, "wisdm", "accuracy", paper, "random", subject_folds=6)
        for variant, paper in (
            (None, "0.976"),
            ("forest", "0.968"),
            ("logistic", "0.911"),
            ("fourier", "0.822"),
            ("fourier-forest", "0.912"),
            ("fourier-logistic", "0.808"),
            ("semor", "0.978"),
            ("semor-forest", "0.962"),
        )
    ),
    *(
        Row("anikeyev", variant, name, "accuracy", papers[at], "random", subject_folds=6)
        for at, name in enumerate(("usc-had-6", "wisdm"))
        for variant, papers in _LOCAL_FITS.items()
    ),
]


def _dataset(name: str) -> harembed.Dataset:
    if name == "usc-had-6":
        return data.published("usc-had").only(_SIX_CLASSES)
    return data.published("usc-had") if name == "usc-had-12" else data.merged(name)


def _size(model: harembed.Model) -> tuple[Any, ...]:
    """On a Cortex-M4, even where none has so much flash."""
    if model.desktop_only:
        return "desktop only", ""
    samples = model.framing.simulated(0)
    ratio, parts = model.framing.ratio(None), np.array_split(samples, 5)[:2]
    cases = [make_case(model, "", ratio.held(part[: model.framing.span]), ratio) for part in parts]
    return footprint(model, CrossCompiler(CORES["cortex-m4"]), cases)[:2]


def measure(row: Row) -> Iterator[tuple[object, ...]]:
    options: dict[str, Any] = {"recipe": row.recipe, "variant": row.variant}
    if (row.recipe, row.dataset) == ("anikeyev", "wisdm"):
        options |= {"rate": 20, "window": 100, "phase": 20}
        options |= {} if row.variant else {"parameter": 250}
    experiment = prepare(_dataset(row.dataset), options)
    by_subject = summarise(experiment.crossval(row.subject_folds))
    theirs = (
        by_subject
        if row.split == "subject"
        else summarise(experiment.crossval(_REPEATS if row.split == "random" else None, row.split))
    )
    name = f"`{' '.join(filter(None, (row.recipe, row.variant)))}`"
    title, smape = _TITLES[row.dataset], fit_error(experiment)
    figures = [getattr(scores, row.figure) for scores in (theirs, by_subject)]
    quiet = f"{by_subject.quiet_share:.0%}" if by_subject.quiet_share else "none"
    size = _size(experiment.train().model)
    yield name, title, _TITLES[row.figure], row.paper, *figures, *size, smape or "", quiet
    for figure, paper, ours in row.extra(by_subject) if row.extra else ():
        yield name, title, figure, paper, ours, ours, "", "", "", ""


def main() -> None:
    asked = sys.argv[1:] or [""]
    chosen = [
        row
        for row in ROWS
        if f"{row.recipe}:{row.variant or ''}:{row.dataset}".startswith(tuple(asked))
    ]
    print_table(HEADER, (line for row in chosen for line in measure(row)))


if __name__ == "__main__":
    main()
