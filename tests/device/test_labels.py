"""Labels are users' text, and stay text everywhere."""

import csv
import html
import io
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import harembed
from harembed.recordings.csv_text import guard, unguard
from harembed.recordings.datasets.simulate import simulate
from harembed_codegen.names import constants
from support import ODD_LABELS, STRICT, needs_compilers, run


@pytest.fixture(scope="module")
def odd():
    recordings = list(simulate(subjects=6, seconds=6))
    return harembed.Dataset(
        replace(
            one, label=ODD_LABELS[at % len(ODD_LABELS)], subject=f"<i>{at // 14 % 2}", name=f"@{at}"
        )
        for at, one in enumerate(recordings)
    )


@needs_compilers
def test_odd_labels_come_back_from_c_java_and_html(odd, tmp_path):
    built = harembed.build(odd, tmp_path, model="tree", jobs=1)
    assert built.model.classes == sorted(ODD_LABELS)
    assert built.verification.mismatches == {"c": 0, "java": 0}  # It compares the names too.
    run("cc", "-std=c99", *STRICT, "-fsyntax-only", tmp_path / "c/src/activity.c")
    page = (tmp_path / "report.html").read_text()
    assert "<b>" not in page
    assert "<i>0" not in page
    assert all(label in html.unescape(page) for label in ODD_LABELS)


def test_odd_labels_survive_csv_and_are_no_formulas(odd, tmp_path, cli):
    harembed.convert(odd, tmp_path / "odd.csv")
    assert [(one.label, one.name) for one in harembed.load(tmp_path / "odd.csv")] == [
        (one.label, one.name) for one in odd
    ]
    assert cli("train", tmp_path / "odd.csv", "--model", "tree", "-o", tmp_path / "m.json")[0] == 0
    assert (
        cli(
            "features", tmp_path / "odd.csv", "--of", tmp_path / "m.json", "-o", tmp_path / "f.csv"
        )[0]
        == 0
    )
    predicted = cli("predict", tmp_path / "m.json", tmp_path / "odd.csv")[1]
    for text in (predicted, (tmp_path / "odd.csv").read_text(), (tmp_path / "f.csv").read_text()):
        rows = list(csv.DictReader(io.StringIO(text)))
        assert {"'=1+1", 'walk "fast"'} <= {row["label"] for row in rows}
        assert all(row["recording"].startswith("'@") for row in rows)


def test_labels_with_commas_and_equals_signs_can_be_mapped(odd, tmp_path, cli):
    harembed.convert(odd, tmp_path / "odd.csv")
    status, out, _ = cli(
        "inspect", tmp_path / "odd.csv", "--map", "=1+1=a,b", "--only", "a,b", "--only", "[red]😀"
    )
    assert status == 0
    assert "a,b" in out
    assert "[red]" in out


@given(st.lists(st.text() | st.sampled_from([*ODD_LABELS, "1", "walk_1"]), max_size=20))
def test_identifiers_are_valid_and_distinct(labels):
    names = constants("LABEL", labels)
    assert len(set(names)) == len(labels)
    assert all(name.isascii() and name.isidentifier() and "__" not in name for name in names)


@given(st.text("'=+-@1.a "))
def test_guarding_loses_nothing(text):
    assert unguard(guard(text)) == text
