"""Classifiers that are made of others: pools, hierarchies, two outputs and templates."""

from dataclasses import replace

import numpy as np

from harembed.arrays import Floats, Int16s, Ints
from harembed.classifiers.hierarchy import Hierarchy
from harembed.classifiers.kind import Fit, Shares, reproducibly
from harembed.classifiers.outputs import Output, Outputs, split_labels
from harembed.classifiers.pool import pooled
from harembed.classifiers.semor import Semor, fit_features
from harembed.classifiers.templates import learn_template
from harembed.features.feature import expand
from harembed.models.table import FeatureTable
from harembed.training.classifier_settings import ClassifierSettings
from harembed.training.selection import selected
from harembed.training.tuning import Tuner


def classifier(wanted: ClassifierSettings, table: FeatureTable, offered: Ints, seed: int) -> Fit:
    """`offered` are the columns to choose from, unless the settings name their own."""
    if wanted.groups:
        return hierarchy(wanted, table, offered, table.labels.names, seed)
    return _node(Tuner(table, table.labels.codes, seed), wanted, offered)


def hierarchy(
    wanted: ClassifierSettings,
    table: FeatureTable,
    offered: Ints,
    classes: tuple[str, ...],
    seed: int,
) -> Fit:
    """The result names classes by their place in `classes`, of which the table may lack some."""
    node, estimate = _grow(wanted, table, offered, classes, seed)
    columns = np.unique([column for inner, _ in node.nodes() for column in inner.inputs])
    return Fit(_renumbered(node, columns), columns, estimate)


def outputs(wanted: ClassifierSettings, table: FeatureTable, offered: Ints, seed: int) -> Fit:
    """Each part of the labels apart, from the same table."""
    tables = [table.relabelled(names) for names in split_labels(table.labels.names)]
    fits = [classifier(wanted, part, offered, seed) for part in tables]
    columns = np.union1d(fits[0].columns, fits[1].columns)
    first, second = (
        Output(
            classes=list(part.labels.names),
            inputs=fit.places_in(columns),
            classifier=fit.classifier,
        )
        for part, fit in zip(tables, fits, strict=True)
    )

    def estimate(values: Int16s) -> Floats:
        pairs = np.einsum("wa,wb->wab", *(fit.float_shares(values) for fit in fits))
        return np.asarray(pairs.reshape(len(values), -1))

    return Fit(Outputs(first=first, second=second), columns, estimate)


def with_templates(
    wanted: ClassifierSettings, table: FeatureTable, offered: Ints, segment: Ints, seed: int
) -> Fit:
    """`segment` are the columns that hold a channel's samples."""
    labels, samples = table.labels.codes, table.values[:, segment, None].astype(np.float64)
    with reproducibly():
        templates = [learn_template(samples[labels == label]) for label in range(labels.max() + 1)]

    def extended(values: Int16s) -> Int16s:
        return np.hstack([values[:, offered], fit_features(templates, values[:, segment])])

    wider = replace(table, features=(), values=extended(table.values))
    unnamed = wanted.model_copy(update={"features": []})
    inner = _node(Tuner(wider, labels, seed), unnamed, np.arange(wider.values.shape[1]))
    columns = np.union1d(offered, segment)
    parts = {
        "segment": np.searchsorted(columns, segment).tolist(),
        "inputs": np.searchsorted(columns, offered).tolist(),
        "templates": templates,
        "chosen": inner.columns.tolist(),
        "classifier": inner.classifier,
    }
    semor = Semor.model_validate(parts)
    return Fit(semor, columns, lambda values: inner.float_shares(extended(values)))


def _grow(
    wanted: ClassifierSettings,
    table: FeatureTable,
    offered: Ints,
    classes: tuple[str, ...],
    seed: int,
) -> tuple[Hierarchy, Shares]:
    """A node whose inputs are columns of the table, and its probabilities before quantising."""
    present = table.labels.names
    groups = [
        ([name for name in names if name in present], within) for names, within in wanted.branches()
    ]
    grouped = {name for names, _ in groups for name in names}
    groups = [(names, within) for names, within in groups if names]
    groups += [([name], wanted) for name in present if name not in grouped]
    if len(groups) == 1:  # This fold has no other group to tell it from.
        return _grow(groups[0][1], table, offered, classes, seed)
    branch_of = {name: at for at, (names, _) in enumerate(groups) for name in names}
    labels = np.array([branch_of[name] for name in present])[table.labels.codes]
    root = _node(Tuner(table, labels, seed), wanted, offered)
    below = {
        at: _grow(within, table.take(labels == at), offered, classes, seed)
        for at, (names, within) in enumerate(groups)
        if len(names) > 1
    }

    def estimate(values: Int16s) -> Floats:
        chosen = root.float_shares(values).argmax(axis=1)
        shares = np.eye(len(classes))[[classes.index(names[0]) for names, _ in groups]][chosen]
        for at, (_, inner) in below.items():
            if (chosen == at).any():
                shares[chosen == at] = inner(values[chosen == at])
        return np.asarray(shares)

    branches = [
        below[at][0] if at in below else classes.index(names[0])
        for at, (names, _) in enumerate(groups)
    ]
    node = Hierarchy(inputs=root.columns.tolist(), classifier=root.classifier, branches=branches)
    return node, estimate


def _renumbered(node: Hierarchy, columns: Ints) -> Hierarchy:
    branches = [
        branch if isinstance(branch, int) else _renumbered(branch, columns)
        for branch in node.branches
    ]
    inputs = np.searchsorted(columns, node.inputs).tolist()
    return node.model_copy(update={"inputs": inputs, "branches": branches})


def _node(tuner: Tuner, wanted: ClassifierSettings, offered: Ints) -> Fit:
    """One classifier, or a pool of them."""
    if wanted.features:
        offered = tuner.table.places(expand(wanted.features, tuner.table.framing.window))
    if not wanted.members:
        return tuner.fit(wanted.hyperparameters, selected(tuner, wanted, offered))
    members = [_node(tuner, member.inheriting(wanted), offered) for member in wanted.members]
    return pooled(members, wanted.voting, [1] * len(members))
