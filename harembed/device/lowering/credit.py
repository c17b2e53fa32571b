"""The credit for the data that a shipped model was trained on.

The NOTICE beside the shipped models has a section for each credit. It starts with a line that names
its models, as in `[first, second]`. A model may be in several.
"""

import re
from functools import cache
from pathlib import Path

from harembed.models.file import AnyModel, load_any_model
from harembed.models.model import Model

SHIPPED = Path(__file__).parents[2] / "models" / "shipped"

_HEADING = re.compile(r"^\[([\w, -]+)\]$", re.MULTILINE)


def credit_for(model: AnyModel) -> str | None:
    """A shipped model is known by its content, so a copy of its file has the credit too, adapted or
    not."""
    untaught = model.with_lesson(None) if isinstance(model, Model) else model
    return _credits().get(untaught.digest())


@cache
def _credits() -> dict[str, str]:
    _, *parts = _HEADING.split((SHIPPED / "NOTICE").read_text(encoding="utf-8"))
    texts: dict[str, str] = {}
    for names, text in zip(parts[::2], parts[1::2], strict=True):
        for name in map(str.strip, names.split(",")):
            digest = load_any_model(SHIPPED / f"{name}.json").digest()
            opening = texts.get(digest, f"This is harembed's model {name}.\n")
            texts[digest] = f"{opening}\n{text.strip()}\n"
    return texts
