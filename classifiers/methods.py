"""The methods that learn from examples. A new one is an entry in `METHODS`."""

from classifiers.ensembles import TreeEnsembles
from classifiers.model import Model
from classifiers.networks import BoostedNetworks
from classifiers.subclasses import SubclassTree

METHODS: tuple[type[Model], ...] = (TreeEnsembles, BoostedNetworks, SubclassTree)
