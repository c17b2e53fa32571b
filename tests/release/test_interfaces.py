"""A program written against a release keeps working. Additions are free."""

import re
import zipfile
from typing import TypedDict, Unpack

import pytest

import harembed
from release import FIRST, RELEASES, SECOND, each, each_release, expected, observe, stubs
from support import assert_verified, needs, needs_compilers, needs_mcu

slow = pytest.mark.slow
MARKS = {
    "verify": [slow, needs_compilers],
    "profile": [slow, needs_mcu],
    "profile gestures": [slow, needs_mcu],
    "profile still": [slow, needs_mcu],
    "build": [slow, needs_compilers, needs_mcu],
    "demo": [slow, needs_compilers, needs_mcu],
}
PARTS = [
    *((FIRST, part) for part in ("recordings", "stored_model", "transformer", "training")),
    *((SECOND, part) for part in ("sets", "stored_model", "teaching")),
    pytest.param(SECOND, "training", marks=slow),
]
# Each archive, the language of a folder in it, and the options that it was exported with.
EXPORTS = [
    pytest.param(archive, target, options, id=f"{archive.stem}/{target}")
    for target in ("c", "java")
    for archive, options in (
        (FIRST / "exports.zip", {}),
        (SECOND / f"exports/teachable-{target}.zip", {"teachable": True}),
        (SECOND / f"exports/gestures-{target}.zip", {}),
    )
]


def printed(release, name):
    return (release / "programs" / f"{name}.txt").read_text("utf-8")


def signatures(release):
    return (release / "api.pyi").read_text()


def folder_name(value):
    return getattr(value, "name", None)


@needs("cc")
@each_release
def test_the_c_program_prints_the_same(release, tmp_path):
    assert observe.c_program(release, tmp_path) == printed(release, "c")


@needs("javac", "java")
@each_release
def test_the_java_program_prints_the_same(release, tmp_path):
    assert observe.java_program(release, tmp_path) == printed(release, "java")


@pytest.mark.parametrize("release, part", PARTS, ids=folder_name)
# The pickle holds no estimator of scikit-learn's own.
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_the_python_program_prints_the_same(release, part, tmp_path):
    assert observe.python_program(release, part, tmp_path) == printed(release, part)


@slow
@needs_compilers
@needs_mcu
@each_release
def test_the_python_program_prints_the_same_with_every_tool(release, tmp_path):
    pytest.importorskip("distributed")
    assert observe.python_program(release, "tools", tmp_path) == printed(release, "tools")


@each_release
def test_no_python_signature_breaks(release):
    assert stubs.breakages(signatures(release), stubs.stub()) == []


def test_typed_options_must_keep_every_keyword(monkeypatch):
    class Options(TypedDict, total=False):
        name: str
        package: str
        layout: str
        added: int

    def export(model, output, *, target, **options: Unpack[Options]): ...

    monkeypatch.setattr(harembed, "export", export)
    (breakage,) = stubs.breakages(signatures(FIRST), stubs.stub())
    assert "export" in breakage and "spare" in breakage


def extracted(archive, folder):
    with zipfile.ZipFile(archive) as opened:
        opened.extractall(folder)
    return folder


def public_parts(folder):
    """The files that a build may name, and the constants made from labels and features."""
    names = [path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()]
    internal = re.compile(r"^src/harembed/|/runtime/|Model\.java")
    (interface,) = *folder.glob("src/activity.h"), *folder.rglob("ActivityRecogniser.java")
    constants = re.findall(r"\w*(?:LABEL|FEATURE)_\w+ = \d+", interface.read_text("utf-8"))
    assert constants
    return {*constants, *(name for name in names if not internal.search(name))}


@pytest.mark.parametrize("archive, target, options", EXPORTS)
def test_an_export_replaces_the_releases_and_keeps_its_names(archive, target, options, tmp_path):
    folder = extracted(archive, tmp_path) / target
    released = public_parts(folder)
    harembed.export(folder, folder, target=target, **options)
    harembed.export(folder, tmp_path / "fresh", target=target, **options)
    assert released <= public_parts(tmp_path / "fresh") == public_parts(folder)


@slow
@needs_compilers
@pytest.mark.parametrize("archive, target, options", EXPORTS)
def test_the_releases_export_still_verifies(archive, target, options, tmp_path):
    assert_verified(extracted(archive, tmp_path) / target)


@pytest.fixture(scope="module")
def usage():
    return observe.usage()


@pytest.mark.parametrize("release, command", each("usage"))
def test_a_command_accepts_what_it_did_and_requires_no_more(release, command, usage):
    released, current = expected(release, "usage")[command], usage[command]
    assert set(released["accepts"]) <= set(current["accepts"])
    required = {form for forms in released["requires"] for form in forms}
    assert [forms for forms in current["requires"] if required.isdisjoint(forms)] == []


@pytest.mark.parametrize(
    "call", [pytest.param(name, marks=MARKS.get(name, ())) for name in expected(SECOND, "json")]
)
def test_json_keeps_its_keys_and_their_types(call, tmp_path):
    """Each release lists the keys that it added."""
    current = set(observe.json_keys(call, tmp_path))
    # Where a release gave null, the key need only be there.
    current |= {key.rpartition(": ")[0] + ": null" for key in current}
    for release in RELEASES:
        assert set(expected(release, "json").get(call, [])) <= current


@each_release
def test_csv_keeps_its_columns_in_their_places(release, tmp_path):
    headers = expected(release, "headers")
    current = observe.csv_headers(headers, tmp_path)
    for call, header in headers.items():
        assert f"{current[call]},".startswith(f"{header},")
