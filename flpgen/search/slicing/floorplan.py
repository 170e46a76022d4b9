"""A slicing floorplan: the cells of a good slicing tree. It is a layout if each holds its box, or else guides one."""

from __future__ import annotations

import math
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats, Mask, Records
from flpgen.exact.problem import BOX, FLOW, Problem, blank_edges, centres_of, is_tied, sides_of
from flpgen.problem.disjunctions import MOST_CONSTRAINTS
from flpgen.runtime.steps import Steps
from flpgen.search.global_placement.force_directed import force_directed, scattered
from flpgen.search.local_search.windows import cut_window
from flpgen.search.random_numbers import seeded
from flpgen.search.slicing.annealing import STRICT, anneal, total_violation
from flpgen.search.slicing.bisection import group_by_size, split
from flpgen.search.slicing.trees import Tree, blank_tree, lay_out, make_tree

#: From this fill on, hardly any layout is valid but a slicing one.
FULL = 0.995
#: Up to this many boxes the whole tree is annealed, and beyond that subtrees of up to the second number.
_MOST_ANNEALED, _SUBTREE = 80, 24
#: Where legalisation can widen a thin cell, the highest penalty weight is drawn from this range, for variety.
_LENIENT = (1.0, 30.0)
#: On a floor with room, a fixed box below this share of the mean area gets no cell: a column must not rule the tree.
_SMALL_OBSTACLE = 0.25
#: A cell's perimeter is longer than a square's by this share at an aspect of 5.
_LONGER = 0.34
#: The power that favours small outlines, where terminals may or may not draw the boxes apart.
_SNUGNESS = 4
#: A box with a fixed size seldom fits a cell of less than this many times its footprint.
_RIGID_ROOM = 2.0
#: Loose cells have this many times their footprint, as annealing closes gaps among many boxes far sooner than it makes
#: room.
_LOOSE = 1.08
#: Their force-directed placement is as brief as for this many steps per pair, as annealing makes up for it.
_LOOSE_STEPS_PER_PAIR = 3.0
#: The rounds of force-directed placement for each of the `steps_per_pair`, and the most that still help.
_ROUNDS, _MOST_ROUNDS = 10, 400
#: The work of cutting a subtree out in Python.
_CUTTING = 200_000


class Order(Enum):
    """What a tree starts from."""

    #: Random places, which is quickest; the boxes' sizes, which gives the squarest cells; or spectral placement.
    BY_CHANCE, BY_SIZE, BY_GRAPH = auto(), auto(), auto()


class Floorplan(NamedTuple):
    edges: Floats
    #: Whether every box, fixed or not, fits a cell of its own.
    fits: bool


def fill(problem: Problem) -> float:
    """With the gaps, but for those of pinned boxes, which may touch each other."""
    boxes = problem.boxes
    movable = np.where(boxes["pinned"], boxes["area"], boxes["footprint"])
    return float((movable.sum() + problem.taken) / _padded_floor(problem).prod())


def _padded_floor(problem: Problem) -> Floats:
    return problem.boxes["high"][0] + problem.gap


def is_large(problem: Problem) -> bool:
    return len(problem.boxes) > _MOST_ANNEALED


def slicing_floorplan(
    whole: Problem, steps_per_pair: float, strict: bool, order: Order | Floats, rng: np.random.Generator
) -> Steps[Floorplan]:
    """Anneal for `steps_per_pair` steps for each pair of boxes. If `strict`, a tree whose boxes fit beats any other.

    The `order` may be that of a rough layout.
    """
    problem = _with_obstacles(_with_room_for_gaps(whole))
    count, is_free = len(problem.boxes), _is_free(problem) and fill(whole) < FULL
    tree = blank_tree(count, _outline(problem, is_free, 1.0, rng))
    edges = blank_edges(problem)
    yield from _arrange(problem, tree, order, steps_per_pair, rng)
    max_penalty = STRICT if strict else math.exp(rng.uniform(*np.log(_LENIENT)))
    if not is_large(problem):
        resizes = is_free and not len(problem.fixed)
        yield from anneal(problem, tree, math.ceil(steps_per_pair * count**2), max_penalty, resizes, seeded(rng))
    else:
        yield from _anneal_subtrees(problem, tree, edges, steps_per_pair, max_penalty, rng)
    lay_out(problem, tree, edges)
    fits = total_violation(problem, edges) == 0 and not problem.obstacles
    edges[len(whole.boxes) :] = whole.fixed
    return Floorplan(edges, fits)


