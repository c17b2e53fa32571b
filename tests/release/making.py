"""What the scripts that made the fixtures share."""

import json
import tempfile
import tomllib
import zipfile
from pathlib import Path

from release import observe

PUBLIC = {
    "Dataset": "classes subjects has_gyro has_gravity rate_hz relabel only __iter__ __len__",
    "Decisions": "labels confidences scores",
    "FeatureTable": "names values starts_s write_csv __len__",
    "FeatureTransformer": "fit transform get_feature_names_out",
    "Model": "classes features rate_hz window hop needs_gyro cut classify episode tracker save",
    "Predictions": "classes labels confidences starts_s to_frame __len__",
}
"""The public members of those classes that have others, as of the first release."""
_SCRATCH = tempfile.TemporaryDirectory()


def scratch():
    return Path(tempfile.mkdtemp(dir=_SCRATCH.name))


def keep_in(release, name, make):
    """`make` writes to the path that it is given, or returns the content. Overwrites nothing."""
    path = release / name
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        content = make(path)
        if isinstance(content, dict):
            content = json.dumps(content, indent=1, ensure_ascii=False) + "\n"
        if isinstance(content, str | bytes):
            path.write_bytes(content.encode() if isinstance(content, str) else content)


def keys_in(node):
    if isinstance(node, dict):
        yield from node
        node = list(node.values())
    for inner in node if isinstance(node, list) else ():
        yield from keys_in(inner)


def keys_of(paths):
    return set(keys_in([tomllib.loads(path.read_text()) for path in paths]))


def write_archive(folder, path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted(entry for entry in folder.rglob("*") if entry.is_file()):
            archive.write(file, file.relative_to(folder))


def promised_keys(name):
    """Less what follows from the content of a shipped recipe, or from one fit."""
    keys = observe.json_keys(name, scratch())
    if name == "recipes":
        return [key for key in keys if key.endswith(".description: string")]
    numbers = {key.removesuffix("number") for key in keys if key.endswith("number")}
    return [key for key in keys if key.removesuffix("null") not in numbers]
