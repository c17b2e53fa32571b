"""Intervals cover the truth, chance is called chance, and noise is no gain."""

import numpy as np
import pytest

from harembed.evaluation import scores
from harembed.evaluation.uncertainty import (
    counts_by,
    interval,
    is_chance,
    is_gain,
    macro_f1_of,
    mean_recall_of,
)

TRIALS = 300


def subjects(random, count, skill):
    """Each is right in a share of their own about `skill`, and guesses otherwise."""
    groups, truth = np.repeat(np.arange(count), 80), np.tile(np.arange(4), count * 20)
    knows = random.random(len(truth)) < (skill * random.uniform(0.6, 1.4, count))[groups]
    return counts_by(groups, truth, np.where(knows, truth, random.integers(0, 4, len(truth))), 4)


def test_the_measures_are_those_of_the_scores():
    truth, labels = np.array([0, 0, 0, 2, 2]), np.array([0, 1, -1, 2, 0])
    counts = counts_by(np.array([7, 7, 3, 3, 3]), truth, labels, 3).sum(axis=0)
    assert macro_f1_of(counts) == pytest.approx(scores.macro_f1(truth, labels, 3))
    assert mean_recall_of(counts) == pytest.approx((1 / 3 + 1 / 2) / 2)


@pytest.mark.parametrize("count", [3, 12])
def test_the_interval_covers_the_true_score_as_often_as_it_says(count):
    random = np.random.default_rng(0)
    spans = [interval(subjects(random, count, 0.6), mean_recall_of) for _ in range(TRIALS)]
    assert 0.9 < np.mean([low < 0.6 + 0.4 / 4 < high for low, high in spans]) < 0.99


def test_one_subject_has_no_interval_and_one_class_no_chance():
    assert interval(subjects(np.random.default_rng(0), 1, 0.6), macro_f1_of) is None
    assert not is_chance(np.array([[[5, 5]], [[1, 9]]]), macro_f1_of)


@pytest.mark.parametrize(("skill", "least", "most"), [(0, 0.9, 1), (0.3, 0, 0.02)])
def test_chance_is_told_from_a_little_skill(skill, least, most):
    random = np.random.default_rng(0)
    called = [is_chance(subjects(random, 6, skill), macro_f1_of) for _ in range(TRIALS)]
    assert least <= np.mean(called) <= most


def test_two_good_subjects_who_differ_are_not_chance():
    counts = np.array([[[10, 0, 0], [0, 10, 0]], [[7, 3, 0], [3, 7, 0]]])
    assert not is_chance(counts, macro_f1_of)


@pytest.mark.parametrize(("skill", "least", "most"), [(0.2, 0, 0.1), (0.7, 0.95, 1)])
def test_a_gain_must_exceed_the_noise_between_folds(skill, least, most):
    random = np.random.default_rng(0)
    pairs = ((subjects(random, 5, 0.2), subjects(random, 5, skill)) for _ in range(TRIALS))
    assert least <= np.mean([is_gain(*pair, macro_f1_of) for pair in pairs]) <= most
