"""The data samples that micro:bit CreateAI saves as JSON: actions, each with its recordings."""

import csv
import io
from typing import Any

from pydantic import BaseModel, FiniteFloat

from harembed.errors import InputError
from harembed.recordings.csv_text import guard
from harembed.recordings.json_text import validated

# It has no timestamps. A recording is now 1 s at 50 Hz, and was 80 or more samples in 1.8 s.
_RATE_HZ = 50
_OLD_FEWEST_SAMPLES, _OLD_SECONDS = 80, 1.8


class _Axes(BaseModel):
    x: list[FiniteFloat]
    y: list[FiniteFloat]
    z: list[FiniteFloat]


class _Recording(BaseModel):
    data: _Axes


class _Action(BaseModel):
    name: str
    recordings: list[_Recording]


def actions_in(content: Any) -> list[Any]:
    """Empty for any other JSON. A MakeCode project keeps them under "data"."""
    actions = content.get("data") if isinstance(content, dict) else content
    first = actions[0] if isinstance(actions, list) and actions else None
    return list(actions or ()) if isinstance(first, dict) and "recordings" in first else []


def as_csv(file_name: str, actions: list[Any]) -> bytes:
    text = io.StringIO()
    text.write("micro:bit CreateAI\ntime_s,ax_g,ay_g,az_g,label,recording\n")
    writer = csv.writer(text, lineterminator="\n")
    number = 0
    for at, given in enumerate(actions, 1):
        action = validated(_Action, given, f"{file_name}, action {at}")
        for axes in (recording.data for recording in action.recordings):
            number, count = number + 1, len(axes.x)
            if not count == len(axes.y) == len(axes.z):
                raise InputError(
                    f"{file_name}: a recording of {action.name!r} has axes of different lengths. "
                    "Delete it in CreateAI, and download the data samples again."
                )
            rate_hz = count / _OLD_SECONDS if count >= _OLD_FEWEST_SAMPLES else _RATE_HZ
            texts = guard(action.name), guard(f"{action.name} {number}")
            rows = enumerate(zip(axes.x, axes.y, axes.z, strict=True))
            writer.writerows([row / rate_hz, *sample, *texts] for row, sample in rows)
    return text.getvalue().encode(errors="replace")
