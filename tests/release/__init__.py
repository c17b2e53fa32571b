"""What each release made, and the means to compare with it. See README.md."""

import json
from pathlib import Path

RELEASES = FIRST, SECOND = [Path(__file__).with_name(name) for name in ("first", "second")]
FOLDER = FIRST
"""The name by which the first release's program finds its files."""


def expected(release, name):
    return json.loads((release / "expected" / f"{name}.json").read_text("utf-8"))


def cases(name):
    """Each release that has such expectations, with each of their keys."""
    holding = [release for release in RELEASES if (release / f"expected/{name}.json").exists()]
    return [(release, key) for release in holding for key in expected(release, name)]
