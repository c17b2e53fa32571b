"""Turns a scikit-learn estimator, given as `model`, into the settings of the same classifier."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from harembed.errors import InputError, listing
from harembed.limits import MAX_TREE_LEAVES


class _Family(NamedTuple):
    settings: Mapping[str, Any]
    names: Mapping[str, str]
    """For each parameter that is taken, the name of its setting."""
    needed: Mapping[str, Any] = {}


_WEIGHTED = {"class_weight": "balanced"}
_LINEAR = _WEIGHTED | {"C": "c"}
_TREE = _WEIGHTED | {
    "max_depth": "depth",
    "max_leaf_nodes": "leaves",
    "min_samples_leaf": "min_leaf",
    "criterion": "criterion",
}
_FOREST = _TREE | {"n_estimators": "trees"}
_FAMILIES = {
    "DecisionTreeClassifier": _Family({"kind": "tree"}, _TREE),
    "RandomForestClassifier": _Family({"kind": "forest", "bagging": True}, _FOREST),
    "ExtraTreesClassifier": _Family({"kind": "forest"}, _FOREST),
    "LogisticRegression": _Family({"kind": "logistic"}, _LINEAR),
    "LinearSVC": _Family({"kind": "svm"}, _LINEAR),
    "LinearDiscriminantAnalysis": _Family({"kind": "lda", "balanced": False}, {}),
    "GaussianNB": _Family({"kind": "bayes", "balanced": False}, {}),
    "MLPClassifier": _Family(
        {"kind": "network", "balanced": False}, {"hidden_layer_sizes": "hidden"}
    ),
    "KNeighborsClassifier": _Family(
        {"kind": "neighbours"}, {"metric": "metric"}, {"n_neighbors": 1}
    ),
}
# These say how to get there, and not which model it is.
_OF_THE_SOLVER = {"random_state", "n_jobs", "verbose", "max_iter", "tol", "solver", "dual"}


def settings_of(estimator: Any) -> tuple[dict[str, Any], int | None]:
    """A recipe's [model], and the seed. A parameter that cannot be kept is refused."""
    name = type(estimator).__name__
    if name not in _FAMILIES or not type(estimator).__module__.startswith("sklearn."):
        raise InputError(
            f"harembed cannot export a model of the type {name}. Give the name of a kind, such as "
            f"'tree', or one of scikit-learn's {', '.join(_FAMILIES)}."
        )
    family, given = _FAMILIES[name], estimator.get_params()
    needed = type(estimator)().get_params() | dict(family.needed)
    for key in sorted(given.keys() - family.names.keys() - _OF_THE_SOLVER):
        if repr(given[key]) != repr(needed[key]):
            taken = f" It takes {listing(family.names)}." if family.names else ""
            raise InputError(
                f"harembed cannot train a {name} with {key}={given[key]!r}. Give "
                f"{key}={needed[key]!r}.{taken}"
            )
    settings = dict(family.settings)
    for key, setting in family.names.items():
        settings[setting] = _converted(key, given)
    seed = given.get("random_state")
    return settings, seed if isinstance(seed, int) else None


def _converted(key: str, given: Mapping[str, Any]) -> object:
    value = given[key]
    if key == "class_weight":
        if value not in (None, "balanced"):
            raise InputError(f"class_weight is {value!r}. Give None or 'balanced'.")
        return value == "balanced"
    if key == "hidden_layer_sizes" and not isinstance(value, int):
        if len(value) != 1:
            raise InputError(f"hidden_layer_sizes is {value!r}. Give one layer, such as (16,).")
        return value[0]
    if key == "max_leaf_nodes" and value is None:
        return min(2 ** (given["max_depth"] or 16), MAX_TREE_LEAVES)
    if key == "metric" and value == "minkowski":
        return "euclidean"
    return value
