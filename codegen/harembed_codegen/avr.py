"""What a program needs of an AVR, so that one that cannot fit is refused when it is compiled."""

from dataclasses import dataclass

from harembed_codegen.program import Array, Constants, Program
from harembed_codegen.walk import find, most_order

_LARGEST_OBJECT = 32_767
# pgm_read_* reaches the first 64 KB of flash, which also hold the vectors and others' tables.
_WITHIN_REACH = 60 * 1024
# Of stack, measured on a simulated ATmega328P: the calls down to a classification with an
# interrupt on top, and what measuring features adds.
_CALLS_BYTES, _MEASURING_BYTES = 190, 100


@dataclass(frozen=True)
class AvrNeeds:
    """`stack_bytes` is an estimate."""

    stack_bytes: int
    table_bytes: int
    tables_are_readable: bool

    @classmethod
    def of(cls, program: Program) -> "AvrNeeds":
        # The matrix of an autoregression is on the stack.
        order = most_order(program.measure)
        measuring = _MEASURING_BYTES + 4 * order * (order + 3)
        deciding = sum(
            _size(array.type) * array.length
            for array in find(program.decide, Array)
            if array.name not in ("features", "scores")
        )
        tables = find([*program.measure, *program.decide], Constants) + program.stage_tables
        sizes = [_size(table.type) * len(table.values) for table in tables]
        return cls(
            _CALLS_BYTES + 4 * len(program.classes) + max(measuring, deciding),
            sum(sizes),
            max(sizes, default=0) <= _LARGEST_OBJECT and sum(sizes) <= _WITHIN_REACH,
        )


def _size(type_name: str) -> int:
    return int(type_name[1:]) // 8
