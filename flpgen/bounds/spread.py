"""Spread cuts: boxes take room, so many of them cannot all be near each other.

    ring:   sum of a_j (D_oj + ring_loss(o, j))                          >= ring(o, sum of a_j)
    crowd:  sum over pairs of a_i a_j (D_ij + pair_loss(i, j)) + own_loss >= crowd(sum of a_i)

A *loss* is the most by which the points of boxes can be further apart, on average, than their centres. A crowd's
`band_loss` may stand for its other two. docs/theory/spread-and-subset-cuts.md proves each formula.
"""

from __future__ import annotations

import math

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.bounds.network import Network
from flpgen.problem.clearance import least_half_perimeters, padded_areas, paddings
from flpgen.problem.parts import NOISE

#: Two random points of a region of area 1 are on average at least this far apart: 0.650245 by Bender, Bender,
#: Demaine and Fekete under Manhattan distance, and 128 / (45 pi^1.5) = 0.510826, in a disc, under Euclidean distance.
_CITY, _DISC = 0.65, 0.5108
#: The least integrals are lowered by this share, which is far more than rounding can add to a cut.
_MARGIN = 1e-6
#: A difference of cubes is taken to be off by this share of the largest.
_CANCELLING = 1e-13
#: A box that is thinner than the slack keeps this area, which is too small to lift any cut past its margin.
_SLIVER = 1e-30
#: The diamonds about a centre are tried at radii in geometric progression, at these shares of the way.
_RADII = np.linspace(0, 1, 200)


