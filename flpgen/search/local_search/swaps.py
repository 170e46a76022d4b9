"""Swapping two boxes of the same size, which keeps any layout valid: the move of quadratic assignment."""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.exact.order import Partners
from flpgen.exact.problem import Problem, centres_of
from flpgen.exact.scaling import Scaled
from flpgen.runtime.compiling import entry, inner
from flpgen.search.random_numbers import below, seeded, uniform

#: The work of a step, and of each flow in it.
_STEP_WORK, _FLOW_WORK = 60, 3


def equal_boxes(scaled: Scaled) -> list[Indices]:
    """The classes of two or more movable boxes that have the same size and rules, by their numbers in the problem."""
    instance, roles, classes = scaled.instance, defaultdict(list), defaultdict(list)
    for number, rule in enumerate(instance.rules):
        for side, named in enumerate((rule.boxes, rule.others or ())):
            for position in named:
                roles[position].append((number, side))
    for number, figures in enumerate(scaled.problem.boxes):
        box = instance.boxes[position := int(scaled.order[number])]
        if not figures["pinned"]:
            size = (*figures["lb"], *figures["ub"], figures["area"], figures["turns"])
            own_rules = box.wall, box.zone, instance.frontages[position], instance.spans_pillars[position]
            classes[size, own_rules, *roles[position]].append(number)
    return [np.array(boxes) for boxes in classes.values() if len(boxes) > 1]


class Swaps:
    """The places stay as they are, and the boxes of each class change among theirs."""

    first_temperatures, last_temperature = (0.5, 2.0), 0.08

    def __init__(self, problem: Problem, partners: Partners, classes: list[Indices], rng: np.random.Generator) -> None:
        self._euclidean, self._partners, self._random_state = problem.euclidean, partners, seeded(rng)
        sizes = np.array([len(boxes) for boxes in classes])
        self.boxes: Indices = np.concatenate(classes)
        #: For each of `boxes`, where its class begins among them, and its size.
        self._classes = np.stack([sizes.cumsum() - sizes, sizes], axis=1).repeat(sizes, axis=0)
        self.sweep = int((sizes * (sizes - 1)).sum()) // 2
        self.step_work = _STEP_WORK + int(2 * _FLOW_WORK * np.diff(partners.starts)[self.boxes].mean())

    def begin(self, edges: Floats) -> None:
        self._edges, self._centres, self._places = edges, centres_of(edges), np.arange(len(edges))

    def walk(self, steps: int, temperature: float) -> None:
        flows = self._partners.starts, self._partners.others, self._partners.weights
        layout = self._centres, self._places
        _walk(*layout, self.boxes, self._classes, flows, self._euclidean, steps, temperature, self._random_state)

    def edges(self) -> Floats:
        return self._edges[self._places]


@inner
def _change(centres: Floats, box: int, other: int, flows: tuple[Indices, Indices, Floats], euclidean: bool) -> float:
    """In the cost of the box's flows, if it takes the other's place. The flow between the two keeps its length."""
    starts, partners, weights = flows
    x, y, new_x, new_y, total = centres[box, 0], centres[box, 1], centres[other, 0], centres[other, 1], 0.0
    for k in range(np.uint64(starts[box]), np.uint64(starts[box + 1])):
        u, v = centres[partners[k], 0], centres[partners[k], 1]
        if euclidean:
            longer = math.sqrt((new_x - u) ** 2 + (new_y - v) ** 2) - math.sqrt((x - u) ** 2 + (y - v) ** 2)
        else:
            longer = abs(new_x - u) + abs(new_y - v) - (abs(x - u) + abs(y - v))
        if partners[k] != other:
            total += weights[k] * longer
    return total


@entry
def _walk(
    centres: Floats,
    places: Indices,
    boxes: Indices,
    classes: Indices,
    flows: tuple[Indices, Indices, Floats],
    euclidean: bool,
    steps: int,
    temperature: float,
    random_state: Indices,
) -> None:
    for _ in range(steps):
        drawn = below(random_state, len(boxes))
        first, size = classes[drawn, 0], classes[drawn, 1]
        second = first + below(random_state, size - 1)
        box, other = boxes[drawn], boxes[second + (second >= drawn)]
        change = _change(centres, box, other, flows, euclidean) + _change(centres, other, box, flows, euclidean)
        if change <= -temperature * math.log(1 - uniform(random_state)):
            places[box], places[other] = places[other], places[box]
            for axis in range(2):
                centres[box, axis], centres[other, axis] = centres[other, axis], centres[box, axis]
