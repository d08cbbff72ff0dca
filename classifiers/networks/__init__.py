"""Convolutional networks, boosted by filtering. Only training them needs JAX."""

from classifiers.networks.model import BoostedNetworks, NetworkSettings

__all__ = ["BoostedNetworks", "NetworkSettings"]
