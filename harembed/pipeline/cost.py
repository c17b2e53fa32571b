"""What a stage costs on a device."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from harembed.classifiers.site import Layout
from harembed.features.lower import Kernels

Terms = dict[str, float]


class Cost(NamedTuple):
    flash: int
    ram: int
    instructions: int


class Form(NamedTuple):
    """The choices of an export that change its cost, and not its output."""

    layout: Layout
    kernels: Kernels = "small"


@dataclass(slots=True)
class Bill:
    """The part of a cost that is known, and the amounts of things whose price on each core was
    fitted to real builds."""

    known: Cost = Cost(0, 0, 0)  # noqa: RUF009
    flash: Terms = field(default_factory=dict)
    ram: Terms = field(default_factory=dict)
    instructions: Terms = field(default_factory=dict)

    @classmethod
    def total(cls, bills: Iterable["Bill"]) -> "Bill":
        """No two stages name the same term."""
        total, known = cls(), []
        for bill in bills:
            known.append(bill.known)
            total.flash |= bill.flash
            total.ram |= bill.ram
            total.instructions |= bill.instructions
        total.known = Cost(*map(sum, zip(*known, strict=True)))
        return total