def loose_cells(whole: Problem, order: Order | Floats, rng: np.random.Generator) -> Steps[Floats]:
    """Cells of any shape, with some room to spare where the floor has it."""
    problem = _with_obstacles(_with_room_for_gaps(whole))
    outline = _outline(problem, _is_free(problem), _LOOSE, rng)
    if _is_free(problem) and not len(problem.fixed):
        outline += (_padded_floor(problem) - outline[1::2]).repeat(2) / 2
    tree, edges = blank_tree(len(problem.boxes), outline), blank_edges(problem)
    yield from _arrange(problem, tree, order, _LOOSE_STEPS_PER_PAIR, rng)
    lay_out(problem, tree, edges)
    edges[len(whole.boxes) :] = whole.fixed
    return edges


def _is_free(problem: Problem) -> bool:
    """Whether the boxes may gather in a part of the floor."""
    return not (is_tied(problem.boxes, problem.disjunctions) or problem.obstacles)


def _outline(problem: Problem, is_free: bool, room: float, rng: np.random.Generator) -> Floats:
    """The edges of what the cells share out. Where nothing draws them apart, that is `room` times the footprints."""
    floor = _padded_floor(problem)
    if is_free and len(problem.fixed):
        corner, sides = _near_terminals(problem, room, rng)
    elif is_free:
        corner, sides = np.zeros(2), _compact(room * problem.boxes["footprint"].sum(), floor)
    else:
        corner, sides = np.zeros(2), floor
    return np.stack([corner, corner + sides], axis=1).ravel()


def _arrange(
    problem: Problem, tree: Tree, order: Order | Floats, steps_per_pair: float, rng: np.random.Generator
) -> Steps[None]:
    """Fill in the tree's tokens."""
    if not isinstance(order, Order):
        split(problem, tree, centres_of(order[: len(problem.boxes)]), order.copy())
        return
    if order is Order.BY_SIZE:
        group_by_size(problem, tree)
        return
    if order is Order.BY_GRAPH:
        # This loads scipy, which few boxes and a first layout do without.
        from flpgen.search.global_placement.spectral import spectral_cells

        edges = yield from spectral_cells(problem, tree, rng)
    else:
        edges = scattered(problem, tree.outline, rng)
    yield from force_directed(
        problem, tree, edges, min(math.ceil(_ROUNDS * steps_per_pair), _MOST_ROUNDS) if is_large(problem) else 1
    )


def _with_obstacles(problem: Problem) -> Problem:
    """The larger fixed boxes become pinned ones, which get a cell. All keep their numbers."""
    corners, sides = problem.fixed[:, ::2], sides_of(problem.fixed[: problem.obstacles])
    least = 0.0 if fill(problem) >= FULL else _SMALL_OBSTACLE * problem.boxes["area"].mean()
    count = int((sides.prod(axis=1) >= least).sum())
    boxes = np.zeros(len(problem.boxes) + count, BOX)
    boxes[: len(problem.boxes)] = problem.boxes
    added = boxes[len(problem.boxes) :]
    added["low"], added["high"], added["pinned"] = corners[:count], problem.boxes["high"][0], True
    added["lb"] = added["ub"] = sides[:count]
    added["area"] = sides[:count].prod(axis=1)
    added["footprint"] = (sides[:count] + problem.gap).prod(axis=1)
    return problem._replace(boxes=boxes, fixed=problem.fixed[count:], obstacles=problem.obstacles - count)


def _can_stretch(boxes: Records) -> Mask:
    return (boxes["lb"][:, 0] < boxes["ub"][:, 0]) & ~boxes["turns"]


def _with_room_for_gaps(problem: Problem) -> Problem:
    """A footprint is a square's. Cells are longer and lose more to the gap, so they get what the floor can spare."""
    boxes = problem.boxes.copy()
    wanted = _LONGER * (boxes["footprint"] - boxes["area"]) * _can_stretch(boxes)
    if problem.gap <= 0 or not wanted.any():
        return problem
    spare = max(1 - fill(problem), 0.0) * _padded_floor(problem).prod()
    boxes["footprint"] += wanted * min(spare / wanted.sum(), 1.0)
    return problem._replace(boxes=boxes)


