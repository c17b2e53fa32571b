"""The default kind: a network, a small forest and a linear discriminant, on the same features."""

from functools import reduce

from harembed.arrays import Int16s, Ints
from harembed.classifiers.forest import FOREST, forest_work
from harembed.classifiers.kind import Fit, Hyperparameters, Kind, Work
from harembed.classifiers.linear import LDA, has_spread, layers_work
from harembed.classifiers.network import NETWORK
from harembed.classifiers.pool import Pool, pooled
from harembed.classifiers.site import Layout


def _fit(how: Hyperparameters, values: Int16s, labels: Ints, seed: int) -> Fit:
    """A forest is the least sure of itself and a discriminant the most, hence the weights."""
    members = [(NETWORK, 2), (FOREST, 3)]
    if has_spread(labels):
        members.append((LDA, 1))
    fits = [kind.fit(how, values, labels, seed) for kind, _ in members]
    return pooled(fits, "soft", [weight for _, weight in members])


def _work(how: Hyperparameters, features: int, classes: int, layout: Layout) -> Work:
    flat = how.model_copy(update={"hidden": 0})
    works = (
        work(settings, features, classes, layout)
        for work, settings in ((layers_work, how), (forest_work, how), (layers_work, flat))
    )
    return reduce(Work.plus, works, Work(0, {"pooled classes": classes}))


BLEND = Kind(
    "blend",
    Pool,
    _fit,
    methods=(*FOREST.methods, *LDA.methods),
    sizes={**NETWORK.sizes, "trees": 16, "leaves": 64},
    work=_work,
    layout="table",
    teachable=True,
    # Beside a forest, flash buys more as trees than as units.
    ladder=[{"hidden": 32 if size["trees"] > 30 else 16, **size} for size in FOREST.ladder[:-2]],
)
