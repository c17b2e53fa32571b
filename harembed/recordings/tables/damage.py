"""Rows that cannot be read: a few are dropped and counted, and more are refused."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from harembed.arrays import Bools, Floats
from harembed.errors import InputError
from harembed.recordings.findings import Damaged, Findings
from harembed.recordings.limits import MAX_DAMAGED_SHARE
from harembed.recordings.tables.clock import A_TIME
from harembed.recordings.tables.table import Table

LEAST_WITHOUT_POINT = 10
_ALWAYS_ALLOWED = 2
_LOST_POINT_FACTOR = 30


@dataclass
class Damage:
    """Of one file. Each block's recordings are `found` in turn, and then the block is `settled`."""

    strict: bool
    findings: Findings
    _rows: int = 0
    _dropped: int = 0
    _first: str = ""
    _in_block: list[tuple[int, int, str]] = field(default_factory=list)

    def found(
        self, table: Table, columns: Sequence[int], bad_times: tuple[int, Bools] | None
    ) -> Bools | None:
        """The damaged rows, if any. `bad_times` is the column of the time, and where it fails."""
        self._rows += len(table)
        doubtful = columns if table.cells.to_series(columns[0]).dtype == pl.String else ()
        faults = [(at, bad, "a finite number") for at in doubtful if (bad := _bad(table, at)).any()]
        if bad_times and bad_times[1].any():
            faults.insert(0, (*bad_times, A_TIME))
        if not faults and not table.misfits:
            return None
        damaged = np.any([np.isin(table.lines, list(table.misfits)), *(f[1] for f in faults)], 0)
        if not damaged.any():
            return None
        row = int(damaged.argmax())
        line = int(table.lines[row])
        if line in table.misfits:
            fault = table.misfit(line)
        else:
            fault = next(table.bad_cell(row, at, what) for at, bad, what in faults if bad[row])
        self._in_block.append((line, int(damaged.sum()), str(fault)))
        return np.asarray(damaged)

    def settle(self, file_name: str) -> None:
        if not self._in_block:
            return
        line, _, fault = min(self._in_block)
        dropped = sum(count for _, count, _ in self._in_block)
        self._in_block.clear()
        self._dropped += dropped
        if self.strict:
            raise InputError(fault)
        if not self._first:
            self._first = fault
        few = self._dropped <= _ALWAYS_ALLOWED and 2 * self._dropped < self._rows
        if not few and self._dropped > MAX_DAMAGED_SHARE * self._rows:
            raise Damaged(
                f"{self._first} In all, {self._dropped:,} of {self._rows:,} rows are damaged, and "
                f"at most {MAX_DAMAGED_SHARE:.0%} are dropped."
            )
        text = "Damaged rows that were dropped (--strict says what is wrong)"
        self.findings.count(text, dropped, f"{file_name}, line {line}")


def lone_wholes(values: Floats) -> Bools:
    """Whole numbers far above their neighbours, as one is that has lost its decimal point."""
    sizes = np.abs(np.nan_to_num(values))
    neighbours = np.maximum(np.r_[0, sizes[:-1]], np.r_[sizes[1:], 0])
    return np.asarray(
        (sizes >= LEAST_WITHOUT_POINT)
        & (sizes == np.floor(sizes))
        & (sizes > _LOST_POINT_FACTOR * neighbours)
    )


def is_seldom_whole(decimals: Sequence[int]) -> bool:
    """Of a column whose numbers have so many decimals. A knock is as sudden as a lost point, so
    the count must be fixed, or too high for a whole number to come by chance."""
    return len(set(decimals)) == 1 or 2 * sum(count >= 3 for count in decimals) > len(decimals)


def _bad(table: Table, column: int) -> Bools:
    values = table.column(column)
    bad = np.isnan(values)
    if (lone := lone_wholes(values)).any():
        decimals = table.texts(column).str.extract(r"[.,](\d+)$").str.len_bytes()
        few_wholes = decimals.null_count() < 0.05 * len(table)
        if few_wholes and is_seldom_whole(decimals.drop_nulls().to_list()):
            bad |= lone & decimals.is_null().to_numpy()
    return bad
