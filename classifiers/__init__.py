"""The recognisers that a shortlist is handed to.

recogniser = classifiers.load("bayes.npz")
recogniser.recognize(images, tree)[0].symbol
"""

from classifiers.classifier import Classifier, evaluate, load, train
from classifiers.evaluation import Evaluation
from classifiers.examples import Examples

__all__ = ["Classifier", "Evaluation", "Examples", "evaluate", "load", "train"]
