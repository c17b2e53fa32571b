"""Desktops other than the one that the tests run on, as far as it can stand in for them."""

import json
import sys
import tomllib

import pytest
from packaging.requirements import Requirement

import harembed
from benchmarks.data import ROOT
from harembed import tools
from harembed.device.profile.cross import CORES, CrossCompiler
from harembed.device.verify.replay import HARNESS, harness_sources
from support import needs, needs_mcu, run

QUICK = "--model", "threshold", "--folds", 2, "--jobs", 1


@pytest.fixture
def empty_path(monkeypatch, tmp_path):
    """The only folder on the PATH."""
    (folder := tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", str(folder))
    for variable in ("CC", "JAVA_HOME"):
        monkeypatch.delenv(variable, raising=False)
    return folder


def failing_program(path):
    path.write_text("#!/bin/sh\nexit 1\n")
    path.chmod(0o755)
    return path


@needs_mcu
def test_c_is_verified_with_an_empty_path(empty_path, monkeypatch, cli):
    monkeypatch.setenv("PATH", "")
    status, out, _ = cli("verify", "everyday-small", "--target", "c")
    assert status == 0 and " 0 mismatches" in out


@needs_mcu
def test_the_stubs_of_macos_are_passed_over(empty_path, monkeypatch):
    monkeypatch.setattr(tools, "MACOS", True)
    for name in ("cc", "gcc", "clang", "javac"):
        failing_program(empty_path / name)
    assert tools.c_compiler() == list(tools.ZIG_CC)
    with pytest.raises(tools.ToolMissing, match="Install a JDK"):
        tools.java_tool("javac")


@needs_mcu
def test_a_compiler_that_was_asked_for_is_never_replaced(monkeypatch):
    monkeypatch.setenv("CC", '"open quote')
    with pytest.raises(tools.ToolMissing, match="CC is"):
        tools.c_compiler()


@needs_mcu
@pytest.mark.slow
def test_a_build_without_a_jdk_finishes_the_c(empty_path, csv_file, tmp_path, monkeypatch, cli):
    monkeypatch.setattr("harembed.workflow.has_mcu_extra", lambda: False)
    status, out, err = cli("build", csv_file, "-o", tmp_path / "out", *QUICK, "--json")
    assert (status, json.loads(out)["verify"]["mismatches"]) == (1, {"c": 0, "java": None})
    assert "Java was written, but not verified" in err and "Install a JDK" in err
    assert "The C is finished and verified" in err
    assert (tmp_path / "out/c/src/activity.c").exists()


@pytest.mark.parametrize(
    ("windows", "text", "words"),
    [
        (True, r"C:\arm\bin\gcc.exe -O2", [r"C:\arm\bin\gcc.exe", "-O2"]),
        (
            True,
            r'"C:\Program Files\cc" -IC:\O' + "'Neil#",
            [r"C:\Program Files\cc", r"-IC:\O'Neil#"],
        ),
        (False, r"my\ cc '-DA=b c'", ["my cc", "-DA=b c"]),
    ],
)
def test_a_command_is_split_by_the_rules_of_its_system(monkeypatch, windows, text, words):
    monkeypatch.setattr(tools, "WINDOWS", windows)
    assert tools.split_command(text) == words


@needs_mcu
def test_a_compiler_keeps_its_backslashes_on_windows(tmp_path, monkeypatch):
    monkeypatch.setattr(tools, "WINDOWS", True)
    program = failing_program(tmp_path / r"arm\gcc")
    monkeypatch.setenv("CC", f"{program} -O2")
    assert tools.c_compiler() == [str(program), "-O2"]
    with pytest.raises(tools.ToolFailed):  # It was found, and run.
        CrossCompiler(CORES["cortex-m4"], f"{program} -O2").describe()


@needs_mcu
def test_the_harness_is_compiled_as_a_dll_needs(tree, tmp_path, monkeypatch):
    """It is not linked here: Zig would first take minutes to build its C library for Windows."""
    harembed.export(tree, tmp_path, target="c")
    *flags, _ = harness_sources(tmp_path, "activity", tmp_path)
    windows = "-target", "x86_64-windows-gnu", "-DHAS_FEED=1", "-c", HARNESS / "host.c"
    run(*tools.ZIG_CC, *flags, *windows, "-o", tmp_path / "host.obj")
    assert (tmp_path / "host.obj").read_bytes().count(b"-export:harness_") == 5
    commands = []
    monkeypatch.setattr(tools, "WINDOWS", True)
    monkeypatch.setattr(tools, "run", commands.append)
    monkeypatch.setenv("CC", sys.executable)
    assert tools.shared_library([], tmp_path / "export").suffix == ".dll"
    assert "-fPIC" not in commands[0]


def test_windows_on_arm_is_not_asked_to_build_the_emulator():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extra = list(map(Requirement, project["optional-dependencies"]["mcu"]))

    def wanted(system, machine):
        where = {"sys_platform": system, "platform_machine": machine}
        return {one.name for one in extra if not one.marker or one.marker.evaluate(where)}

    assert wanted("win32", "AMD64") - wanted("win32", "ARM64") == {"unicorn"}
    assert wanted("darwin", "arm64") == wanted("win32", "AMD64")


@needs_mcu
@needs("cc")
@pytest.mark.slow
def test_a_crash_of_the_emulator_loses_no_build(csv_file, tmp_path, monkeypatch, cli):
    (tmp_path / "unicorn.py").write_text("import os\nos.kill(os.getpid(), 9)\n")
    monkeypatch.syspath_prepend(tmp_path)
    arguments = "-o", tmp_path / "out", "--target", "c", "--flash", "16k", "--window", 64, "--json"
    status, out, err = cli("build", csv_file, *QUICK, "--rate", 50, *arguments)
    assert (status, json.loads(out)["profile"]) == (0, None)
    assert "rests on estimates, since the emulator crashed" in err
    assert "not measured: the emulator crashed" in err
    status, _, err = cli("profile", tmp_path / "out")
    assert status == 2 and "the emulator crashed" in err
