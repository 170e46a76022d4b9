"""An eigenvalue bound, for dense flows among more boxes than the semidefinite master takes.

It is one crowd of all the boxes, times the largest multiplier that leaves of the flows a cut of negative type. That is
the second eigenvalue of the flows' Laplacian, relative to the areas.
"""

from __future__ import annotations

import numpy as np

from flpgen.arrays import Floats
from flpgen.bounds.master import ROUNDING
from flpgen.bounds.metric import negative_type_factors
from flpgen.bounds.network import Network
from flpgen.bounds.spread import Spread
from flpgen.runtime.steps import Steps

#: Beyond so many boxes, an eigendecomposition is too long a step for a deadline. Its work is their cube over this.
_MOST_BOXES, _CUBES_PER_WORK = 1200, 4
#: With fewer flows than this for each box, the eigenvalue is too small to be of use.
_FEWEST_FLOWS = 2


def spectral_bound(network: Network) -> Steps[float]:
    """In the network's units; 0 where it does not serve. Flows to terminals are left out."""
    joins_boxes = network.ends[1] < len(network.instance.boxes)
    boxes, ends = np.unique(network.ends[:, joins_boxes], return_inverse=True)
    if not (0 < len(boxes) <= _MOST_BOXES and joins_boxes.sum() >= _FEWEST_FLOWS * len(boxes)):
        return 0.0
    flows = np.zeros((len(boxes), len(boxes)))
    flows[tuple(ends.reshape(2, -1))] = network.weights[joins_boxes]
    flows += flows.T
    if not flows.any(axis=1).all():
        return 0.0

    whole, scales = Spread(network, 0.0), np.ones(len(network.instance.boxes))
    scales[boxes] = np.sqrt(_areas_to_count(whole, whole.areas[boxes], flows.sum(axis=1)) / whole.areas[boxes])
    spread = Spread(network, 0.0, scales=scales)
    areas, work = spread.areas[boxes], len(boxes) ** 3 // _CUBES_PER_WORK
    products = np.outer(areas, areas)
    loss = np.triu(products * spread.pair_loss(boxes[:, None], boxes), 1).sum() + spread.own_loss(boxes).sum()
    if (by_bands := spread.band_loss(boxes)) is not None:
        loss = min(loss, by_bands.sum())
    yield work
    multiplier = max(float(np.linalg.eigvalsh(_laplacian(flows) / np.sqrt(products))[1] / areas.sum()), 0.0)
    yield work
    # The bound does not rest on that eigenvalue: what the two cuts overdraw is paid at the greatest distance.
    left = flows - multiplier * products
    factors = negative_type_factors(_laplacian(left))
    rounding = ROUNDING * (flows + multiplier * products + abs(factors))
    overdrawn = np.triu((factors - left).clip(min=0) + rounding, 1).sum()
    greatest = (network.high[:, boxes].max(axis=1) - network.low[:, boxes].min(axis=1)).sum()
    return max(float(multiplier * (spread.crowd(areas.sum()) - loss) - overdrawn * greatest), 0.0)


def _areas_to_count(spread: Spread, areas: Floats, totals: Floats) -> Floats:
    """The multiplier is at most any box's total flow over its area. Where that is low, only a part counts."""
    ratios = np.quantile(totals / areas, np.linspace(0, 1, 21))[:, None]
    parts = np.minimum(areas, totals / ratios)
    sums = parts.sum(axis=1)
    return parts[(ratios[:, 0] * spread.crowd(sums) / sums).argmax()]


def _laplacian(weights: Floats) -> Floats:
    return np.diag(weights.sum(axis=1)) - weights
