"""What a classifier and a counter have in common: a file, and the stages that are made from it."""

import hashlib
import json
from abc import abstractmethod
from pathlib import Path
from typing import TYPE_CHECKING, Any

from harembed.arrays import Int16s, Ints
from harembed.errors import InputError
from harembed.fields import Frozen
from harembed.framing.feed import Feed
from harembed.framing.streams import Stream
from harembed.guard import guarded, note_inputs_of
from harembed.output import PathLike, atomic_file
from harembed.pipeline.export_settings import DEFAULT_EXPORT, ExportSettings
from harembed.pipeline.framing import Framing
from harembed.pipeline.rows import Rows
from harembed.pipeline.stage import Role, Stage
from harembed.recordings.recording import Dataset

FORMAT = "harembed-model"
VERSION = 4


class StoredModel(Frozen):
    if TYPE_CHECKING:  # A subclass declares its fields, in the order of its file.
        rate_hz: int
        sensor_rate_hz: int | float | None
        gravity: bool

    @property
    @abstractmethod
    def framing(self) -> Framing: ...

    @abstractmethod
    def stages(
        self,
        first: Role = Role.FILTER,
        last: Role = Role.SUM_UP,
        *,
        export: ExportSettings = DEFAULT_EXPORT,
    ) -> list[Stage]:
        """Those with these roles, in their order."""

    @property
    @abstractmethod
    def axes(self) -> int: ...

    @property
    @abstractmethod
    def output_names(self) -> list[str]:
        """Of the values that a device gives for each row."""

    @abstractmethod
    def outputs(self, rows: Rows) -> list[Ints | Int16s]:
        """Those values, as columns."""

    @abstractmethod
    def describe(self) -> str: ...

    @property
    def needs_gyro(self) -> bool:
        return self.axes == 6

    def check_gravity(self, dataset: Dataset) -> None:
        if dataset.has_gravity != self.gravity:
            model, data = ("includes", "lacks") if self.gravity else ("lacks", "includes")
            raise InputError(
                f"The model was trained on acceleration that {model} gravity, and this data {data} "
                "it. Record the other sensor, or train on data like this. If the data was "
                "misjudged, say so with --gravity or --no-gravity."
            )

    def streams(self, dataset: Dataset) -> list[Stream]:
        """The samples that a device with this model would be given."""
        self.check_gravity(dataset)
        return self.framing.streams(dataset, self.axes)

    def feed(self, sensor_rate: float | None = None) -> Feed:
        """Brings a sensor's counts to `rate_hz`, as the device does. By default the sensor is the
        one that it was trained on."""
        return Feed(self.framing.ratio(sensor_rate))

    def to_json(self) -> bytes:
        return (_layout(self.model_dump(exclude_none=True), "") + "\n").encode()

    def digest(self) -> str:
        """A short hash. Optional parts that are absent do not count, so new ones never change
        it. Nor do the layout and the kernels, which change no output."""
        content = self.model_dump(exclude={"layout", "kernels"}, exclude_none=True)
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]

    @guarded()
    def save(self, path: PathLike) -> None:
        """It does not replace a file that the model was trained from."""
        note_inputs_of(self)
        with atomic_file(Path(path)) as stream:
            stream.write(self.to_json())

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.digest()}: {self.describe()}>"

    __str__ = __repr__


def _layout(value: Any, indent: str) -> str:
    """JSON with each list of numbers on one line."""
    inner = indent + "  "
    if isinstance(value, dict):
        keys = sorted(value, key=lambda key: key != "kind")
        lines = [f'{inner}"{key}": {_layout(value[key], inner)}' for key in keys]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and not isinstance(value[0], int):
        return "[\n" + ",\n".join(inner + _layout(item, inner) for item in value) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))
