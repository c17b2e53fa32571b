"""How to export a model."""

from dataclasses import dataclass
from typing import get_args

from harembed.classifiers.site import Layout
from harembed.errors import InputError, unknown_name
from harembed.features.lower import Kernels
from harembed.framing.feed import check_sensor_rate
from harembed_codegen import names

_MOST_SPARE = 2048


@dataclass(frozen=True)
class ExportSettings:
    name: str = "activity"
    package: str | None = None
    layout: Layout = "auto"
    spare: int = 8
    sensor_rate: float | None = None
    """By default, that of the recordings that the model was trained on."""
    teachable: bool = False
    kernels: Kernels | None = None
    """By default, the model's own."""

    def __post_init__(self) -> None:
        if self.layout not in get_args(Layout):
            raise unknown_name("layout", self.layout, get_args(Layout))
        if self.kernels not in (None, *get_args(Kernels)):
            raise unknown_name("choice of kernels", str(self.kernels), get_args(Kernels))
        if not 0 <= self.spare <= _MOST_SPARE:
            raise InputError(
                f"The number of spare samples is {self.spare}. Give 0 to {_MOST_SPARE}."
            )
        if self.sensor_rate is not None:
            check_sensor_rate(self.sensor_rate)
        try:
            names.check_name(self.name)
            names.check_package(self.java_package)
        except names.BadName as failure:
            raise InputError(str(failure)) from failure

    @property
    def java_package(self) -> str:
        return self.package or names.default_package(self.name)


DEFAULT_EXPORT = ExportSettings()
