"""The kinds that hold no other classifier. A new kind is one more entry here."""

from functools import reduce
from operator import or_
from typing import TYPE_CHECKING

from harembed.classifiers import bayes, forest, linear, neighbours, network, threshold, tree
from harembed.classifiers.base import Classifier

SINGLE_KINDS = (
    threshold.THRESHOLD,
    tree.TREE,
    linear.LOGISTIC,
    forest.FOREST,
    network.NETWORK,
    linear.LDA,
    linear.SVM,
    bayes.BAYES,
    neighbours.NEIGHBOURS,
)

if TYPE_CHECKING:
    Single = Classifier
else:  # What a model file may hold.
    Single = reduce(or_, (kind.stored_as for kind in SINGLE_KINDS))
