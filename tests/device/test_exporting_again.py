"""A second export keeps the user's edits, and the settings of the first."""

import json

import pytest

import harembed
from harembed.device.export import MANIFEST, export_files, read_manifest
from harembed.device.replacing import write_exports
from harembed.pipeline.export_settings import DEFAULT_EXPORT
from support import needs_mcu
from test_output import contents

SKETCH = "examples/Recognise/Recognise.ino"
SETTINGS = {"sensor_rate": 104, "teachable": True, "name": "wrist", "spare": 20}


@pytest.mark.parametrize(
    ("target", "path"), [("c", SKETCH), ("c", "CMakeLists.txt"), ("java", "pom.xml")]
)
def test_an_edited_example_or_build_file_is_kept(target, path, tree, tmp_path, caplog):
    harembed.export(tree, tmp_path, target=target)
    fresh = contents(tmp_path)
    (tmp_path / path).write_text("mine")
    for _ in range(2):
        caplog.clear()
        harembed.export(tree, tmp_path, target=target)
        assert f"Kept {tmp_path / path}, which you edited" in caplog.text
        assert (tmp_path / path).read_text() == "mine"
    (tmp_path / f"{path}.new").replace(tmp_path / path)
    harembed.export(tree, tmp_path, target=target)
    assert contents(tmp_path) == fresh


def test_each_edit_of_generated_source_is_kept_as_a_copy(tree, tmp_path, caplog):
    harembed.export(tree, tmp_path, target="c")
    source = tmp_path / "src/activity.c"
    fresh = source.read_bytes()
    for edit in ("first", "second"):
        source.write_text(edit)
        harembed.export(tree, tmp_path, target="c")
    assert source.read_bytes() == fresh and "as activity.c.edited2" in caplog.text
    copies = sorted(source.parent.glob("*.edited*"))
    assert [copy.read_text() for copy in copies] == ["first", "second"]


def test_other_ends_of_lines_are_no_edit(tree, logistic, tmp_path, caplog):
    harembed.export(tree, tmp_path, target="c")
    for path, content in contents(tmp_path).items():
        (tmp_path / path).write_bytes(content.replace(b"\n", b"\r\n"))
    harembed.export(logistic, tmp_path, target="c")
    assert "edited" not in caplog.text


def test_a_build_says_that_it_removes_a_language(tree, tmp_path, caplog):
    harembed.export(tree, tmp_path / "java", target="java")
    write_exports(tmp_path, {"c": export_files(tree, "c", DEFAULT_EXPORT), "java": {}})
    assert f"Removed the earlier export in {tmp_path / 'java'}" in caplog.text
    assert not (tmp_path / "java").exists()


@pytest.mark.parametrize("target", ["c", "java"])
def test_a_folder_brings_its_settings(target, logistic, tmp_path, cli):
    harembed.export(logistic, tmp_path, target=target, layout="table", kernels="quick", **SETTINGS)
    before = contents(tmp_path)
    assert cli("export", tmp_path, "-o", tmp_path)[0] == 0
    assert contents(tmp_path) == before
    cli("export", tmp_path, "-o", tmp_path, "--no-teachable", "--name", "arm")
    manifest = read_manifest(tmp_path)
    assert (manifest.teachable, manifest.package) == (False, "harembed.arm")
    assert manifest.sensor_rate_hz == 104


@pytest.mark.parametrize("target", ["c", "java"])
def test_an_older_build_folder_brings_them_too(target, logistic, tmp_path):
    logistic.save(tmp_path / "built/model.json")
    folder = tmp_path / "built" / target
    harembed.export(logistic, folder, target=target, **SETTINGS)
    manifest = json.loads((folder / MANIFEST).read_text())
    older = {key: manifest[key] for key in manifest.keys() - {"layout", "kernels", "spare"}}
    (folder / MANIFEST).write_text(json.dumps(older))
    harembed.export(tmp_path / "built", tmp_path / "again", target=target)
    assert json.loads((tmp_path / "again" / MANIFEST).read_text()) == manifest


def test_an_export_names_the_settings_that_it_changes(logistic, tmp_path, caplog):
    for _ in range(2):
        harembed.export(logistic, tmp_path, target="c", **SETTINGS)
    assert "other settings" not in caplog.text
    harembed.export(tmp_path / "model.json", tmp_path, target="c")
    assert "not 104; no --teachable; --name activity, not wrist; --spare 8, not 20" in caplog.text


def test_a_model_file_needs_a_target(tree, tmp_path):
    with pytest.raises(harembed.InputError, match="Give --target c or"):
        harembed.export(tree, tmp_path)


@needs_mcu
def test_a_folder_is_profiled_with_its_settings(logistic, tmp_path, monkeypatch):
    harembed.export(logistic, tmp_path, target="c", **SETTINGS)
    monkeypatch.setattr("harembed.api.profile_model", lambda *arguments: arguments[-1])
    assert SETTINGS.items() <= vars(harembed.profile(tmp_path)).items()
    assert harembed.profile(tmp_path, sensor_rate=50).sensor_rate == 50
