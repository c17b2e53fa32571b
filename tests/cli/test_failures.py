"""A fault of the computer gets one line with its cause and remedy, and costs no trained model."""

import errno
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import harembed
from harembed import tools
from support import needs_mcu, slow

QUICK = "--model", "threshold", "--channels", "smv"


def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    return os.fdopen(writing, "wb")


def full_disk():
    return Path("/dev/full").open("wb")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
@pytest.mark.parametrize(
    ("command", "opened", "cause"),
    [
        ("recipes", full_disk, "No space left on device. Free some space"),
        ("predict everyday", closed_pipe, "The pipe was closed"),
        slow("predict everyday", full_disk, "No space left on device. Free some space"),
        slow("inspect", closed_pipe, "The pipe was closed"),
    ],
)
def test_stdout_that_takes_nothing(command, opened, cause, csv_file):
    words = command.split() if command == "recipes" else [*command.split(), csv_file]
    with opened() as stdout:
        done = subprocess.run(
            [sys.executable, "-m", "harembed", *words], stdout=stdout, stderr=subprocess.PIPE
        )
    said = done.stderr.decode()
    assert done.returncode == 1 and said.splitlines()[-1].startswith(f"Error: {cause}")
    assert "Traceback" not in said


@pytest.mark.parametrize(
    ("command", "failing"),
    [("train", "harembed.output._staging"), ("build", "harembed.workflow.verify_model")],
)
def test_a_full_disk_does_not_cost_the_model(
    command, failing, csv_file, tmp_path, cli, monkeypatch
):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(failing, full)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    status, _, said = cli(command, csv_file, "-o", tmp_path / "out", *QUICK)
    assert status and re.search("Error: .*No space left on device.* Free some space", said)
    assert harembed.load_model(re.search(r"model is saved as (.*)\.", said)[1]).kind == "threshold"


@pytest.fixture
def no_home(tmp_path, monkeypatch):
    """A file, since the superuser can write in any folder."""
    (tmp_path / "home").touch()
    monkeypatch.setenv("ZIG_GLOBAL_CACHE_DIR", str(tmp_path / "home/zig"))


@needs_mcu
def test_profile_names_a_cache_that_cannot_be_written(no_home, tree, tmp_path, cli):
    tree.save(tmp_path / "model.json")
    status, _, said = cli("profile", tmp_path / "model.json")
    assert status == 2 and "--cc" not in said
    assert "cannot write its cache" in said.splitlines()[-1]


@needs_mcu
@pytest.mark.slow
def test_a_build_with_a_budget_goes_on_without_the_compiler(no_home, csv_file, tmp_path, cli):
    options = *QUICK, "--flash", "20k", "--rate", "25", "--folds", "2", "--target", "c"
    _, _, said = cli("build", csv_file, "-o", tmp_path / "out", *options)
    assert re.search("The budget .* cannot write its cache .* Set ZIG_GLOBAL_CACHE_DIR", said)
    assert (tmp_path / "out/model.json").is_file()


@needs_mcu
def test_a_damaged_cache_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("ZIG_GLOBAL_CACHE_DIR", str(tmp_path / "zig"))
    (tmp_path / "a.c").write_text("int one(void) { return 1; }\n")
    target = "-target", "thumb-freestanding-eabi"
    command = [*tools.ZIG_CC, *target, "-c", tmp_path / "a.c", "-o", tmp_path / "a.o"]
    tools.run(command)
    for cached in tmp_path.glob("zig/o/*/*.o"):
        cached.write_text("damaged")
    with pytest.raises(tools.ToolFailed, match=r"^the cache .* is damaged. Delete .*again$"):
        tools.run(command)
