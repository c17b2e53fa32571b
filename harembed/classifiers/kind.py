"""What training needs to know of a kind of classifier.

Kinds import scikit-learn inside their `fit`: it takes seconds, which `predict` cannot spare.
"""

import threading
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import BeforeValidator, Field
from threadpoolctl import ThreadpoolController

from harembed.arrays import Floats, Int16s, Ints
from harembed.classifiers.base import Classifier
from harembed.classifiers.site import Layout
from harembed.fields import Frozen

Voting = Literal["soft", "hard"]
Metric = Literal["cosine", "euclidean"]
Shares = Callable[[Int16s], Floats]

_LEAST_DEVIATION = 1.0

one_or_more = BeforeValidator(lambda given: given if isinstance(given, list | tuple) else [given])


class Method(Frozen):
    """The choices in fitting that are not sizes. docs/reference/recipes.md explains each."""

    voting: Voting = "soft"
    balanced: bool = True
    scale: Literal["standard", "root-norm", "none"] = "standard"
    c: Annotated[tuple[Annotated[float, Field(gt=0, lt=1e9)], ...], one_or_more] = ()
    penalty: Literal["l1", "l2"] | None = None
    bagging: bool = False
    min_leaf: Annotated[int, Field(ge=1, le=1_000_000)] = 1
    depth: Annotated[int, Field(ge=1, le=1_000_000)] | None = None
    criterion: Literal["gini", "entropy"] | None = None
    metric: Metric = "euclidean"


class Hyperparameters(Method):
    """Of one classifier, with nothing left open. Sizes that do not apply to its kind are 0."""

    kind: str
    trees: int = 0
    leaves: int = 0
    hidden: int = 0

    @property
    def class_weight(self) -> str | None:
        return "balanced" if self.balanced else None

    def priors(self, labels: Ints) -> Floats | None:
        return np.full(labels.max() + 1, 1 / (labels.max() + 1)) if self.balanced else None

    def scaling(self, values: Int16s) -> tuple[Floats, Floats]:
        """What to subtract from each feature, and then divide it by."""
        deviation = np.maximum(values.std(axis=0), _LEAST_DEVIATION)
        scales = {
            "standard": deviation,
            "root-norm": np.sqrt(deviation * np.sqrt(len(values))),
            "none": np.full_like(deviation, deviation.mean()),
        }
        return values.mean(axis=0), scales[self.scale]


@dataclass(frozen=True)
class Fit:
    """An integer classifier that reads `columns`, and the floats that it came from."""

    classifier: Classifier
    columns: Ints
    float_shares: Shares
    """The probabilities before quantising, from all the columns."""
    estimator: Any = None
    weights: Floats | None = None
    """Of a linear model, on the scaled features."""

    def places_in(self, columns: Ints) -> list[int]:
        """Where its own columns are among these, which are sorted."""
        return [int(place) for place in np.searchsorted(columns, self.columns)]

    def within(self, selected: Ints) -> "Fit":
        """For a table of which this was fitted on the selected columns."""
        return replace(
            self,
            columns=selected[self.columns],
            float_shares=lambda values: self.float_shares(values[:, selected]),
        )


class Work(NamedTuple):
    """A classifier in one layout: the bytes of its tables, and how much it does and prints of what
    cost.json prices."""

    table_bytes: int
    terms: Mapping[str, float]
    printed: Mapping[str, float] = {}

    def plus(self, other: "Work") -> "Work":
        def added(a: Mapping[str, float], b: Mapping[str, float]) -> dict[str, float]:
            return {name: a.get(name, 0) + b.get(name, 0) for name in (*a, *b)}

        return Work(
            self.table_bytes + other.table_bytes,
            added(self.terms, other.terms),
            added(self.printed, other.printed),
        )


@dataclass(frozen=True)
class Kind:
    """One choice of `--model`."""

    name: str
    stored_as: type[Classifier]
    fit: Callable[[Hyperparameters, Int16s, Ints, int], Fit]
    """On all the given columns, with a seed. The labels hold every class from 0 up."""
    methods: tuple[str, ...] = ()
    """The fields of Method that `fit` reads."""
    sizes: Mapping[str, int] = field(default_factory=dict)
    """The sizes that it has, with their defaults."""
    work: Callable[[Hyperparameters, int, int, Layout], Work] | None = None
    """For so many features and classes. Without it, a budget is checked but not searched."""
    ladder: Sequence[Mapping[str, int]] = ({},)
    """The sizes that a search tries, from the largest down."""
    layout: Layout = "auto"
    """The one that it takes where flash is not limited."""
    selects: bool = False
    """Whether it picks its own features, and so is given them all."""
    teachable: bool = False
    """Whether its classifiers have `first_weights`."""


@contextmanager
def reproducibly() -> Iterator[None]:
    """Sums in BLAS depend on its number of threads, and a model must not."""
    from sklearn.exceptions import ConvergenceWarning

    # The limit is the whole process's, so threads, as on a Dask worker, must take turns.
    with _turn, _thread_pools().limit(limits=1), warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        warnings.filterwarnings("ignore", "Only one sample available")  # LDA copes with that.
        # scikit-learn's network would swallow Ctrl-C, and return half trained.
        warnings.filterwarnings("error", "Training interrupted")
        try:
            yield
        except UserWarning as interruption:
            raise KeyboardInterrupt from interruption


_turn = threading.RLock()
_thread_pools = cache(ThreadpoolController)
