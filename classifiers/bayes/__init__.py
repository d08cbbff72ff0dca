"""Baird and Mallows' main classifier: Bayes' rule over binary features taken as independent."""

from classifiers.bayes.model import Bayes, BayesSettings

__all__ = ["Bayes", "BayesSettings"]
