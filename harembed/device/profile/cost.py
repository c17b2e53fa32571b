"""Estimates flash, RAM and instructions without compiling. The stages say what they use, and
`python -m benchmarks.calibrate` fits the price of each thing to real builds."""

import json
import math
from collections.abc import Sequence
from functools import cache
from operator import add
from pathlib import Path

from harembed.device.profile.cross import CORES
from harembed.features.lower import Kernels
from harembed.pipeline.cost import Bill, Cost, Form, Terms
from harembed.pipeline.shape import Shape
from harembed.pipeline.stage import Role
from harembed.stages import STAGES

COEFFICIENTS = Path(__file__).with_name("cost.json")

# The layout changes only the cost of the first, and the choice of kernels only that of the second.
_DECIDING = [stage for stage in STAGES if stage.role == Role.DECIDE]
_OTHERS = [stage for stage in STAGES if stage.role not in (Role.DECIDE, Role.FRAME)]


def estimates(shape: Shape, mcu: str, forms: Sequence[Form]) -> list[Cost]:
    """For an application that uses all that is exported."""
    by_kernels = {
        kernels: _priced(_others(shape, form), price_list(mcu, kernels))
        for kernels, form in {form.kernels: form for form in forms}.items()
    }
    by_layout = {
        layout: _priced(_deciding(shape, form), mcu)
        for layout, form in {form.layout: form for form in forms}.items()
    }
    return [Cost(*map(add, by_kernels[kernels], by_layout[layout])) for layout, kernels in forms]


def whole_bill(shape: Shape) -> Bill:
    return Bill.total([_others(shape, shape.form), _deciding(shape, shape.form)])


def price_list(mcu: str, kernels: Kernels) -> str:
    """Its name in cost.json. Only a core that can run the quick kernels has a list for them."""
    return f"{mcu} quick" if kernels == "quick" and CORES[mcu].has_dsp else mcu


def _deciding(shape: Shape, form: Form) -> Bill:
    return Bill.total(stage.cost(shape, form) for stage in _DECIDING)


def _others(shape: Shape, form: Form) -> Bill:
    return Bill.total(stage.cost(shape, form) for stage in (type(shape.framing), *_OTHERS))


def _priced(bill: Bill, listed: str) -> Cost:
    def priced(resource: str) -> int:
        prices, terms = _coefficients()[listed][resource], getattr(bill, resource)
        return round(math.fsum(prices.get(name, 0) * amount for name, amount in terms.items()))

    return Cost(*map(add, bill.known, map(priced, Cost._fields)))


@cache
def _coefficients() -> dict[str, dict[str, Terms]]:
    coefficients: dict[str, dict[str, Terms]] = json.loads(COEFFICIENTS.read_text())
    return coefficients
