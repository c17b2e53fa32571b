"""One contract for every kind, and each quantised model against the estimator it came from."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.base import clone
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GroupKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.tree import DecisionTreeClassifier

import harembed
from harembed.classifiers.forest import Forest, ForestTree
from harembed.classifiers.kinds import fit
from harembed.classifiers.splits import quantise_splits
from harembed.classifiers.threshold import fit_threshold
from harembed.recordings.datasets.simulate import simulate
from harembed.training.classifier_settings import ClassifierSettings
from support import KINDS


def blobs(classes, rows=600):
    """Overlapping classes, on features of very different scales and far from zero."""
    random = np.random.default_rng(classes)
    labels = np.arange(rows) % classes
    values = random.normal(0, 1, (classes, 6))[labels] + random.normal(0, 1, (rows, 6))
    return (values * [20, 50, 300, 1000, 100, 3000] + [-9000, 0, 500, 0, -40, 0]).astype(
        np.int16
    ), labels


def test_every_kind_labels_new_people_with_a_confidence(any_model):
    others = simulate(subjects=2, seconds=20, seed=1)
    predictions = harembed.predict(any_model, others)
    known = predictions.labels >= 0
    assert predictions.confidences[known].min() >= 1
    assert predictions.confidences.max() <= 255
    assert harembed.evaluate(any_model, others).accuracy > 0.6
    assert len(any_model.features) <= 40


def test_every_kind_survives_its_file(any_model, tmp_path):
    any_model.save(tmp_path / "model.json")
    loaded = harembed.load_model(tmp_path / "model.json")
    assert loaded == any_model
    assert loaded.to_json() == any_model.to_json()


@pytest.mark.parametrize("classes", [2, 7])
@pytest.mark.parametrize("kind", KINDS)
def test_quantising_keeps_the_probabilities(kind, classes):
    values, labels = blobs(classes)
    fitted = fit(ClassifierSettings(kind=kind).hyperparameters, values, labels, seed=0)
    decisions = fitted.classifier.decide(values[:, fitted.columns], classes)
    exact = fitted.float_shares(values)
    assert np.mean(decisions.labels == exact.argmax(axis=1)) >= 0.98
    assert decisions.confidences / 255 == pytest.approx(exact.max(axis=1), abs=0.04)


@pytest.mark.parametrize("kind", ["tree", "forest", "logistic", "lda", "svm", "bayes", "network"])
def test_a_rare_class_counts_as_much_as_a_common_one(kind):
    labels = (np.arange(1000) % 20 == 0).astype(int)
    values = np.random.default_rng(0).normal(150 * labels[:, None], 100).astype(np.int16)

    def recall_of_rare(**given):
        how = ClassifierSettings(kind=kind, leaves=4, hidden=4, **given).hyperparameters
        said = fit(how, values, labels, seed=0).classifier.decide(values, 2).labels
        return said[labels == 1].mean()

    assert recall_of_rare() > 0.6 > 0.4 > recall_of_rare(balanced=False)


@pytest.mark.parametrize("classes", [2, 5])
def test_linear_scores_are_the_log_odds_with_their_intercepts(classes):
    values, labels = blobs(classes)
    fitted = fit(ClassifierSettings(kind="logistic").hyperparameters, values, labels, seed=0)
    scores = (
        fitted.classifier.decide(values, classes).scores * np.log(2) / 2**fitted.classifier.shift
    )
    exact = fitted.estimator.predict_log_proba((values - values.mean(axis=0)) / values.std(axis=0))
    assert scores - scores[:, :1] == pytest.approx(exact - exact[:, :1], abs=0.05)


@pytest.mark.parametrize(
    "estimator", [DecisionTreeClassifier(random_state=0), ExtraTreesClassifier(3, random_state=0)]
)
def test_every_split_goes_the_way_of_scikit_learn_at_and_beside_its_threshold(estimator):
    values, labels = blobs(4, rows=200)
    for tree in getattr(estimator.fit(values, labels), "estimators_", [estimator]):
        splits, nodes = quantise_splits(tree, np.arange(6))
        assert min(splits.threshold) < 0
        reached = tree.decision_path(values).tocsc()
        probes = []
        for node in np.flatnonzero(tree.tree_.feature >= 0):
            for step in (-1, 0, 1):
                probes.append(values[reached[:, node].indices[0]].copy())
                probes[-1][tree.tree_.feature[node]] = np.floor(tree.tree_.threshold[node]) + step
        assert nodes[splits.walk(np.array(probes))].tolist() == tree.apply(probes).tolist()


def stump(row):
    return ForestTree(feature=[], threshold=[], left=[], leaf=[row])


def test_impure_leaves_vote_softly_and_ties_go_to_the_lowest_class():
    palette = [[0, 16, 15], [0, 0, 31], [0, 31, 0]]
    features = np.zeros((1, 1), dtype=np.int16)
    soft = Forest(trees=[stump(0), stump(0), stump(1)], palette=palette).decide(features, 3)
    assert (soft.labels[0], soft.scores[0].tolist()) == (2, [0, 32, 61])
    tie = Forest(trees=[stump(1), stump(2)], palette=palette).decide(features, 3)
    assert (tie.labels[0], tie.confidences[0]) == (1, 128)


@given(st.lists(st.integers(-50, 30), min_size=1), st.lists(st.integers(-30, 50), min_size=1))
def test_the_threshold_is_the_middle_of_the_least_loss(first, second):
    values = np.array(first + second, dtype=np.int16)
    labels = np.repeat([0, 1], [len(first), len(second)])
    fitted = fit_threshold(values, labels)
    signs = np.where(labels == fitted.label[1], 1, -1)
    trials = np.arange(values.min(), values.max() + 1)
    losses = np.maximum(0, -signs * (values - trials[:, None])).sum(axis=1)
    plateau = trials[losses == losses.min()]
    assert fitted.thresholds == [(plateau[0] + plateau[-1]) // 2]


def test_more_classes_get_ordered_thresholds():
    values = np.array([100, 110, -50, -40, 0, 10], dtype=np.int16)
    fitted = fit_threshold(values, np.array([0, 0, 1, 1, 2, 2]))
    assert (fitted.thresholds, fitted.label) == ([-20, 55], [1, 2, 0])
    probes = np.arange(-60, 120, dtype=np.int16)[:, None]
    assert (fitted.as_tree().decide(probes, 3).labels == fitted.decide(probes, 3).labels).all()


def test_smv_models_read_nothing_else(dataset):
    model = harembed.train(dataset, model="logistic", channels="smv", jobs=1)
    assert {name for one in model.parsed_features for name in one.channels} <= {
        "acc_smv",
        "linear_smv",
        "gyro_smv",
    }
    assert all(one.channels for one in model.parsed_features)


def test_the_transformer_works_in_a_pipeline(dataset):
    windows, labels, subjects = harembed.cut_windows(dataset)
    names = ["vertical.log_std", "jerk.mean", "vertical.skewness", "gyro_smv.log_std"]
    pipeline = make_pipeline(
        harembed.FeatureTransformer(names), StandardScaler(), LogisticRegression()
    )
    assert (
        cross_val_score(clone(pipeline), windows, labels, groups=subjects, cv=GroupKFold(2)).min()
        > 0.7
    )
    transformer, table = harembed.FeatureTransformer().fit(windows), harembed.feature_table(dataset)
    assert transformer.get_feature_names_out().tolist() == table.names
    assert (transformer.transform(windows) == table.values).all()


@pytest.mark.parametrize(
    ("windows", "complaint"),
    [
        (np.zeros((2, 128, 6)), "float64.*to_counts"),
        (np.full((2, 128, 6), 40000), "fit int16"),
        (np.zeros((2, 100, 6), dtype=int), r"\(2, 100, 6\); expected \(windows, 128"),
    ],
)
def test_windows_are_never_converted_in_silence(tree, windows, complaint):
    with pytest.raises(harembed.InputError, match=complaint):
        tree.classify(windows)
