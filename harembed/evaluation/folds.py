"""Which windows each fold holds out, and which it trains on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import scipy

from harembed.arrays import Bools, Ints
from harembed.columns import Column
from harembed.errors import InputError, listing, unknown_name
from harembed.evaluation.time_blocks import TimeBlocks, time_blocks
from harembed.models.table import FeatureTable
from harembed.recordings.recording import Part

Split = Literal["subject", "source", "recording", "time", "window", "random"]

_USUAL_FOLDS = 10
_TIME_FOLDS = 5
_INNER_FOLDS = 3
_RANDOM_TEST_SHARE = 0.3


@dataclass(frozen=True)
class Folding:
    """Without a `split`, the strictest in which every class can be learnt. Without a `count`, a
    fold for each subject of one data set, or for each data set; five by time; and otherwise ten.
    `most` bounds those."""

    split: Split | None = None
    count: int | None = None
    most: int | None = None
    seed: int = 0


@dataclass(frozen=True)
class Fold:
    """What is held out is given by name or by time, so that it means the same for any framing."""

    split: Split
    held_out: frozenset[str] = frozenset()
    blocks: TimeBlocks | None = None
    windows: tuple[int, ...] = ()
    """Rows of the table instead, for the splits that let windows overlap."""

    def holds(self, part: Part) -> bool:
        """Whether any of it is held out."""
        if self.blocks:
            return self.blocks.holds(part)
        return {"subject": part.subject, "source": part.source}.get(
            self.split, part.name
        ) in self.held_out

    def tested(self, table: FeatureTable) -> Bools:
        if self.blocks:
            return self.blocks.inside(table)
        if self.windows:
            return np.isin(np.arange(len(table)), self.windows)
        groups = _groups(table, self.split)
        return np.array([name in self.held_out for name in groups.names])[groups.codes]

    def seen(self, table: FeatureTable) -> Bools:
        return self.blocks.clear(table) if self.blocks else ~self.tested(table)


def make_folds(tables: Sequence[FeatureTable], folding: Folding) -> list[Fold]:
    """The tables hold the same recordings in several framings; the first sets the folds."""
    split, table = folding.split, tables[0]
    if split not in (None, *get_args(Split)):
        raise unknown_name("split", str(split), get_args(Split))
    if split in ("window", "random"):
        count = _USUAL_FOLDS if folding.count is None else folding.count
        return _window_folds(table, split, count, folding.seed)
    splits: list[Split] = [split] if split else ["subject", "recording", "time"]
    options = (folds for kind in splits for folds in _options(tables, kind, folding))
    best: list[Fold] = []
    for folds in options:
        if not (lost := unlearnt(table, folds)):
            return folds
        if not best or len(lost) < len(unlearnt(table, best)):
            best = folds
    classes = table.labels.names
    if best and len(classes) - len(unlearnt(table, best)) >= min(len(classes), 2):
        return best
    lost = unlearnt(table, best) if best else list(classes)
    if splits[-1] == "time":
        remedy = table.framing.enough_data
        raise InputError(
            f"There is too little of {listing(lost)} to hold some out and still learn from the "
            f"rest. Record {remedy}. `harembed train` makes a model without a score."
        )
    raise InputError(
        f"A split by {split} cannot score {listing(lost)}: each is in only one {split}, so no "
        "fold can both learn and test it. Leave out --split, or record more."
    )


def inner_folds(table: FeatureTable) -> list[tuple[Bools, Bools]]:
    """For choosing among settings: the rows that each fold trains on, and those it holds out. None,
    if there is too little to hold any out."""
    try:
        folds = make_folds([table], Folding(most=_INNER_FOLDS))
    except InputError:
        return []
    return [(fold.seen(table), fold.tested(table)) for fold in folds]


def unlearnt(table: FeatureTable, folds: Sequence[Fold]) -> list[str]:
    """The classes that some fold has nothing of to train on."""
    names, codes = table.labels.names, table.labels.codes
    seen = [np.bincount(codes[fold.seen(table)], minlength=len(names)) for fold in folds]
    return [name for name, least in zip(names, np.min(seen, axis=0), strict=True) if not least]


def alone_in(table: FeatureTable, split: Split) -> list[str]:
    """The classes that only one subject, or only one recording, has."""
    counts = _holdings(table, _groups(table, split)).sum(axis=0)
    return [name for name, count in zip(table.labels.names, counts, strict=True) if count < 2]


def _options(
    tables: Sequence[FeatureTable], split: Split, folding: Folding
) -> Iterator[list[Fold]]:
    """Ways to make the folds, the usual one first."""
    table, count = tables[0], folding.count
    if split == "time":
        if count is not None and not 2 <= count <= len(table) // 2:
            raise InputError(
                f"Cannot make {count} folds by time from {len(table)} windows. "
                f"Give --folds from 2 to {len(table) // 2}."
            )
        usual = min(_TIME_FOLDS, folding.most or _TIME_FOLDS)
        # Shorter blocks leave more to train on.
        for each in [count] if count else [usual, 2 * usual]:
            yield [Fold(split, blocks=blocks) for blocks in time_blocks(tables, each)]
        return
    if split == "source":
        yield _source_folds(table, count)
        return
    groups = _groups(table, split)
    total = len(groups.names)
    if total < 2 or (not folding.split and alone_in(table, split)):
        return
    if count is not None and not 2 <= count <= total:
        raise InputError(
            f"Cannot make {count} folds from {total} {split}s. Give --folds from 2 to {total}."
        )
    each = split == "subject" and len(table.sources.names) == 1
    count = count or min(total, folding.most or (total if each else _USUAL_FOLDS))
    holdings = _holdings(table, groups)
    for places in (_dealt(holdings, count), _spread(holdings, count)):
        names = np.array(groups.names, dtype=object)
        yield [Fold(split, frozenset(names[places == place])) for place in np.unique(places)]


def _source_folds(table: FeatureTable, count: int | None) -> list[Fold]:
    """Data sets that share a person are held out together."""
    sources = table.sources
    has = np.zeros((len(sources.names), len(table.subjects.names)), dtype=np.int64)
    has[sources.codes, table.subjects.codes] = 1
    total, groups = scipy.sparse.csgraph.connected_components(has @ has.T)
    if len(has) == 1:
        raise InputError("Cannot split by source: there is only one data set. Give more DATA.")
    if total == 1:
        raise InputError(
            "Cannot split by source: the data sets share their people, or name none. Give DATA "
            "from other people too, or --no-same-people if they differ."
        )
    if count is not None and not 2 <= count <= total:
        raise InputError(f"Cannot make {count} folds by source. Give --folds from 2 to {total}.")
    names, places = np.array(sources.names, dtype=object), groups % (count or total)
    return [Fold("source", frozenset(names[places == place])) for place in np.unique(places)]


def _holdings(table: FeatureTable, groups: Column) -> Bools:
    """For each group, the classes that it has."""
    holds = np.zeros((len(groups.names), len(table.labels.names)), dtype=bool)
    holds[groups.codes, table.labels.codes] = True
    return holds


def _dealt(holdings: Bools, count: int) -> Ints:
    """Each group's fold. Dealing them out in order of their classes mostly spreads each class."""
    order = sorted(range(len(holdings)), key=lambda group: holdings[group].tolist())
    return np.asarray(np.argsort(order) % count)


