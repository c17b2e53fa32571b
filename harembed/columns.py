"""Tables that are dataclasses of arrays, and their columns of text."""

from collections.abc import Sequence
from dataclasses import dataclass, is_dataclass
from typing import Any, TypeVar

import numpy as np
import polars as pl
from numpy.typing import NDArray

from harembed.arrays import Bools, Ints
from harembed.recordings.csv_text import guard

Table = TypeVar("Table")


@dataclass(frozen=True)
class Column:
    """Text that repeats: sorted distinct names, and each row's index into them."""

    names: tuple[str, ...]
    codes: Ints

    @classmethod
    def of(cls, texts: Sequence[str]) -> "Column":
        names = tuple(sorted(set(texts)))
        index = {name: code for code, name in enumerate(names)}
        return cls(names, np.array([index[text] for text in texts], dtype=np.int64))

    def take(self, rows: Ints | Bools) -> "Column":
        """These rows, without the names that none of them has."""
        present, codes = np.unique(self.codes[rows], return_inverse=True)
        return Column(tuple(self.names[code] for code in present), codes)

    def codes_in(self, names: Sequence[str]) -> Ints:
        """Each row's index into another list of names."""
        index = {name: code for code, name in enumerate(names)}
        return np.array([index[name] for name in self.names], dtype=np.int64)[self.codes]

    def codes_among(self, names: Sequence[str]) -> Ints:
        """The same, with -1 for a name that the list lacks."""
        places = [names.index(name) if name in names else -1 for name in self.names]
        return np.array(places, dtype=np.int64)[self.codes]

    def texts(self) -> NDArray[np.str_]:
        return np.array(self.names, dtype=np.str_)[self.codes]

    def series(self, guarded: bool = False) -> pl.Series:
        """`guarded` is for CSV: see `guard`."""
        names = [guard(name) or None for name in self.names] if guarded else self.names
        return pl.Series(names, dtype=pl.String)[self.codes]


def joined(tables: Sequence[Table]) -> Table:
    """The rows of each after those of the one before. What is not by row comes from the first."""

    def whole(parts: list[Any]) -> Any:
        if isinstance(parts[0], Column):
            names = tuple(sorted({name for part in parts for name in part.names}))
            return Column(names, np.concatenate([part.codes_in(names) for part in parts]))
        if isinstance(parts[0], np.ndarray):
            return np.concatenate(parts)
        return joined(parts) if is_dataclass(parts[0]) else parts[0]

    names = vars(tables[0])
    return type(tables[0])(
        **{name: whole([vars(table)[name] for table in tables]) for name in names}
    )
