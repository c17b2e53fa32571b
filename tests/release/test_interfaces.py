"""A program written against the first release keeps working. Additions are free."""

import re
import zipfile
from typing import TypedDict, Unpack

import pytest

import harembed
from release import FOLDER, expected, observe, stubs
from support import assert_verified, needs, needs_compilers, needs_mcu

slow = pytest.mark.slow
API = (FOLDER / "api.pyi").read_text()
MARKS = {
    "verify": [slow, needs_compilers],
    "profile": [slow, needs_mcu],
    "build": [slow, needs_compilers, needs_mcu],
    "demo": [slow, needs_compilers, needs_mcu],
}


def printed(name):
    return (FOLDER / "programs" / f"{name}.txt").read_text("utf-8")


@needs("cc")
def test_the_c_program_prints_the_same(tmp_path):
    assert observe.c_program(tmp_path) == printed("c")


@needs("javac", "java")
def test_the_java_program_prints_the_same(tmp_path):
    assert observe.java_program(tmp_path) == printed("java")


@pytest.mark.parametrize("part", ["recordings", "stored_model", "transformer", "training"])
# The pickle holds no estimator of scikit-learn's own.
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_the_python_program_prints_the_same(part, tmp_path):
    assert observe.python_program(part, tmp_path) == printed(part)


@slow
@needs_compilers
@needs_mcu
def test_the_python_program_prints_the_same_with_every_tool(tmp_path):
    pytest.importorskip("distributed")
    assert observe.python_program("tools", tmp_path) == printed("tools")


def test_no_python_signature_breaks():
    assert stubs.breakages(API, stubs.stub()) == []


def test_typed_options_must_keep_every_keyword(monkeypatch):
    class Options(TypedDict, total=False):
        name: str
        package: str
        layout: str
        added: int

    def export(model, output, *, target, **options: Unpack[Options]): ...

    monkeypatch.setattr(harembed, "export", export)
    (breakage,) = stubs.breakages(API, stubs.stub())
    assert "export" in breakage and "spare" in breakage


@pytest.fixture
def exports(tmp_path):
    with zipfile.ZipFile(FOLDER / "exports.zip") as archive:
        archive.extractall(tmp_path)
    return tmp_path


def public_parts(folder):
    """The files that a build may name, and the constants made from labels and features."""
    names = [path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()]
    internal = re.compile(r"^src/harembed/|/runtime/|Model\.java")
    (interface,) = *folder.glob("src/activity.h"), *folder.rglob("ActivityRecogniser.java")
    constants = re.findall(r"\w*(?:LABEL|FEATURE)_\w+ = \d+", interface.read_text("utf-8"))
    assert constants
    return {*constants, *(name for name in names if not internal.search(name))}


@pytest.mark.parametrize("target", ["c", "java"])
def test_an_export_replaces_the_releases_and_keeps_its_names(exports, target):
    folder = exports / target
    released = public_parts(folder)
    harembed.export(folder, folder, target=target)
    harembed.export(folder, exports / "fresh", target=target)
    assert released <= public_parts(exports / "fresh") == public_parts(folder)


@slow
@needs_compilers
@pytest.mark.parametrize("target", ["c", "java"])
def test_the_releases_export_still_verifies(exports, target):
    assert_verified(exports / target)


@pytest.mark.parametrize("command", expected(FOLDER, "usage"))
def test_a_command_accepts_what_it_did_and_requires_no_more(command):
    released, current = expected(FOLDER, "usage")[command], observe.usage()[command]
    assert set(released["accepts"]) <= set(current["accepts"])
    required = {form for forms in released["requires"] for form in forms}
    assert [forms for forms in current["requires"] if required.isdisjoint(forms)] == []


@pytest.mark.parametrize(
    "command", [pytest.param(name, marks=MARKS.get(name, ())) for name in expected(FOLDER, "json")]
)
def test_json_keeps_its_keys_and_their_types(command, tmp_path):
    current = set(observe.json_keys(command, tmp_path))
    # Where the release gave null, the key need only be there.
    current |= {key.rpartition(": ")[0] + ": null" for key in current}
    assert set(expected(FOLDER, "json")[command]) <= current


def test_csv_keeps_its_columns_in_their_places(tmp_path):
    current = observe.csv_headers(tmp_path)
    for call, header in expected(FOLDER, "headers").items():
        assert f"{current[call]},".startswith(f"{header},")
