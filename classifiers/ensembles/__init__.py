"""Boosted ensembles of decision trees on grey pixels."""

from classifiers.ensembles.model import EnsembleSettings, TreeEnsembles

__all__ = ["EnsembleSettings", "TreeEnsembles"]
