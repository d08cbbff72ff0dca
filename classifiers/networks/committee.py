"""One answer from several networks: by adding outputs, by sieving or by vote."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from classifiers.networks.layers import Floats, Network, logits

Combination = Literal["sum", "vote", "sieve"]
Allowed = NDArray[np.bool_] | None  # images x classes

# However well the first network does in validation, its least sure tenth is passed on.
_LEAST_PASSED_ON = 0.1


def outputs(network: Network, images: Floats, allowed: Allowed = None) -> Floats:
    """The probability of each allowed class."""
    scores = logits(network, images)
    if allowed is not None:
        scores[~allowed] = -np.inf
    return np.asarray(softmax(scores, axis=1))


def margins(scores: Floats) -> Floats:
    """The gap between the two largest outputs."""
    top = np.sort(np.pad(scores, ((0, 0), (1, 0))), axis=1)
    return top[:, -1] - top[:, -2]


def summed(
    networks: Sequence[Network], images: Floats, allowed: Allowed = None, sieve: float = np.inf
) -> Floats:
    """The mean outputs; or the first network's alone, where its margin is above `sieve`."""
    scores = outputs(networks[0], images, allowed)
    unsure = margins(scores) <= sieve
    for network in networks[1:]:
        scores[unsure] += _outputs_where(unsure, network, images, allowed)
    scores[unsure] /= len(networks)
    return scores


def voted(networks: Sequence[Network], images: Floats, allowed: Allowed = None) -> Floats:
    """Schapire's rule: the answer of the first two if they agree, and otherwise the third's."""
    if len(networks) < 3:
        return summed(networks, images, allowed)
    first, second = (outputs(network, images, allowed) for network in networks[:2])
    scores, disputed = (first + second) / 2, first.argmax(axis=1) != second.argmax(axis=1)
    scores[disputed] = _outputs_where(disputed, networks[2], images, allowed)
    return scores


def sieve_margin(networks: Sequence[Network], validation: Floats) -> float:
    """A margin above which the sum overruled the first network on no validation image."""
    first = outputs(networks[0], validation)
    overruled = first.argmax(axis=1) != summed(networks, validation).argmax(axis=1)
    gaps = margins(first)
    return float(gaps[overruled].max(initial=np.quantile(gaps, _LEAST_PASSED_ON)))


def _outputs_where(
    wanted: NDArray[np.bool_], network: Network, images: Floats, allowed: Allowed
) -> Floats:
    return outputs(network, images[wanted], None if allowed is None else allowed[wanted])
