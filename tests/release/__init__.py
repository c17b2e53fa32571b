"""What each release made, and the means to compare with it. See README.md."""

import json
from pathlib import Path

import pytest

RELEASES = FIRST, SECOND = [Path(__file__).with_name(name) for name in ("first", "second")]
FOLDER = FIRST
"""The name by which the first release's program finds its files."""


def expected(release, name):
    return json.loads((release / "expected" / f"{name}.json").read_text("utf-8"))


each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def each(name, is_quick=lambda key: True):
    """A test case for each release that has such expectations, and each of their keys."""
    return [
        pytest.param(
            release,
            key,
            id=f"{release.name}-{key}",
            marks=() if is_quick(key) else pytest.mark.slow,
        )
        for release in RELEASES
        if (release / "expected" / f"{name}.json").exists()
        for key in expected(release, name)
    ]
