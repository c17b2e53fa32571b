"""Follows the two tutorials as a reader would, and compares what they print with the pages."""

import os
import re
import sys
from pathlib import Path

import pytest

from benchmarks.data import ROOT
from harembed.recordings.datasets.wrist import wrist_file
from support import needs_compilers, needs_mcu, run

BLOCK = re.compile(
    r"(?:Save\sthis\sas\s`(?P<file>[^`]+)`:\s+)?^```(?P<language>\w+)\n(?P<body>.*?)^```",
    re.DOTALL | re.MULTILINE,
)


def shapes(text):
    """The words of each line. Numbers vary with library versions, and rules with the terminal."""
    lines = (re.sub(r"-?\d+(?:[.,]\d+)*", "#", line).split() for line in text.splitlines())
    return [" ".join(words) for words in lines if re.search(r"[\w#]", "".join(words))]


def assert_shown(shown, printed):
    """The page may leave lines out, or the end of one after dots, but not change their order."""
    rest = iter(shapes(printed))
    for line in shapes(shown):
        start, dots, _ = line.partition(" ...")
        is_printed = any(found.startswith(start) if dots else found == line for found in rest)
        assert is_printed, f"The page shows {line!r}, but the output is:\n{printed}"


def follow(blocks, tmp_path):
    """Returns what each block of commands printed."""
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "COLUMNS": "120",
        "LOKY_MAX_CPU_COUNT": "1",  # The other cores run other tests.
    }
    outputs = []
    for block in blocks:
        if block["file"]:
            (tmp_path / block["file"]).write_text(block["body"])
        elif block["language"] == "sh":
            outputs.append(run("sh", "-ec", block["body"], cwd=tmp_path, env=environment))
        else:
            assert block["language"] == "text", "Code on the page must be saved or run."
            assert_shown(block["body"], outputs[-1])
    return outputs


def blocks_of(page):
    return list(BLOCK.finditer((ROOT / "docs/guide" / page).read_text(encoding="utf-8")))


@needs_compilers
@pytest.mark.slow
def test_the_gesture_tutorial_finds_three_gestures_and_ignores_the_rest(tmp_path):
    *_, predicted, in_c = follow(blocks_of("gestures.md"), tmp_path)
    assert [row.split(",")[2] for row in predicted.split()[1:]] == ["circle", "left", "right"]
    assert [row.split('"')[1] for row in in_c.split()[1:]] == ["circle", "left", "right"]


@needs_compilers
@needs_mcu
@pytest.mark.skipif(not wrist_file(), reason="the demo extra is not installed")
@pytest.mark.slow
def test_the_tutorial_leads_to_a_program_that_recognises_a_new_person(tmp_path):
    install, *blocks = blocks_of("first-recogniser.md")
    assert install["body"].startswith("pip install")
    *_, built, recognised = follow(blocks, tmp_path)
    assert float(re.search(r"Macro F1 +([\d.]+)", built)[1]) > 0.7
    assert built.count(" 0 mismatches") == 2
    assert (tmp_path / "signals.png").exists()
    assert (tmp_path / "out/report.html").exists()
    times, _, labels, *_ = zip(*map(str.split, recognised.splitlines()), strict=True)
    assert times[:3] == ("2.56", "3.84", "5.12")
    assert labels.count("PEN") > 0.8 * len(labels)
