"""What users stored with the first release opens whole, and a model gives the same bits."""

import zipfile

import pytest

import harembed
from release import FOLDER, expected, observe, signals
from support import assert_verified, needs_compilers

MODELS = list(expected("bits"))
DESKTOP_ONLY = ("adaptive", "by-period", "semor")
# Between them, every rate and way of framing. The others differ in their classifiers.
FRAMINGS = ("phone-activity", "every-part", "everything", "gravity-free", "by-period")
KERNELS = "0412fe9d35b75d24"


def slow_but_for(quick, names):
    return [pytest.param(name, marks=[pytest.mark.slow] * (name not in quick)) for name in names]


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    """By whether they include gravity."""
    return {
        gravity: signals.write_clocks(tmp_path_factory.mktemp("clocks") / "all.csv", gravity)
        for gravity in (True, False)
    }


@pytest.mark.parametrize("name", MODELS)
def test_a_stored_model_opens_whole_and_gives_the_same_bits(name, tmp_path):
    model = harembed.load_model(observe.model_file(name))
    model.save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == observe.model_file(name).read_bytes()
    assert observe.model_bits(model) == expected("bits")[name]


@pytest.mark.parametrize("name", observe.SHIPPED)
def test_a_shipped_model_is_the_same(name):
    assert harembed.load_model(name) == harembed.load_model(observe.model_file(name))


def test_no_feature_changes_its_meaning():
    transformer = harembed.FeatureTransformer((FOLDER / "features.txt").read_text().split())
    values = transformer.fit_transform(signals.samples().reshape(-1, 100, 6))
    assert observe.digest(values) == KERNELS


@pytest.mark.parametrize("name", slow_but_for(FRAMINGS, MODELS))
def test_a_stored_model_reads_recordings_on_any_clock_as_it_did(name, tables, tmp_path):
    found = observe.predictions(observe.model_file(name), tables[name != "gravity-free"], tmp_path)
    assert found == expected("predictions")[name]


def test_a_stored_model_reads_a_long_recording_as_it_did():
    assert observe.long_recording() == expected("long")["phone-activity"]


@needs_compilers
@pytest.mark.parametrize(
    "name", slow_but_for(["every-part"], [name for name in MODELS if name not in DESKTOP_ONLY])
)
def test_a_stored_model_still_exports(name):
    assert_verified(observe.model_file(name))


@pytest.mark.parametrize(
    "variant", slow_but_for(set(expected("recipe")) - {"budget"}, expected("recipe"))
)
def test_a_recipe_means_what_it_did(variant, tmp_path):
    assert observe.recipe_outcome(variant, tmp_path) == expected("recipe")[variant]


@pytest.mark.parametrize("name", expected("datasets"))
def test_a_data_set_reads_as_it_did(name):
    assert observe.reading(FOLDER / "datasets" / name) == expected("datasets")[name]


def test_the_apps_archive_reads_as_its_folder_does(tmp_path):
    with zipfile.ZipFile(tmp_path / "recordings.zip", "w") as archive:
        for path in sorted(FOLDER.glob("datasets/app/*.csv")):
            archive.write(path, path.name)
    assert observe.reading(tmp_path / "recordings.zip") == expected("datasets")["app"]
