"""Finds and runs compilers and other outside programs."""

import importlib.util
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from harembed.progress import log

ZIG_CC = (sys.executable, "-m", "ziglang", "cc")
WINDOWS = sys.platform == "win32"
MACOS = sys.platform == "darwin"

_TIMEOUT_S = 900
_MOST_LINES = 12
_NO_SPACE = re.compile(r"NoSpaceLeft|DiskQuota|No space left|quota exceeded")
_NO_ZIG_CACHE = re.compile(r"cache directory|AppDataDirUnavailable|AccessDenied|ReadOnlyFileSystem")
# Apart from a missing symbol, the linker names a cached file only if it cannot use it.
_ZIG_CACHED = re.compile(r"[/\\]o[/\\][0-9a-f]{32}|CacheUnavailable|CacheCheckFailed|check cache")


class ToolMissing(RuntimeError):
    """A program is not installed, so a check could not run."""


class ToolFailed(RuntimeError):
    """A program ran, and failed."""


def split_command(text: str) -> list[str]:
    """A program and its flags, or nothing if a quote is left open. A path alone needs no quotes."""
    if shutil.which(text):
        return [text]
    words = shlex.shlex(text, posix=True)
    words.whitespace_split, words.commenters = True, ""
    if WINDOWS:  # A backslash separates folders, and an apostrophe may be part of a name.
        words.escape, words.quotes = "", '"'
    try:
        return list(words)
    except ValueError:
        return []


def c_compiler() -> list[str]:
    """The host's compiler: $CC, or the first of the usual ones that works, or Zig."""
    if given := os.environ.get("CC", "").strip():
        command = split_command(given)
        if command and shutil.which(command[0]):
            return command
        raise ToolMissing(f"CC is {given!r}, which was not found. Correct it, or unset it")
    if found := _usual_compiler():
        return [found]
    if importlib.util.find_spec("ziglang"):
        log.info("Compiling with Zig. The first time, it takes minutes to build its own libraries.")
        return list(ZIG_CC)
    raise ToolMissing(
        "no working C compiler was found. Install harembed with its `mcu` extra, which brings "
        "one; or install gcc or clang, or set CC to your compiler"
    )


def _usual_compiler() -> str | None:
    paths = map(shutil.which, ("cc", "gcc", "clang"))
    return next((path for path in paths if path and _can_link(path)), None)


def shared_library(arguments: Sequence[str | Path], stem: Path) -> Path:
    """Compile C99 into a library that this process can load."""
    return _link(c_compiler(), arguments, stem)


def _link(compiler: Sequence[str], arguments: Sequence[str | Path], stem: Path) -> Path:
    library = stem.with_suffix(".dll" if WINDOWS else ".so")
    # All code is position-independent on Windows, where Clang refuses to be told so.
    flags = ["-std=c99", "-shared", *([] if WINDOWS else ["-fPIC"])]
    run([*compiler, *flags, *arguments, "-o", library])
    return library


@cache
def _can_link(compiler: str) -> bool:
    """macOS has a `cc` that only offers to install one, and Clang on Windows needs the libraries
    of Visual Studio."""
    with tempfile.TemporaryDirectory(prefix="harembed-") as folder:
        source = Path(folder, "trial.c")
        source.write_text("#include <stdint.h>\nint32_t trial(void) { return 0; }\n")
        try:
            _link([compiler], [source], source)
        except (ToolMissing, ToolFailed):
            return False
    return True


def java_tool(name: str) -> str:
    """`java` or `javac`, from $JAVA_HOME or the PATH."""
    home = os.environ.get("JAVA_HOME")
    found = (home and shutil.which(name, path=Path(home) / "bin")) or shutil.which(name)
    if not found or (MACOS and not _answers(found)):
        raise ToolMissing(
            f"{name} was not found. Install a JDK, 8 or later, such as Temurin from adoptium.net, "
            "or set JAVA_HOME"
        )
    return found


def _answers(program: str) -> bool:
    """macOS has `java` and `javac` even with no JDK behind them."""
    try:
        run([program, "-version"])
    except (ToolMissing, ToolFailed):
        return False
    return True


def run(command: Sequence[str | Path], timeout_s: float = _TIMEOUT_S) -> str:
    """Run without a shell, and return what it printed."""
    name = Path(command[0]).name
    try:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, timeout=timeout_s, check=False
        )
    except subprocess.TimeoutExpired as failure:
        raise ToolFailed(f"{name} did not finish in {timeout_s:.0f} s") from failure
    except OSError as failure:
        raise ToolMissing(f"{name} cannot be run: {failure.strerror}. Install it") from failure
    if done.returncode:
        said = (done.stderr or done.stdout).decode(errors="replace").strip()
        lines = [f"{name} failed ({done.returncode})", *said.splitlines()[:_MOST_LINES]]
        raise ToolFailed(_known_cause(command, said) or "\n".join(lines))
    return done.stdout.decode(errors="replace")


def _known_cause(command: Sequence[str | Path], said: str) -> str | None:
    """A failure that is the computer's and not the code's, in one line with its remedy."""
    if _NO_SPACE.search(said):
        return f"the disk is full. Free some space in {tempfile.gettempdir()} and your home folder"
    if tuple(command[: len(ZIG_CC)]) != ZIG_CC:
        return None
    home = os.environ.get("LOCALAPPDATA" if WINDOWS else "XDG_CACHE_HOME") or "~/.cache"
    folder = os.environ.get("ZIG_GLOBAL_CACHE_DIR") or Path(home, "zig")
    if _NO_ZIG_CACHE.search(said):
        return (
            f"the compiler, Zig, cannot write its cache in {folder}. Set ZIG_GLOBAL_CACHE_DIR to "
            "a folder that you can write in"
        )
    if _ZIG_CACHED.search(said) and "undefined symbol" not in said:
        return f"the cache of the compiler, Zig, is damaged. Delete {folder}, and it is made again"
    return None
