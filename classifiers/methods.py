"""The methods that learn from examples. A new one is an entry in `METHODS`."""

from classifiers.model import Model

METHODS: tuple[type[Model], ...] = ()
