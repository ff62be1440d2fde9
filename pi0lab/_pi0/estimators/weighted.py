"""The multinomial estimate with weights from the correlation of the tests."""

from dataclasses import replace

from ..._base import Partition, Values
from ..._dependence.weights import dependence_weights
from ..evidence import Evidence, Fit
from .multinomial import multinomial


def weighted(
    data: Evidence, *, model: str = "null", partition: Partition = 11, blocks: Values | None = None
) -> Fit:
    """Ostrovnaya and Nicolae (2012), section 3. `details` adds the `weights` to those of `multinomial`."""
    weights = dependence_weights(data.tests, model=model, partition=partition, blocks=blocks)
    fit = multinomial(data, partition=partition, weights=weights)
    return replace(fit, details={**fit.details, "weights": weights})
