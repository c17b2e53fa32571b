"""Exports carry the runtime's licence, and the credit for a shipped model's data."""

import json
import shutil
import zipfile
from xml.etree import ElementTree

import pytest

import harembed
from benchmarks.data import ROOT
from harembed.device.lowering.credit import SHIPPED, credit_for
from release import FOLDER
from support import axis_model

LICENCE = (ROOT / "LICENSE").read_text()


def test_an_export_states_the_licence_and_a_users_model_owes_no_credit(tmp_path):
    for target in ("c", "java"):
        harembed.export(axis_model(3), tmp_path / target, target=target)
        assert (tmp_path / target / "LICENSE").read_text() == LICENCE
        assert not (tmp_path / target / "NOTICE").exists()
    assert json.loads((tmp_path / "c/library.json").read_text())["license"] == "MIT"
    pom = ElementTree.parse(tmp_path / "java/pom.xml")
    assert pom.findtext("{*}licenses/{*}license/{*}name") == "MIT"


@pytest.mark.parametrize("file", sorted(SHIPPED.glob("*.json")), ids=lambda file: file.stem)
def test_every_shipped_model_has_its_own_credit(file):
    assert credit_for(harembed.load_model(file)).startswith(
        f"This is harembed's model {file.stem}."
    )


def test_the_credit_follows_the_model_and_goes_with_it(tmp_path):
    copy = shutil.copy(SHIPPED / "phone-activity.json", tmp_path / "mine.json")
    harembed.export(copy, tmp_path / "c", target="c")
    harembed.export(tmp_path / "c", tmp_path / "java", target="java")
    for target in ("c", "java"):
        assert "Malekzadeh" in (tmp_path / target / "NOTICE").read_text()
    harembed.export(axis_model(3), tmp_path / "c", target="c")
    assert not (tmp_path / "c/NOTICE").exists()


def test_a_users_own_licence_in_an_earlier_export_stays(tmp_path):
    with zipfile.ZipFile(FOLDER / "exports.zip") as archive:
        archive.extractall(tmp_path)
    folder = tmp_path / "c"
    (folder / "LICENSE").write_text("Mine.")
    for _ in range(2):
        harembed.export(axis_model(3), folder, target="c")
        assert (folder / "LICENSE").read_text() == "Mine."
        assert (folder / "LICENSE.harembed").read_text() == LICENCE
