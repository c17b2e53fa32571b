"""What a wearer has taught. It is a set of sums, so the order of teaching does not matter."""

import zlib
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field, Strict

from harembed.arrays import Int16s, Ints
from harembed.classifiers.decision import CERTAIN
from harembed.fields import Frozen, Index, Int32, require

BLOCK_VERSION = 1
MOST_WINDOWS = 254
"""Of one class. Its sums are then halved, so they fit their bytes and old windows fade."""

_HEADING_BYTES, _CHECKSUM_BYTES = 9, 4
_OFFSET = 32768


class Lesson(Frozen):
    """For each class: the windows taught, and the sums of their probabilities, as the classifier
    gave them, and of their features. `scales` weighs each feature in a distance, in 256ths."""

    scales: list[Index]
    windows: list[Annotated[int, Strict(), Field(ge=0, le=MOST_WINDOWS)]]
    heard: list[list[Index]]
    sums: list[list[Int32]]

    def check(self, features: int, classes: int) -> None:
        require(
            len(self.windows) == len(self.heard) == len(self.sums) == classes
            and all(len(row) == classes for row in self.heard)
            and all(len(row) == features for row in (self.scales, *self.sums)),
            f"the lesson is not for {classes} classes and {features} features",
        )
        tables = Teaching.of(self)
        windows = tables.windows[:, None]
        require(
            bool((tables.heard <= CERTAIN * windows).all())
            and bool(((tables.sums >= -32768 * windows) & (tables.sums <= 32767 * windows)).all()),
            "the lesson's sums are too large for its windows",
        )


@dataclass
class Teaching:
    """A lesson that can grow, as on a device."""

    scales: Ints
    windows: Ints
    heard: Ints
    sums: Ints

    @classmethod
    def of(cls, lesson: Lesson) -> Self:
        return cls(**{name: np.array(values, dtype=np.int64) for name, values in lesson})

    def lesson(self) -> Lesson:
        return Lesson(**{name: values.tolist() for name, values in vars(self).items()})

    def teach(self, label: int, features: Int16s, shares: Ints) -> None:
        if self.windows[label] >= MOST_WINDOWS:
            for table in self.windows, self.heard, self.sums:
                table[label] >>= 1
        self.windows[label] += 1
        self.heard[label] += shares
        self.sums[label] += features

    def block(self, model_hash: str) -> bytes:
        """The bytes that a device stores: see har_lesson.h."""
        columns = (
            _little_endian(self.windows[:, None], 1),
            _little_endian(self.heard, 2),
            _little_endian(self.sums + _OFFSET * self.windows[:, None], 3),
        )
        content = heading(model_hash) + np.hstack(columns).tobytes()
        return content + zlib.crc32(content).to_bytes(_CHECKSUM_BYTES, "little")


def heading(model_hash: str) -> bytes:
    return bytes([BLOCK_VERSION]) + bytes.fromhex(model_hash)


def block_bytes(features: int, classes: int) -> int:
    return _HEADING_BYTES + classes * (1 + 2 * classes + 3 * features) + _CHECKSUM_BYTES


def _little_endian(rows: Ints, size: int) -> Ints:
    parts = (rows[:, :, None] >> 8 * np.arange(size)).astype(np.uint8)
    return np.asarray(parts.reshape(len(rows), -1))
