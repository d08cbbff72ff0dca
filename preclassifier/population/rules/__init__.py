"""Stopping rules. Each fills one class's leaves from a stream, and says if it may certify them.

A rule's promise: the chance that it certifies leaves which a fresh sample misses more often than
`target` is at most `alpha`. The proofs are in docs/certificates.md.
"""

from preclassifier.plan import RuleName
from preclassifier.population.rules.baird_mallows import BairdMallows
from preclassifier.population.rules.gated import Gated
from preclassifier.population.rules.martingale import Martingale
from preclassifier.population.rules.ranked import Ranked
from preclassifier.population.rules.rule import Rule

RULES: dict[RuleName, type[Rule]] = {
    "gated": Gated,
    "baird-mallows": BairdMallows,
    "martingale": Martingale,
    "ranked": Ranked,
}
