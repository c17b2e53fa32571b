"""JSON from users' files, with errors that say where it is wrong."""

import json
from contextlib import suppress
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from harembed.recordings.findings import Damaged
from harembed.recordings.source import SourceFile

Shape = TypeVar("Shape", bound=BaseModel)


def read_json(file: SourceFile) -> Any:
    text = file.read()
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as failure:
        with suppress(ValueError, RecursionError):  # A logger may write a value on each line.
            if values := [json.loads(line) for line in text.splitlines() if line.strip()]:
                return values
        raise Damaged(f"{file.name} is not JSON: {failure}. Export it again.") from failure


def validated(shape: type[Shape], content: Any, place: str) -> Shape:
    try:
        return shape.model_validate(content)
    except ValidationError as failure:
        first = failure.errors()[0]
        where = ".".join(map(str, (place, *first["loc"][:4])))
        raise Damaged(f"{where}: {first['msg']}. Correct it.") from failure