def _spread(holdings: Bools, count: int) -> Ints:
    """Each group goes to the fold that has least of its classes, and the rarest count most."""
    weights = holdings / holdings.sum(axis=0)
    loads, places = np.zeros((count, holdings.shape[1])), np.zeros(len(holdings), dtype=np.int64)
    for group in np.argsort(-weights.max(axis=1), kind="stable"):
        places[group] = np.argmin(loads @ weights[group] + 1e-9 * loads.sum(axis=1))
        loads[places[group]] += weights[group]
    return places


def _window_folds(table: FeatureTable, split: Split, count: int, seed: int) -> list[Fold]:
    """Stratified: `window` deals the windows into folds; `random` draws 30% afresh each time."""
    from sklearn.model_selection import StratifiedKFold, StratifiedShuffleSplit

    fewest = int(np.bincount(table.labels.codes).min())
    if not 2 <= count <= (fewest if split == "window" else 1000) or fewest < 4:
        raise InputError(
            f"Cannot make {count} folds by {split} when the rarest class has {fewest} windows. "
            "Give --folds of 2 or more, and each class at least 4 windows and one a fold."
        )
    splitter = (
        StratifiedKFold(count, shuffle=True, random_state=seed)
        if split == "window"
        else StratifiedShuffleSplit(count, test_size=_RANDOM_TEST_SHARE, random_state=seed)
    )
    tests = (test for _, test in splitter.split(table.values, table.labels.codes))
    return [Fold(split, windows=tuple(test.tolist())) for test in tests]


def _groups(table: FeatureTable, split: Split) -> Column:
    return {"subject": table.subjects, "source": table.sources}.get(split, table.recordings)
