"""What users stored with a release opens whole, and a model gives the same bits."""

import zipfile

import pytest

import harembed
from release import FIRST, RELEASES, SECOND, each, each_release, expected, observe, signals
from support import assert_verified, needs_compilers, needs_mcu, slow

STORED = [path.stem for release in RELEASES for path in sorted(release.glob("models/*.json"))]
DESKTOP_ONLY = ("adaptive", "by-period", "semor")
# The second release's programs run the exports of these, in C and Java.
IN_PROGRAMS = ("averaged", "burst", "burst-fed", "impact-fed", "still", "taught")
EXPORTED = [name for name in STORED if name not in (*DESKTOP_ONLY, *IN_PROGRAMS)]
# Between them, every rate and way of framing. The others differ in their classifiers.
FRAMINGS = (
    *("phone-activity", "every-part", "everything", "gravity-free", "by-period"),
    *("halved", "interpolated", "rising", "averaged", "still", "taught-format-1"),
)
KERNELS = {FIRST: "0412fe9d35b75d24", SECOND: expected(SECOND, "kernels")["features.txt"]}


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    """By whether they include gravity."""
    return {
        gravity: signals.write_clocks(tmp_path_factory.mktemp("clocks") / "all.csv", gravity)
        for gravity in (True, False)
    }


@pytest.mark.parametrize("name", STORED)
def test_a_stored_model_opens_whole(name, tmp_path):
    harembed.load_model(observe.model_file(name)).save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == observe.model_file(name).read_bytes()


@pytest.mark.parametrize("release, name", each("bits"))
def test_a_stored_model_gives_the_same_bits(release, name):
    model = harembed.load_model(observe.model_file(name))
    assert observe.model_bits(model) == expected(release, "bits")[name]


@pytest.mark.parametrize("release, name", each("fed"))
def test_a_model_keeps_its_hash_and_gives_the_same_bits_by_any_feed(release, name, tmp_path):
    assert observe.fed_bits(name, tmp_path) == expected(release, "fed")[name]


@pytest.mark.parametrize("release, name", each("gestures"))
def test_a_stored_gesture_model_lists_the_same_events(release, name, tmp_path):
    assert observe.gesture_events(name, tmp_path) == expected(release, "gestures")[name]


@pytest.mark.parametrize("name", observe.SHIPPED)
def test_a_shipped_model_is_the_same(name):
    assert harembed.load_model(name) == harembed.load_model(observe.model_file(name))


@each_release
def test_no_feature_changes_its_meaning(release):
    assert observe.kernels(release) == KERNELS[release]


@pytest.mark.parametrize("release, name", each("predictions", lambda name: name in FRAMINGS))
def test_a_model_reads_recordings_on_any_clock_as_it_did(release, name, tables, tmp_path):
    model, table = observe.stored_or_shipped(name), tables[name != "gravity-free"]
    assert observe.predictions(model, table, tmp_path) == expected(release, "predictions")[name]


def test_a_stored_model_reads_a_long_recording_as_it_did():
    assert observe.long_recording() == expected(FIRST, "long")["phone-activity"]


@needs_compilers
@pytest.mark.parametrize(
    "name", [name if name == "every-part" else slow(name) for name in EXPORTED]
)
def test_a_stored_model_still_exports(name):
    assert_verified(observe.model_file(name))


@pytest.mark.slow
@needs_mcu
def test_stored_quick_kernels_give_the_same_bits_on_their_core():
    assert harembed.profile(observe.model_file("quick"), mcu="cortex-m4").mismatches == 0


@pytest.mark.parametrize("release, variant", each("recipe", lambda variant: variant != "budget"))
def test_a_recipe_means_what_it_did(release, variant, tmp_path):
    found = observe.recipe_outcome(release, variant, tmp_path)
    released = dict(expected(release, "recipe")[variant])
    if variant == "still":  # It leaves the hop open, and its latency bounds the tracker's wait.
        assert found.pop("hop") <= released.pop("hop")
    assert found == released


@pytest.mark.parametrize("release, name", each("datasets"))
def test_a_data_set_reads_as_it_did(release, name):
    assert observe.reading(release / "datasets" / name) == expected(release, "datasets")[name]


def test_the_apps_archive_reads_as_its_folder_does(tmp_path):
    with zipfile.ZipFile(tmp_path / "recordings.zip", "w") as archive:
        for path in sorted(FIRST.glob("datasets/app/*.csv")):
            archive.write(path, path.name)
    assert observe.reading(tmp_path / "recordings.zip") == expected(FIRST, "datasets")["app"]
