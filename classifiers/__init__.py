"""The recognisers that a shortlist is handed to.

recogniser = classifiers.load("bayes.npz")
recogniser.recognize(images, tree)[0].symbol
"""

from classifiers.classifier import Classifier, Recognition, load
from classifiers.evaluation import Evaluation
from classifiers.examples import Examples
from classifiers.training import evaluate, train

__all__ = ["Classifier", "Evaluation", "Examples", "Recognition", "evaluate", "load", "train"]
