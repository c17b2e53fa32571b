"""Edge Impulse's data acquisition format, and its way of naming files."""

import csv
import io
from pathlib import PurePosixPath
from typing import Annotated, Any

from pydantic import BaseModel, Field, FiniteFloat

from harembed.recordings.findings import Damaged, Findings
from harembed.recordings.json_text import validated
from harembed.recordings.tables.sensor_file import SensorFile


class _Sensor(BaseModel):
    name: str
    units: str = ""


class _Payload(BaseModel):
    interval_ms: Annotated[float, Field(gt=0, lt=1e9)]
    sensors: list[_Sensor]
    values: list[list[FiniteFloat] | FiniteFloat]


def label_of(source: SensorFile, findings: Findings) -> dict[str, str]:
    """In walk.1.csv and walk.json, the label is what comes before the first dot."""
    label, *others = PurePosixPath(source.file.name).name.split(".")
    first_column = "".join(source.dialect.names[:1]).lower()
    # Other loggers have dots in their names too, in dates.
    named_so = len(others) > 1 and first_column == "timestamp" and not label[-1:].isdigit()
    is_payload = source.file.suffix in (".json", ".cbor") and first_column == "time_s"
    if "label" in source.columns.texts or not (named_so or is_payload):
        return {}
    findings.note("The label is the file's name up to its first dot, as Edge Impulse has it.")
    return {"label": label}


def as_csv(file_name: str, given: Any) -> bytes:
    payload = validated(_Payload, given, f"{file_name}, payload")
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["time_s", *(f"{sensor.name} ({sensor.units})" for sensor in payload.sensors)])
    for at, sample in enumerate(payload.values):
        row = sample if isinstance(sample, list) else [sample]
        if len(row) != len(payload.sensors):
            raise Damaged(
                f"{file_name}: sample {at + 1} has {len(row)} values for {len(payload.sensors)} "
                "sensors. Correct or remove it."
            )
        writer.writerow([at * payload.interval_ms / 1000, *row])
    return text.getvalue().encode(errors="replace")
