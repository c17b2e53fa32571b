"""A model that counts: what its file holds, and the list of stages that is made from that."""

from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import Field, StrictFloat, StrictInt, model_validator

from harembed.arrays import Int16s, Ints
from harembed.fields import require
from harembed.models.stored import StoredModel
from harembed.pipeline.counting import AXES, Counting
from harembed.pipeline.export_settings import DEFAULT_EXPORT, ExportSettings
from harembed.pipeline.rows import Rows
from harembed.pipeline.stage import Role, Stage
from harembed.stages import framing_stages
from harembed.stages.reps import Reps
from harembed.stages.steps import Steps
from harembed.stages.total import TotalStage

AnyCounter = Annotated[Steps | Reps, Field(discriminator="kind")]
"""Each has a `kind`, and makes its stage with `stage(sensor_rate_hz)`."""


class Counter(StoredModel):
    """Public: `rate_hz`, `needs_gyro`, `feed`, `save`."""

    format: Literal["harembed-model"] = "harembed-model"
    version: Literal[4] = 4
    rate_hz: StrictInt
    sensor_rate_hz: StrictInt | StrictFloat
    """What its feed takes, unless an export says otherwise."""
    gravity: Literal[True] = True
    counter: AnyCounter

    @model_validator(mode="after")
    def _check(self) -> Self:
        rate_hz = self.framing.rate_hz
        require(self.rate_hz == rate_hz, f"this counter works at {rate_hz} Hz")
        return self

    @property
    def framing(self) -> Counting:
        return self.counter.stage(self.sensor_rate_hz)

    def stages(
        self,
        first: Role = Role.FILTER,
        last: Role = Role.SUM_UP,
        *,
        export: ExportSettings = DEFAULT_EXPORT,
        every_row: bool = True,
    ) -> list[Stage]:
        """For `every_row`, see `Counting`."""
        counting = replace(self.framing, every_row=every_row)
        stages = [*framing_stages(counting, export.sensor_rate), TotalStage()]
        return [stage for stage in stages if first <= stage.role <= last]

    @property
    def axes(self) -> int:
        return AXES

    @property
    def output_names(self) -> list[str]:
        return [f"the {name}" for name in self.framing.readings]

    def outputs(self, rows: Rows) -> list[Ints | Int16s]:
        return [rows.readings.reshape(len(rows), len(self.framing.readings))]

    def describe(self) -> str:
        return self.framing.describe()
