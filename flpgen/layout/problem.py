"""An instance as the heuristics see it: the floor's longer side is 1, and the flows sum to 1."""

from __future__ import annotations

from copy import copy

import numpy as np

from flpgen.arrays import Floats, Mask
from flpgen.instance import Instance
from flpgen.layout.placed import Layout, from_arrays


class Problem:
    """`margin` enlarges each area by that share, as far as the box's bounds allow."""

    def __init__(self, instance: Instance, margin: float = 0.0) -> None:
        self.instance, self.n, self.unit = instance, len(instance.boxes), max(instance.floor)
        self.floor: Floats = np.array(instance.floor)[:, None] / self.unit
        self.lb, self.ub, self.corners = (a / self.unit for a in (instance.lb, instance.ub, instance.corners))
        wanted = instance.areas * (1 + margin * instance.soft) / self.unit**2
        self.areas: Floats = np.minimum(wanted, self.ub.prod(axis=0))
        first, second, weights = np.array(instance.flows, dtype=float).reshape(-1, 3).T
        self.first, self.second = first.astype(np.intp), second.astype(np.intp)
        self.weights: Floats = weights / (weights.sum() or 1.0)

    def rounded(self) -> Problem:
        """A copy without the last digits, so that a search takes the same path in any unit."""
        other = copy(self)
        for name in ("floor", "lb", "ub", "corners", "areas", "weights"):
            mantissa, exponent = np.frexp(getattr(self, name))
            setattr(other, name, np.ldexp(np.round(mantissa * 2**32) / 2**32, exponent))
        return other

    def bounds(self, lying: Mask) -> tuple[Floats, Floats]:
        """Least and greatest sides, indexed [candidate, axis, box], once each rotation is decided."""
        turned = np.where(np.stack([lying, ~lying], axis=1), self.ub, self.lb)
        return np.where(self.instance.turnable, turned, self.lb), np.where(self.instance.turnable, turned, self.ub)

    def layout(self, centres: Floats, sides: Floats, lying: Mask) -> Layout:
        """Trim each box to its area about its centre, and return to the user's units."""
        lb, ub = (bound[0] for bound in self.bounds(lying[None]))
        sides = sides.clip(lb, ub)
        width = np.sqrt(self.areas * sides[0] / sides[1]).clip(lb[0], ub[0])
        # A pinned box keeps its sides, since trimming would move its centre.
        sides = np.where(self.instance.pinned, sides, np.array([width, self.areas / width]).clip(lb, ub))
        low = np.where(self.instance.pinned, self.corners, (centres - sides / 2).clip(0, (self.floor - sides).clip(0)))
        return from_arrays(self.instance, (low + sides / 2) * self.unit, sides * self.unit)
