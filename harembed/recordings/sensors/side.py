"""A sensor in a file of its own, with its own timestamps."""

from dataclasses import dataclass

import numpy as np

from harembed.arrays import Bools, Floats
from harembed.errors import InputError
from harembed.recordings.store import longest_step


@dataclass(frozen=True)
class Side:
    """The samples of one recording, in the order of their times."""

    times: Floats
    values: Floats

    @classmethod
    def joined(cls, file_name: str, blocks: list[tuple[Floats, Floats]]) -> "Side":
        times, values = map(np.concatenate, zip(*blocks, strict=True))
        if (np.diff(times) < -longest_step(times)).any():
            raise InputError(
                f"Time jumps back in {file_name}, so its rows cannot be matched with the "
                "accelerometer's. Split both files where their clock restarts."
            )
        order = np.argsort(times, kind="stable")
        return cls(times[order], values[order])

    def at(self, times: Floats) -> tuple[list[Floats], Bools]:
        """Each axis at other times, and which of those times have a sample near enough."""
        longest = longest_step(self.times)
        after = np.searchsorted(self.times, times)
        later = self.times[np.minimum(after, len(self.times) - 1)]
        earlier = self.times[np.maximum(after - 1, 0)]
        # Beyond either end both are the same sample, whose value is held for a moment.
        pause = np.maximum(later, times) - np.minimum(earlier, times)
        covered = (pause <= longest) | (later == times)
        return [np.interp(times, self.times, axis) for axis in self.values.T], covered
