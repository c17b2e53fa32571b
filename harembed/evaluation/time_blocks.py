"""Holds out blocks of time, for classes that have only one recording."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from harembed.arrays import Bools, Floats, Ints
from harembed.models.table import FeatureTable
from harembed.recordings.recording import Part

# At the model's rate: windows closer than this share samples through the feed's filter.
_FILTER_SAMPLES = 8

_Episode = tuple[str, str, str]
"""A label, a subject and a recording."""


@dataclass(frozen=True)
class TimeBlocks:
    """A window is held out if its middle lies between the two times of its episode."""

    times_s: Mapping[_Episode, tuple[float, float]]
    longest_s: float
    """Of a held-out window in any framing."""

    def holds(self, part: Part) -> bool:
        return (part.label, part.subject, part.name) in self.times_s

    def inside(self, table: FeatureTable) -> Bools:
        return self._within(table, 0)

    def clear(self, table: FeatureTable) -> Bools:
        """The windows that share no sample with one that is held out."""
        filter_s = _FILTER_SAMPLES / table.framing.rate_hz
        margin_s = (self.longest_s + _seconds(table)) / 2 + filter_s
        return ~(self._within(table, margin_s) | self._across_a_change(table, margin_s))

    def _across_a_change(self, table: FeatureTable, margin_s: float) -> Bools:
        """The windows that are near a held-out one, whatever their label."""
        middles, inside = _middles(table), self.inside(table)
        # All streams on one line of time, each far from the next.
        line = middles - middles.min() + table.streams * (np.ptp(middles) + 2 * margin_s)
        held_out = np.sort(line[inside])
        before = np.searchsorted(held_out, line - margin_s, side="right")
        return np.asarray(np.searchsorted(held_out, line + margin_s, side="left") > before)

    def _within(self, table: FeatureTable, margin_s: float) -> Bools:
        found, middles = np.zeros(len(table), dtype=bool), _middles(table)
        for episode, rows in _episodes(table):
            first, last = self.times_s.get(episode, (np.inf, -np.inf))
            found[rows] = (middles[rows] >= first - margin_s) & (middles[rows] < last + margin_s)
        return found


def time_blocks(tables: Sequence[FeatureTable], count: int) -> list[TimeBlocks]:
    """Each subject's time in each class is cut into so many blocks; a fold takes one of each."""
    table, middles = tables[0], _middles(tables[0])
    places, half_hop_s = _places(table, count), table.framing.hop / table.framing.rate_hz / 2
    folds: list[dict[_Episode, tuple[float, float]]] = [{} for _ in range(count)]
    for episode, rows in _episodes(table):
        present = np.unique(places[rows]).tolist()
        firsts = [middles[rows][places[rows] == place].min() - half_hop_s for place in present]
        # The outer edges lie beyond every window of any framing.
        edges = [-np.inf, *firsts[1:], np.inf]
        for place, first, last in zip(present, edges, edges[1:], strict=False):
            folds[place][episode] = first, last
    longest_s = max(map(_seconds, tables))
    return [TimeBlocks(times_s, longest_s) for times_s in folds if times_s]


def separate_parts(table: FeatureTable, count: int) -> Ints:
    """For each row, its part of its class: its subject; if the class has only one, its recording;
    and if it has only one of those, one of so many blocks of time."""
    parts = _places(table, count)
    for label in range(len(table.labels.names)):
        rows = table.labels.codes == label
        for groups in (table.recordings, table.subjects):
            parts[rows] = groups.codes[rows] if np.ptp(groups.codes[rows]) else parts[rows]
    return parts


def _places(table: FeatureTable, count: int) -> Ints:
    keys = table.labels.codes * len(table.subjects.names) + table.subjects.codes
    order = np.lexsort((table.starts_s, table.recordings.codes, keys))
    places = np.empty(len(table), dtype=np.int64)
    for rows in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
        places[rows] = np.arange(len(rows)) * count // len(rows)
    return places


def _episodes(table: FeatureTable) -> Iterator[tuple[_Episode, Ints]]:
    for rows in table.episodes():
        columns = table.labels, table.subjects, table.recordings
        label, subject, name = (column.names[column.codes[rows[0]]] for column in columns)
        yield (label, subject, name), rows


def _seconds(table: FeatureTable) -> float:
    """Of all that a row rests on."""
    return table.framing.reach / table.framing.rate_hz


def _middles(table: FeatureTable) -> Floats:
    return table.starts_s + table.framing.span / table.framing.rate_hz - _seconds(table) / 2
