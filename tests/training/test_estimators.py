"""A scikit-learn estimator as the `model`."""

import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import GradientBoostingClassifier, RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.svm import LinearSVC
from sklearn.tree import DecisionTreeClassifier

import harembed
from harembed.training.settings import Settings

QUICK = {"channels": "smv", "gyro": False, "jobs": 1}


def test_a_tree_keeps_to_its_depth(dataset):
    estimator = DecisionTreeClassifier(max_depth=1, max_leaf_nodes=9)
    assert len(harembed.train(dataset, model=estimator, **QUICK).classifier.label) == 2


def test_a_forest_keeps_to_its_size(dataset):
    estimator = RandomForestClassifier(3, max_depth=1, max_leaf_nodes=9)
    trees = harembed.train(dataset, model=estimator, **QUICK).classifier.trees
    assert [len(tree.leaf) for tree in trees] == [2, 2, 2]


@pytest.mark.parametrize(
    ("estimator", "expected"),
    [
        (LogisticRegression(C=0.1, max_iter=9), {"kind": "logistic", "c": (0.1,)}),
        (LinearSVC(class_weight="balanced"), {"kind": "svm", "balanced": True}),
        (MLPClassifier((7,)), {"kind": "network", "hidden": 7, "balanced": False}),
        (KNeighborsClassifier(1), {"kind": "neighbours", "metric": "euclidean"}),
        (DecisionTreeClassifier(max_depth=7), {"leaves": 128, "criterion": "gini"}),
        (LinearDiscriminantAnalysis(), {"kind": "lda"}),
        (GaussianNB(), {"kind": "bayes"}),
    ],
)
def test_its_parameters_become_settings(estimator, expected, caplog):
    found = Settings.from_options({"model": estimator}).model
    assert {name: getattr(found, name) for name in expected} == expected
    assert not caplog.text


def test_options_outrank_it():
    estimator = RandomForestClassifier(3, random_state=5)
    assert Settings.from_options({"model": estimator}).seed == 5
    settings = Settings.from_options({"model": estimator, "trees": 4, "seed": 6})
    assert (settings.model.trees, settings.model.bagging, settings.seed) == (4, True, 6)


@pytest.mark.parametrize(
    ("estimator", "complaint"),
    [
        (GradientBoostingClassifier(), "GradientBoostingClassifier.*DecisionTreeClassifier"),
        (DecisionTreeClassifier, "type ABCMeta"),
        (DecisionTreeClassifier(ccp_alpha=0.1), "Give ccp_alpha=0.0"),
        (KNeighborsClassifier(), "Give n_neighbors=1"),
        (MLPClassifier((4, 4)), "one layer"),
        (LinearSVC(class_weight={0: 2}), "None or 'balanced'"),
    ],
)
def test_what_cannot_be_kept_is_refused(estimator, complaint):
    with pytest.raises(harembed.InputError, match=complaint):
        Settings.from_options({"model": estimator})
