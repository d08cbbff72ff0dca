"""Gradient descent for one network. This is the only module that needs JAX."""

import math
from functools import partial
from typing import Any

import jax
import numpy as np
import optax
from numpy.typing import NDArray

from classifiers.examples import Progress
from classifiers.networks.layers import HIDDEN, STRIDE, Floats, Layer, Network, Patterns, error_rate

BATCH = 64
PEAK_RATE = 3e-3
WARM_UP = 0.1  # the share of the steps over which the rate rises to its peak
WEIGHT_DECAY = 0.05
DROPOUT = 0.25
# Soft targets keep outputs off 0 and 1, so that their sum weighs each network's confidence.
LABEL_SMOOTHING = 0.1

_ADAM = optax.chain(optax.scale_by_adam(), optax.add_decayed_weights(WEIGHT_DECAY))


def fit(
    network: Network,
    training: Patterns,
    validation: Patterns,
    epochs: int,
    random: np.random.Generator,
    progress: Progress,
) -> Network:
    """Train and validate in turn. Returns the last of the networks with the least error."""
    steps = math.ceil(len(training.labels) / BATCH)
    rates = _rates(epochs * steps).reshape(epochs, steps)
    state, best, least_error = _ADAM.init(network), network, math.inf
    for epoch in range(epochs):
        # The last batch wraps round, since another shape would be compiled anew.
        order = np.resize(random.permutation(len(training.labels)), (steps, BATCH))
        for step, rows in enumerate(order):
            kept = random.random((BATCH, HIDDEN), np.float32) >= DROPOUT
            batch = Patterns(training.images[rows], training.labels[rows])
            network, state = _step(network, state, batch, kept, rates[epoch, step])
            progress((epoch + step / steps) / epochs)
        trained = tuple(Layer(*map(np.array, layer)) for layer in network)
        error = error_rate(trained, validation)
        if error <= least_error:
            best, least_error = trained, error
    return best


def _rates(steps: int) -> Floats:
    done = (np.arange(steps) + 0.5) / steps
    falling = (1 + np.cos(np.pi * done)) / 2
    return np.asarray(PEAK_RATE * np.minimum(done / WARM_UP, falling), np.float32)


def traced_logits(network: Network, images: Floats, hidden_gains: Any) -> Any:
    """The twin of `layers.logits` that JAX can differentiate."""
    *convolutions, hidden, last = network
    signal: Any = images[..., None]
    for layer in convolutions:
        signal = jax.lax.conv_general_dilated(
            signal,
            jax.numpy.asarray(layer.weights),
            (STRIDE, STRIDE),
            "VALID",
            dimension_numbers=("NHWC", "HWIO", "NHWC"),
        )
        signal = jax.nn.relu(signal + layer.biases)
    signal = jax.nn.relu(signal.reshape(len(images), -1) @ hidden.weights + hidden.biases)
    return (signal * hidden_gains) @ last.weights + last.biases


def _loss(network: Network, batch: Patterns, kept: NDArray[np.bool_]) -> Any:
    logits = traced_logits(network, batch.images, kept / (1 - DROPOUT))
    targets = optax.smooth_labels(jax.nn.one_hot(batch.labels, logits.shape[1]), LABEL_SMOOTHING)
    return optax.softmax_cross_entropy(logits, targets).mean()


@partial(jax.jit, donate_argnames=("network", "state"))
def _step(
    network: Network, state: Any, batch: Patterns, kept: NDArray[np.bool_], rate: float
) -> tuple[Network, Any]:
    directions, state = _ADAM.update(jax.grad(_loss)(network, batch, kept), state, network)
    return jax.tree.map(lambda old, change: old - rate * change, network, directions), state
