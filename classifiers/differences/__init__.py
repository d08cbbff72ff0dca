"""Philip and Joseph's difference boosting: binned Bayes with windows and learned weights."""

from classifiers.differences.model import DifferenceBoosting, DifferenceSettings

__all__ = ["DifferenceBoosting", "DifferenceSettings"]
