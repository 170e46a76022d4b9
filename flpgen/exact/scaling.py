"""From an instance to a `Problem`, and from its edges back to a layout."""

from __future__ import annotations

import math

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.exact.distances import least_distances, lengths
from flpgen.exact.order import fixed_boxes, placing_order
from flpgen.exact.problem import BOX, FLOW, FORBIDDEN, Problem, centres_of, renumbered, sides_of, symmetry_of
from flpgen.layout.placed import Layout, from_arrays, to_arrays
from flpgen.problem.building import covered_area, forbidden_regions
from flpgen.problem.clearance import least_half_perimeters, padded_areas
from flpgen.problem.disjunctions import constraint_axes, rule_disjunctions
from flpgen.problem.instance import EUCLIDEAN, Instance, flow_arrays, terminal_places

#: Rows hold to this share of the floor's shorter side, but not more finely than doubles can tell.
_TOLERANCE, _FINEST = 1e-10, 1e-13


class Scaled:
    """An instance's `problem`, with the units and the order of boxes that lead back.

    `margin` changes each area by that share, as far as the box's bounds allow.
    """

    def __init__(self, instance: Instance, margin: float = 0.0) -> None:
        self.instance, self.length = instance, max(instance.floor)
        self.floor: Floats = np.array(instance.floor) / self.length
        ends, weights = flow_arrays(instance)
        movable = placing_order(instance, ends, weights)
        total_flow = math.fsum(weights.tolist()) or 1.0
        weights = weights / total_flow
        #: A cost in the problem times this is the instance's.
        self.cost = total_flow * self.length
        self._lb, self._ub = instance.lb.T / self.length, instance.ub.T / self.length
        self._corners = instance.corners.T / self.length
        # An instance may exceed its floor by a rounding error, which must not count as infeasible.
        areas = instance.areas / self.length**2
        forbidden_edges = forbidden_regions(instance).edges / self.length
        forbidden_area = covered_area(forbidden_edges)
        areas = areas / max(1.0, math.fsum(areas) / (self.floor.prod() - forbidden_area))
        self._areas = np.minimum(areas * (1 + margin * instance.soft), self._ub.prod(axis=1))

        self._terminals = terminal_places(instance).T / self.length
        first_terminal, first_forbidden = len(instance.boxes), len(instance.boxes) + len(self._terminals)
        places = np.vstack([_edges(self._corners, self._lb), self._terminals.repeat(2, axis=1), forbidden_edges])
        fixed = np.flatnonzero(fixed_boxes(instance))
        sizes = np.append(instance.areas[fixed], sides_of(forbidden_edges * self.length).prod(axis=1))
        obstacles = np.append(fixed, np.arange(first_forbidden, len(places)))[np.argsort(-sizes, kind="stable")]
        #: For each of the problem's boxes, its position among the instance's boxes, terminals and forbidden regions.
        self.order: Indices = np.concatenate([movable, obstacles, np.arange(first_terminal, first_forbidden)])
        self._number = self.order.argsort()
        fixity = np.full(len(places), FORBIDDEN, np.int8)
        fixity[:first_terminal] = instance.pinned

        self._clearance = instance.clearance / self.length
        flows, constant = self._flows(ends, weights, len(movable))
        self._moving_ends = ends[:, self._number[ends].min(axis=0) < len(movable)]
        boxes, disjunctions = self._boxes(movable), rule_disjunctions(instance)
        #: Which boxes may have to stay larger than their area, as trimming them would move or loosen them.
        self._may_grow = instance.pinned | disjunctions.holding_out(len(instance.boxes))
        disjunctions.disjuncts["least"] /= self.length
        listed = renumbered(disjunctions.listed, self._number, len(movable))
        self.problem = Problem(
            boxes=boxes,
            fixed=places[self.order[len(movable) :]],
            obstacles=len(obstacles),
            fixity=fixity[self.order],
            taken=float(self._lb[fixed].prod(axis=1).sum()) + forbidden_area,
            disjunctions=listed,
            disjuncts=disjunctions.disjuncts,
            flows=flows,
            euclidean=instance.distance == EUCLIDEAN,
            constant=constant,
            gap=self._clearance,
            slack_x=0.0,
            slack_y=0.0,
            tolerance=max(_TOLERANCE * float(self.floor.min()), _FINEST),
            symmetry=symmetry_of(boxes, len(places) - len(movable), listed),
        )

    def relaxed(self, slack: float) -> Problem:
        """The relaxation in which boxes may be too close, and rules be missed, by this share of each side of the floor.

        Sides, areas, pins and the floor's own edges stay exact, as `exact` makes them so in every layout.
        """
        flows, disjuncts, by_axis = self.problem.flows.copy(), self.problem.disjuncts.copy(), slack * self.floor
        flows["least"] = least_distances(self.instance, self._moving_ends, slack) / self.length
        disjuncts["least"] -= by_axis[constraint_axes(disjuncts)]
        return self.problem._replace(
            flows=flows, disjuncts=disjuncts, slack_x=float(by_axis[0]), slack_y=float(by_axis[1])
        )

    def _boxes(self, movable: Indices) -> np.ndarray:
        boxes = np.zeros(len(movable), BOX)
        boxes["lb"], boxes["ub"], boxes["area"] = self._lb[movable], self._ub[movable], self._areas[movable]
        boxes["low"] = self._corners[movable]
        boxes["high"] = np.maximum(self.floor, boxes["low"] + boxes["ub"])
        boxes["pinned"], boxes["turns"] = self.instance.pinned[movable], self.instance.turnable[movable]
        half_perimeters = least_half_perimeters(self.instance)[movable] / self.length
        boxes["footprint"] = padded_areas(boxes["area"], half_perimeters, self._clearance)
        return boxes

    def _flows(self, ends: Indices, weights: Floats, movable: int) -> tuple[np.ndarray, float]:
        """The flows that have a movable end, and the cost of the others."""
        flows = np.zeros(len(weights), FLOW)
        flows["first"], flows["second"] = np.sort(self._number[ends], axis=0)
        flows["weight"] = weights
        flows["least"] = least_distances(self.instance, ends) / self.length
        is_fixed = flows["first"] >= movable
        one, other = np.vstack([self._corners + self._lb / 2, self._terminals])[ends[:, is_fixed]]
        fixed_lengths = lengths((one - other).T, self.instance.distance == EUCLIDEAN)
        return flows[~is_fixed], math.fsum(weights[is_fixed] * fixed_lengths)

    def edges(self, layout: Layout) -> Floats:
        """The edges of a layout that is in the instance's order. Fixed boxes get their own places."""
        movable = self.order[: len(self.problem.boxes)]
        centres, sides = (array.T[movable] / self.length for array in to_arrays(layout))
        return np.vstack([_edges(centres - sides / 2, sides), self.problem.fixed])

    def exact(self, edges: Floats) -> Floats:
        """Bring each box to its exact area and shape about its centre, on the floor and at its pin."""
        edges = edges.copy()
        edges[self._number[: len(self._areas)]] = self._exact_boxes(edges)
        return edges

    def _exact_boxes(self, edges: Floats) -> Floats:
        """In the instance's order."""
        edges = edges[self._number[: len(self._areas)]]
        centres = centres_of(edges)
        sides = self._exact_sides(sides_of(edges))
        corners = (centres - sides / 2).clip(0, (self.floor - sides).clip(0))
        corners[self.instance.pinned] = self._corners[self.instance.pinned]
        return _edges(corners, sides)

    def layout(self, edges: Floats) -> Layout:
        """The exact layout in the instance's order and units."""
        edges = self._exact_boxes(edges).T * self.length
        return from_arrays(self.instance, (edges[::2] + edges[1::2]) / 2, edges[1::2] - edges[::2])

    def _exact_sides(self, room: Floats) -> Floats:
        lying = room[:, :1] > room[:, 1:]
        is_long = np.hstack([lying, ~lying])
        sides = room.clip(self._lb, self._ub)
        surplus = np.where(self._may_grow, 1.0, sides.prod(axis=1) / self._areas).clip(min=1)
        trimmed = (sides / np.sqrt(surplus)[:, None]).clip(self._lb, self._ub)
        # The short side makes up the area, as that moves an edge least.
        long = trimmed[is_long]
        short = np.maximum(self._areas / long, np.where(self._may_grow, sides[~is_long], 0))
        short = short.clip(self._lb[~is_long], self._ub[~is_long])
        long = np.where(self._may_grow, long, self._areas / short).clip(self._lb[is_long], self._ub[is_long])
        sides = np.where(is_long, long[:, None], short[:, None])
        return np.where(self.instance.turnable[:, None], np.where(is_long, self._ub, self._lb), sides)


def _edges(corners: Floats, sides: Floats) -> Floats:
    return np.stack([corners, corners + sides], axis=2).reshape(-1, 4)
