"""An instance's flows, and where their ends can lie. Nothing here is compiled.

The units and the flows' numbers are those of the tree's `Problem`, so cuts from both sources fit one master.
Boxes keep their positions in the instance, and terminals are numbered on from them.
"""

from __future__ import annotations

import math

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.exact.distances import least_distances, lengths
from flpgen.exact.order import fixed_boxes
from flpgen.problem.constraints import expand_constraints
from flpgen.problem.disjunctions import rule_disjunctions
from flpgen.problem.instance import EUCLIDEAN, Instance, flow_arrays, terminal_places
from flpgen.problem.parts import NOISE
from flpgen.problem.tolerances import CUT_SLACK


class Network:
    """Boxes may be too close, and pass each limit, by the slack: a share of the floor's side along each axis."""

    def __init__(self, instance: Instance, slack: float = CUT_SLACK) -> None:
        self.instance, self.length = instance, max(instance.floor)
        self.euclidean = instance.distance == EUCLIDEAN
        #: No slack is longer than this.
        self.slack = slack
        ends, weights = flow_arrays(instance)
        weights = weights / (math.fsum(weights.tolist()) or 1.0)
        self.heaviest = float(weights.max(initial=0))
        is_fixed = np.append(fixed_boxes(instance), np.ones(len(instance.terminals), dtype=bool))
        moves = ~is_fixed[ends].all(axis=0)
        #: The flows that have an end which can move: the ends, indexed [end, flow], the weights and least distances.
        self.ends: Indices = ends[:, moves]
        self.weights: Floats = weights[moves]
        self.least: Floats = least_distances(instance, self.ends, slack) / self.length

        terminals = terminal_places(instance)
        places = np.hstack([instance.corners + instance.lb / 2, terminals]) / self.length
        i, j = ends[:, ~moves]
        constant = math.fsum(weights[~moves] * lengths(places[:, i] - places[:, j], self.euclidean))
        #: The cost with every pair at its least distance.
        self.pair_cost = constant + math.fsum(self.weights * self.least)

        low, high = _centre_limits(instance)
        beyond = (slack + NOISE) * self.length
        #: The least and the greatest that each centre can be, indexed [axis, box or terminal].
        self.low: Floats = np.hstack([np.minimum(low, high) - beyond, terminals]) / self.length
        self.high: Floats = np.hstack([np.maximum(low, high) + beyond, terminals]) / self.length

    @property
    def is_anchored(self) -> bool:
        """Whether no one point suits all centres, so that their limits alone put a cost on some layouts."""
        return bool((self.low.max(axis=1) > self.high.min(axis=1)).any())

    def distance_limits(self, ends: Indices) -> tuple[Floats, Floats]:
        """The least and the greatest distances of any pairs, whose ends are indexed [end, pair], the lesser first."""
        i, j = ends
        rounding = NOISE * np.maximum(abs(self.low), abs(self.high))
        low, high = self.low - rounding, self.high + rounding
        nearest = np.maximum(low[:, i] - high[:, j], low[:, j] - high[:, i]).clip(min=0)
        furthest = np.maximum(high[:, i] - low[:, j], high[:, j] - low[:, i])
        touching = least_distances(self.instance, ends, self.slack) / self.length
        return np.maximum(touching, lengths(nearest, self.euclidean)), lengths(furthest, self.euclidean)


def _centre_limits(instance: Instance) -> tuple[Floats, Floats]:
    """From the floor, the pins, and the rules that leave one box a single disjunct."""
    boxes, floor = len(instance.boxes), np.array(instance.floor)[:, None]
    # The limits of the edges, numbered `4 box + edge`.
    lowest = instance.corners.T.repeat(2, axis=1).ravel()
    highest = np.where(instance.pinned, instance.corners + instance.ub, floor).T.repeat(2, axis=1).ravel()
    disjunctions = rule_disjunctions(instance)
    if len(of_one := disjunctions.listed[disjunctions.listed["box"] == disjunctions.listed["other"]]):
        constraints = expand_constraints(instance, disjunctions._replace(listed=of_one))
        is_only_disjunct = constraints.is_possible & (
            np.bincount(constraints.disjunction, constraints.is_possible)[constraints.disjunction] == 1
        )
        from_below, from_above = (
            is_only_disjunct[constraints.disjunct] & (end == 4 * boxes)
            for end in (constraints.behind, constraints.ahead)
        )
        np.maximum.at(lowest, constraints.ahead[from_below], constraints.least[from_below])
        np.minimum.at(highest, constraints.behind[from_above], -constraints.least[from_above])
    (start_low, end_low), (start_high, end_high) = (edges.reshape(boxes, 2, 2).T for edges in (lowest, highest))
    low = np.maximum(start_low + instance.lb / 2, end_low - instance.ub / 2)
    start_high = np.where(instance.pinned, instance.corners, start_high)
    return low, np.minimum(end_high - instance.lb / 2, start_high + instance.ub / 2)