class Spread:
    """In a network's units and numbering. Soft boxes may lack the share `shortfall` of their areas.

    Each side is longer by the clearance, and so is the floor, and shorter by the slack, so that boxes need only not
    overlap. Of each box only a part counts, with no side above `cap`: a long box adds more to the losses than to the
    area. Before that, `scales` of at most 1 shrink each box about its centre.
    """

    def __init__(self, network: Network, shortfall: float, cap: float = math.inf, scales: Floats | float = 1.0) -> None:
        instance, unit = network.instance, network.length
        self._euclidean, clearance = network.euclidean, instance.clearance / unit
        padding, areas = paddings(instance) / unit, instance.areas * (1 - shortfall * instance.soft) / unit**2
        half_perimeters = np.where(instance.soft, 2 * np.sqrt(areas), least_half_perimeters(instance) / unit)
        ub = instance.ub / unit + padding
        # An instance may also overlap its pinned boxes, or pass its walls, by noise.
        slack = network.slack + NOISE
        areas = (padded_areas(areas, half_perimeters, padding) - slack * ub.sum(axis=0)).clip(min=_SLIVER)
        self._floor = np.array(instance.floor) / unit + clearance + 2 * NOISE
        areas, ub = areas * scales**2, ub * scales
        self._ub = np.minimum(ub, cap)
        areas, longest = (self._ub * np.minimum(areas / ub, cap)).min(axis=0), self._ub.max(axis=0)

        def with_terminals(values: Floats) -> Floats:
            return np.pad(values, (0, len(instance.terminals)))

        #: Each box holds a rectangle of this area about its centre. A terminal has 0.
        self.areas = with_terminals(areas)
        #: That rectangle's sides when it is as oblong as it can be, and the least side of the box.
        self.long, self._short = with_terminals(longest), with_terminals(areas / longest)
        self._thickness = with_terminals(instance.lb.min(axis=0) / unit + padding - slack).clip(min=0)
        #: The mean square of the distance from its centre to its points is at most this.
        self._moment = (self.long**2 + self._short**2) / 12
        # Of the places for each centre, the one with the most floor around it.
        middle = self._floor[:, None] / 2
        self._places = middle.clip(network.low + clearance / 2, network.high + clearance / 2)

    def ring_loss(self, centre: int, others: Indices) -> Floats:
        is_box = self.areas[centre] > 0
        if self._euclidean:
            return _beyond(is_box * (self._thickness[centre] + self._thickness[others]) / 2, self._moment[others])
        # A terminal may lie within a box, which is then apart from it along neither axis.
        return (self.long[others] + (not is_box) * self._short[others]) / 4

    def pair_loss(self, i: Indices, j: Indices) -> Floats:
        if self._euclidean:
            return _beyond((self._thickness[i] + self._thickness[j]) / 2, self._moment[i] + self._moment[j])
        long, short = np.maximum(self.long[i], self.long[j]), np.minimum(self.long[i], self.long[j])
        return long / 4 + short**2 / (12 * long)

    def own_loss(self, boxes: Indices) -> Floats:
        """Half the integral of the distance over all pairs of points of one box."""
        mean = (self.long + self._short) / 3
        if self._euclidean:
            mean = np.minimum(mean, np.sqrt(2 * self._moment))
        return self.areas[boxes] ** 2 * mean[boxes] / 2

    def band_loss(self, boxes: Indices) -> Floats | None:
        """Summed over a crowd, this may stand for all its other losses: only a band of floor lines up with a box."""
        if self._euclidean:
            return None
        areas, (widest, tallest), (width, height) = self.areas[boxes], self._ub[:, boxes], self._floor
        lying = height * widest**2 + width * (areas / widest) ** 2
        standing = width * tallest**2 + height * (areas / tallest) ** 2
        return areas * np.maximum(lying, standing) / 6

    def centre_loss(self, centre: int) -> float:
        """The integral of the distance from a box's centre over that box."""
        mean = np.sqrt(self._moment[centre]) if self._euclidean else (self.long[centre] + self._short[centre]) / 4
        return float(self.areas[centre] * mean)

    def ring(self, centre: int, areas: Floats) -> Floats:
        """The least integral of the distance from a centre over it and other boxes of these areas, less its own."""
        areas, place = areas + self.areas[centre], self._places[:, centre]
        # The way from a terminal outside to any point of the floor can pass the floor's nearest point.
        near = place.clip(0, self._floor)
        smallest = math.sqrt(areas.min()) / 2
        radii = smallest * (self._floor.sum() / smallest) ** _RADII
        volumes = _pyramid(radii, near, self._floor - near)
        # Any radius gives a true bound. The best is that whose diamond has the area.
        best = (np.diff(volumes) / np.diff(radii)).searchsorted(areas)
        least = (radii[best] + abs(place - near).sum()) * areas - volumes[best]
        if self._euclidean:
            least = np.maximum(least / math.sqrt(2), 2 / 3 * areas * np.sqrt(areas / math.pi))
        return least * (1 - _MARGIN) - self.centre_loss(centre)

    def crowd(self, areas: Floats) -> Floats:
        """Half the least integral of the distance over all pairs of points of a region with each of these areas."""
        # The least mean offsets along the floor and across it.
        along, across = areas / (3 * self._floor.min()), areas / (3 * self._floor.max())
        # Their product is at least the square of this.
        even = _CITY / 2 * np.sqrt(areas)
        along = np.maximum(along, even)
        across = np.maximum(across, even**2 / along)
        mean = np.maximum(np.hypot(along, across), _DISC * np.sqrt(areas)) if self._euclidean else along + across
        return areas**2 / 2 * mean * (1 - _MARGIN)


def _beyond(distance: Floats, moment: Floats) -> Floats:
    """The loss under Euclidean distance, for centres at least so far apart."""
    return moment / (np.sqrt(distance**2 + moment) + distance)


def _pyramid(radii: Floats, before: Floats, after: Floats) -> Floats:
    """For each R, the integral of `max(R - |x| - |y|, 0)` over a floor that reaches so far to either side of 0."""
    (west, south), (east, north) = before, after
    p, q = np.array([[west, west, east, east], [south, north, south, north]])
    cubes = (radii - np.array([0 * p, p, q, p + q])[:, :, None]).clip(min=0)
    whole, past_p, past_q, past_both = (cubes * cubes * cubes).sum(axis=1)
    return (whole * (1 + _CANCELLING) - past_p - past_q + past_both) / 6
