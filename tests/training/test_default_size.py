"""The size of the models that a user gets without asking: the default one, and `everyday`."""

from dataclasses import replace

import numpy as np
import pytest

import harembed
from harembed.columns import Column
from harembed.device.profile.cross import CrossCompiler, find_core
from harembed.device.profile.measure import footprint
from harembed.features.candidates import candidates
from harembed.models.table import FeatureTable
from harembed.stages.windows import Windows
from harembed.training import size
from harembed.training.experiment import Experiment
from harembed.training.search.budget import Budget
from harembed.training.settings import Settings
from harembed.training.window_examples import WindowExamples
from release import observe
from support import assert_verified, needs_compilers, needs_mcu

FEATURES = tuple(candidates(128, gyro=True))
EVERY = len(FEATURES)
# A released model never changes.
BITS = {
    "everyday": {
        "hash": "1486288546cbe712",
        "every level": "29809c062165cfb9",
        "every style": "714fcb848e5b119a",
    },
    "everyday-small": {
        "hash": "3630cfc130880f84",
        "every level": "570cae1e74893f44",
        "every style": "6870c8ff9e7aabb8",
    },
}


def made(classes=6, telling=EVERY, apart=0.2, rows=600):
    """Noise, in which so many features have class means that differ by about `apart` deviations."""
    random, labels = np.random.default_rng(0), np.arange(rows) % classes
    means = random.normal(0, apart, (classes, len(FEATURES))) * (np.arange(len(FEATURES)) < telling)
    values = (100 * random.normal(means[labels])).astype(np.int16)
    people = Column(("s1", "s2", "s3"), np.arange(rows) * 3 // rows)
    origins = Column(tuple(f"c{at:02}" for at in range(classes)), labels), people, people
    source = Column(("",), np.zeros(rows, dtype=np.int64))
    starts_s = 1.28 * np.arange(rows)
    return FeatureTable(
        Windows(50, 128, 64),
        FEATURES,
        values,
        *origins,
        starts_s,
        source,
        np.arange(rows),
        np.zeros(rows, dtype=np.int64),
        True,
        True,
        np.zeros(rows, dtype=bool),
    )


def chosen(table, **options):
    return size.sized(table, Budget(Settings.from_options(options))).model


def trained(table, dataset, **options):
    settings = Settings.from_options(options)
    examples = WindowExamples(settings, [table], vibrates=False)
    return Experiment(dataset, Budget(settings), examples, [table]).train().model


@pytest.fixture(scope="module")
def subtle():
    """Every feature tells a little."""
    return made(apart=0.15, rows=1500)


def test_the_model_grows_where_many_features_are_needed(subtle, dataset):
    model = trained(subtle, dataset)
    assert 96 < len(model.features) <= 200
    assert [member.weight for member in model.classifier.members] == [2, 3, 1]


@pytest.mark.parametrize("apart", [0.7, 5], ids=["hard", "easy"])
def test_it_stays_at_forty_where_a_few_tell_all_there_is(apart):
    assert chosen(made(telling=10, apart=apart)).max_features is None


def test_the_usual_size_is_forty_and_a_given_one_is_kept(subtle, dataset):
    assert len(trained(made(telling=10, apart=5, rows=120), dataset).features) == 40
    assert len(trained(made(rows=120), dataset, max_features=12).features) == 12
    assert chosen(subtle, max_features=40).max_features == 40
    given = chosen(subtle, hidden=8, trees=4, leaves=10)
    assert (given.hidden, given.trees, given.leaves) == (8, 4, 10)
    assert given.max_features > 40


@pytest.mark.parametrize("options", [{"model": "forest"}, {"model": "lda"}, {"phase": 8}])
def test_only_a_plain_blend_grows(subtle, options):
    assert chosen(subtle, **options).max_features is None


def test_it_stays_small_with_too_little_to_hold_out(subtle):
    few = replace(subtle.take(np.arange(6)), starts_s=np.zeros(6))
    assert chosen(few).max_features is None


@pytest.fixture(scope="module")
def crowded():
    """With so many classes, the largest size would pass 32 KB."""
    return made(classes=20, apart=0.3, rows=900)


def test_it_grows_only_as_far_as_32_kb_allow(crowded, monkeypatch):
    def flash(model):
        features = crowded.features[: model.max_features]
        return Budget(Settings()).estimate(crowded, features, model.hyperparameters).flash

    limited = chosen(crowded)
    monkeypatch.setattr(size, "MOST_FLASH", 2**20)
    unlimited = chosen(crowded)
    assert 40 < limited.max_features < unlimited.max_features == 200
    assert flash(limited) <= 32 * 1024 < flash(unlimited)


def on_cortex_m4(model):
    return footprint(model, CrossCompiler(find_core("cortex-m4")))


@needs_mcu
@pytest.mark.slow
def test_a_real_build_keeps_within_32_kb_too(crowded, dataset):
    model = trained(crowded, dataset)
    assert len(model.features) > 40
    assert on_cortex_m4(model).flash <= 32 * 1024


@needs_mcu
@pytest.mark.slow
def test_everyday_fits_24_kb_of_flash_and_3_kb_of_ram():
    """test_avr.py puts `everyday-small` on an Uno."""
    cost = on_cortex_m4(harembed.load_model("everyday"))
    print(cost)
    assert cost.flash <= 24 * 1024
    assert cost.ram <= 3 * 1024


@pytest.mark.parametrize("name", BITS)
def test_an_everyday_model_keeps_its_bits(name):
    model = harembed.load_model(name)
    assert set(model.classes) == {"static", "walking", "running", "upstairs", "downstairs", "other"}
    assert not model.needs_gyro
    assert observe.model_bits(model) == BITS[name]


@needs_compilers
@pytest.mark.parametrize("name", BITS)
@pytest.mark.slow
def test_an_everyday_model_verifies_in_c_and_java(name, dataset):
    assert_verified(name, dataset)
