"""Opens model files and shipped models."""

import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Literal, overload

from pydantic import ValidationError

from harembed.errors import InputError, listing
from harembed.guard import note_input
from harembed.limits import MAX_FILE_BYTES
from harembed.models.counter import Counter
from harembed.models.model import Model
from harembed.models.stored import FORMAT, VERSION
from harembed.output import PathLike
from harembed.progress import log

AnyModel = Model | Counter
ModelLike = AnyModel | PathLike

MODEL_FILE = "model.json"
_SHIPPED = Path(__file__).with_name("shipped")
_REMEDY = "Restore it from a copy, or train it again."


# A program that opens its own file was written for a Model, and must still pass a type check.
@overload
def load_model(model: Counter | Literal["steps", "reps"]) -> Counter: ...  # type: ignore[overload-overlap]
@overload
def load_model(model: Model | PathLike) -> Model: ...
def load_model(model: ModelLike) -> AnyModel:
    """Open a model file, the model of a build or export folder, or a shipped model by name. One
    that counts, such as `steps`, is a Counter."""
    return load_any_model(model)


def load_classifier(model: ModelLike) -> Model:
    loaded = load_any_model(model)
    if isinstance(loaded, Counter):
        raise InputError(
            f"This model is {loaded.describe()}: it gives no labels, and has no features. Run it "
            "with `harembed count`, which scores it if you add --truth."
        )
    return loaded


def load_counter(model: ModelLike) -> Counter:
    loaded = load_any_model(model)
    if isinstance(loaded, Model):
        raise InputError(
            "This model gives labels, and does not count. Run it with `harembed predict`, or "
            "count with the shipped model 'steps' or 'reps'."
        )
    return loaded


def load_any_model(model: ModelLike) -> AnyModel:
    if isinstance(model, AnyModel):
        return model
    path = _locate(Path(model))
    note_input(path)
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(
                f"{path} is over the limit of {MAX_FILE_BYTES >> 20} MB for a model file. "
                "Check that it is the right file."
            )
        content = path.read_bytes()
    except OSError as failure:
        raise InputError(
            f"Cannot read {path}: {failure.strerror}. Check its permissions."
        ) from failure
    return _parse(content, str(path))


@contextmanager
def rescuing(model: Model) -> Iterator[None]:
    """If the block fails, the model that took so long to train is saved somewhere else."""
    try:
        yield
    except Exception:
        if path := _save_anywhere(model):
            log.warning(f"The trained model is saved as {path}.")
        raise


def _save_anywhere(model: Model) -> str | None:
    for folder in (tempfile.gettempdir, Path.cwd, Path.home):  # Each may be on another disk.
        with suppress(OSError, RuntimeError):
            handle, path = tempfile.mkstemp(".json", "harembed-model-", str(folder()))
            try:
                with os.fdopen(handle, "wb") as stream:
                    stream.write(model.to_json())
                return path
            except OSError:
                Path(path).unlink()
    return None


def explain(failure: ValidationError) -> str:
    """The first fault that pydantic found, in one line."""
    fault = failure.errors()[0]
    message = fault["msg"].removeprefix("Value error, ").rstrip(".")
    return f"{'.'.join(map(str, fault['loc']))}: {message}" if fault["loc"] else message


def _locate(path: Path) -> Path:
    shipped = {file.stem: file for file in sorted(_SHIPPED.glob("*.json"))}
    for candidate in (path, path / MODEL_FILE, shipped.get(str(path))):
        if candidate and candidate.is_file():
            return candidate
    raise InputError(
        f"There is no model at {path}. Give a model file, a folder with {MODEL_FILE}, "
        f"or a shipped model: {listing(shipped)}."
    )


def _parse(content: bytes, name: str) -> AnyModel:
    try:
        fields = json.loads(content)
    except (ValueError, RecursionError) as failure:
        raise InputError(
            f"{name} is damaged, or is not a model file: it is not JSON ({failure}). {_REMEDY}"
        ) from failure
    if not isinstance(fields, dict) or fields.get("format") != FORMAT or "version" not in fields:
        raise InputError(
            f"{name} is not a harembed model. Give a file that `harembed train` wrote."
        )
    if isinstance(fields["version"], int) and fields["version"] > VERSION:
        raise InputError(
            f"{name} has format version {fields['version']}, which is newer than this harembed "
            f"reads ({VERSION}). Upgrade harembed."
        )
    try:
        return (Counter if "counter" in fields else Model).model_validate(fields)
    except ValidationError as failure:
        raise InputError(
            f"{name} is damaged ({explain(failure)}). {_REMEDY} If a newer harembed wrote it, "
            "upgrade."
        ) from failure