def _near_terminals(problem: Problem, room: float, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The corner and sides of an outline about the terminals' centre of flow. Its size is drawn, in favour of small."""
    floor, needs = _padded_floor(problem), np.where(_can_stretch(problem.boxes), room, _RIGID_ROOM)
    least = min((problem.boxes["footprint"] * needs).sum(), floor.prod())
    sides = _compact(least * (floor.prod() / least) ** (rng.random() ** _SNUGNESS), floor)
    flow_to_fixed = np.bincount(problem.flows["second"], problem.flows["weight"], len(problem.fixity))[
        len(problem.boxes) :
    ]
    middle = np.average(centres_of(problem.fixed), axis=0, weights=flow_to_fixed) if flow_to_fixed.any() else floor / 2
    return (middle - sides / 2).clip(0, floor - sides), sides


def _compact(area: float, floor: Floats) -> Floats:
    """The squarest rectangle of this area on the floor."""
    width = min(max(math.sqrt(area), area / floor[1]), floor[0])
    return np.array([width, min(area / width, floor[1])])


def _anneal_subtrees(
    problem: Problem, tree: Tree, edges: Floats, steps_per_pair: float, max_penalty: float, rng: np.random.Generator
) -> Steps[None]:
    """Anneal each largest subtree of few boxes within its cell, with all other boxes where they are."""
    lay_out(problem, tree, edges)
    root = len(tree.tokens) - 1
    while root > 0:
        start = tree.start[root]
        if root - start >= 2 * _SUBTREE:
            root -= 1
            continue
        tokens = tree.tokens[start : root + 1]
        is_box = tokens >= 0
        boxes = tokens[is_box]
        window = cut_window(problem, edges, boxes).problem
        part = make_tree(np.where(is_box, is_box.cumsum() - 1, tokens), tree.cell[root])
        steps = math.ceil(steps_per_pair * len(boxes) ** 2)
        window = window._replace(disjunctions=_open_disjunctions(window, part.outline))
        yield from anneal(_merge_outside(window, part.outline), part, steps, max_penalty, False, seeded(rng))
        tokens[:] = np.where(part.tokens >= 0, boxes[part.tokens.clip(min=0)], part.tokens)
        lay_out(problem, tree, edges)
        root = start - 1
        yield _CUTTING + 50 * len(edges) + 2 * len(problem.flows)


def _open_disjunctions(window: Problem, cell: Floats) -> Records:
    """Without those about one box that hold wherever it lies in the cell, as most do among hundreds of pillars."""
    listed, disjuncts = window.disjunctions, window.disjuncts
    lowest, highest = (np.append(np.tile(cell[end::2].repeat(2), 2), 0.0) for end in (0, 1))
    is_unused = np.arange(MOST_CONSTRAINTS) >= disjuncts["constraints"][:, None]
    holds = lowest[disjuncts["ahead"]] - highest[disjuncts["behind"]] >= disjuncts["least"]
    certain_before = np.append(0, (holds | is_unused).all(axis=1).cumsum())
    is_certain = certain_before[listed["end"]] > certain_before[listed["first"]]
    return listed[~is_certain | (listed["box"] != listed["other"])]


def _merge_outside(window: Problem, cell: Floats) -> Problem:
    """Move each outside box to the nearest corner or mid-side of the cell, and add up the flows to each of these.

    Seen from within the cell, that changes little but a constant, and leaves a few flows in place of thousands.
    """
    count, low, sides = len(window.boxes), cell[::2], cell[1::2] - cell[::2]
    centres = centres_of(window.fixed)
    column, row = np.rint(2 * (centres - low) / sides).clip(0, 2).astype(np.intp).T
    points = low + sides * np.array([(x, y) for y in range(3) for x in range(3)]) / 2
    # The points come after the outside boxes, which the disjunctions still need.
    first_point = count + len(window.fixed)
    number, total = np.concatenate([np.arange(count), first_point + 3 * row + column]), first_point + len(points)
    pairs = window.flows["first"].astype(np.intp) * total + number[window.flows["second"]]
    weights = np.bincount(pairs, window.flows["weight"])
    pairs = weights.nonzero()[0]
    flows = np.zeros(len(pairs), FLOW)
    flows["first"], flows["second"], flows["weight"] = pairs // total, pairs % total, weights[pairs]
    return window._replace(fixed=np.vstack([window.fixed, points.repeat(2, axis=1)]), obstacles=0, flows=flows)
