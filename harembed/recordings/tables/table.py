"""Rows of a file as columns, with errors that name the file and the line."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from harembed.arrays import Bools, Floats, Ints
from harembed.errors import InputError
from harembed.recordings.tables.dialect import Dialect

DASHES = 2**32
# Far larger numbers are damage too, and their squares would overflow.
LARGEST = 1e30


@dataclass(frozen=True)
class Table:
    """Consecutive rows of a file. Columns go by their position. `above` counts the blank lines
    just above each row, with DASHES more for a line of dashes; `pieces` numbers what those part.
    Either is None where it would hold only zeros. `misfits` has the number of cells of each line
    that has too many or too few."""

    file_name: str
    dialect: Dialect
    cells: pl.DataFrame
    lines: Ints
    above: Ints | None = None
    pieces: Ints | None = None
    misfits: dict[int, int] = field(default_factory=dict)
    blanks_below: int = 0

    def __len__(self) -> int:
        return len(self.lines)

    def column(self, column: int) -> Floats:
        """With NaN for what is not a number."""
        cells = self.cells.to_series(column)
        if cells.dtype != pl.String:  # Only a sound block is parsed as numbers at once.
            return cells.to_numpy()
        values = self._parsed(cells).to_numpy()
        return np.where(np.abs(values) < LARGEST, values, np.nan)

    def finite_columns(self, columns: Sequence[int]) -> list[Floats]:
        found = [self.column(at) for at in columns]
        is_text = any(self.cells.to_series(at).dtype == pl.String for at in columns)
        if is_text and any(np.isnan(values.sum()) for values in found):
            row, at = np.argwhere(np.isnan(found).T)[0].tolist()
            raise self.bad_cell(row, columns[at], "a finite number")
        return found

    def numbers(self, columns: Sequence[int]) -> Floats:
        """The same, with one row per line."""
        return np.array(self.finite_columns(columns)).T

    def texts(self, column: int) -> pl.Series:
        cells = self.cells.to_series(column)
        cells = cells if cells.dtype == pl.String else cells.cast(pl.String)
        return cells.fill_null("") if cells.has_nulls() else cells

    def filled(self, columns: Sequence[int]) -> Bools:
        """The rows with anything in these columns."""
        if not self.cells.to_series(columns[0]).has_nulls():
            return np.ones(len(self), bool)
        some = pl.any_horizontal(pl.nth(columns).is_not_null())
        return self.cells.select(some).to_series().to_numpy()

    def take(self, rows: Ints) -> "Table":
        above = None if self.above is None else self.above[rows]
        pieces = None if self.pieces is None else self.pieces[rows]
        return replace(
            self, cells=self.cells[rows], lines=self.lines[rows], above=above, pieces=pieces
        )

    def bad_cell(self, row: int, column: int, expected: str) -> InputError:
        cell = self.texts(column)[row]
        return InputError(
            f"{self.file_name}, line {self.lines[row]}: {column_name(self.dialect, column)} is "
            f"{repr(cell[:40]) if cell else 'empty'}, not {expected}. Correct or remove that row."
        )

    def misfit(self, line: int) -> InputError:
        expected = self.dialect.line_width
        return InputError(
            f"{self.file_name}, line {line}, has {self.misfits[line]} fields where {expected} are "
            "expected. Correct that row, and put quotes round any cell that holds "
            f"{self.dialect.separator!r}."
        )

    def _parsed(self, column: pl.Series) -> pl.Series:
        column = column.str.strip_chars().str.replace("\u2212", "-", literal=True)
        if self.dialect.decimal_comma:
            # Beside decimal commas a point may group thousands, so it is not read as a decimal.
            column = column.str.replace_many([".", ","], ["?", "."])
        return column.cast(pl.Float64, strict=False)


def column_name(dialect: Dialect, column: int) -> str:
    return (dialect.names and dialect.names[column]) or f"column {column + 1}"
