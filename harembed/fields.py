"""The types that a model file is made of, and how they refuse a wrong value."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field, Strict

from harembed.limits import MAX_FEATURES

Int16 = Annotated[int, Strict(), Field(ge=-32768, le=32767)]
Int32 = Annotated[int, Strict(), Field(gt=-(2**31), lt=2**31)]
Index = Annotated[int, Strict(), Field(ge=0, le=65535)]
Byte = Annotated[int, Strict(), Field(ge=0, le=255)]
Confidence = Annotated[int, Strict(), Field(ge=1, le=255)]
Shift = Annotated[int, Strict(), Field(ge=8, le=30)]
Inputs = Annotated[list[Index], Field(min_length=1, max_length=MAX_FEATURES)]
"""Which of the given features a part reads, in its own order."""


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


def require(condition: bool, complaint: str) -> None:
    if not condition:
        raise ValueError(complaint)


def check_limit(count: int, things: str, limit: int) -> None:
    require(count <= limit, f"there are {count} {things}, and the limit is {limit}")


def check_inputs(inputs: list[int], features: int) -> None:
    require(max(inputs) < features, "a part reads a feature that is not there")
