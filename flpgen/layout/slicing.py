"""Annealing over slicing trees, which fill a rectangle exactly. Many chains run in step.

A tree is an order of the boxes, with a height and a direction for the cut between each two neighbours;
the highest cut is made first. Every array has the chains along its last axis.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices, Mask
from flpgen.layout.problem import Problem

#: The cumulative shares of the moves, in the order of `_neighbours`.
_MOVES = (0.25, 0.6, 0.72, 0.8, 0.93)


class Trees(NamedTuple):
    order: Indices
    #: Cut k lies before the box in place k. Cuts 0 and n are the walls, higher than any other.
    height: Floats
    upright: Mask
    #: The width and height of the rectangle that is sliced.
    outline: Floats

    def pick(self, chains: Indices) -> Trees:
        return Trees(*(part[:, chains] for part in self))  # type: ignore[arg-type]


class Cells(NamedTuple):
    """Each box's cell, indexed [axis, box, chain], and the places that each cut spans."""

    centres: Floats
    sides: Floats
    start: Indices
    stop: Indices


def _gather(array: np.ndarray, rows: Indices) -> np.ndarray:
    chains = array.shape[1]
    return array.take(rows * np.intp(chains) + np.arange(chains))


def _running_sum(size: int, *steps: tuple[Indices, Floats]) -> Floats:
    """The running total of amounts that come in at given positions."""
    chains = steps[0][1].shape[1]
    where = np.concatenate([at for at, _ in steps]) * chains + np.arange(chains)
    total = np.bincount(where.ravel(), np.concatenate([amount for _, amount in steps]).ravel(), size * chains)
    return np.asarray(total.reshape(size, chains).cumsum(axis=0))


def cells(problem: Problem, trees: Trees) -> Cells:
    n, chains = trees.order.shape
    cut = np.broadcast_to(np.arange(1, n)[:, None], (n - 1, chains))
    place = np.arange(n + 1, dtype=np.min_scalar_type(n))
    higher = trees.height[:, None] >= trees.height[1:-1]
    start = (higher * np.where(place[:, None] < place[1:-1], place[:, None], 0)[:, :, None]).max(axis=0)
    higher = trees.height[:, None] > trees.height[1:-1]
    stop = n - (higher * np.where(place[:, None] > place[1:-1], n - place[:, None], 0)[:, :, None]).max(axis=0)
    start, stop = start.astype(np.intp), stop.astype(np.intp)

    own = problem.areas[trees.order] * (trees.outline.prod(axis=0) / problem.areas.sum())
    total = np.vstack([np.zeros(chains), own.cumsum(axis=0)])
    before, after = total[1:-1] - _gather(total, start), _gather(total, stop) - total[1:-1]
    whole, upright = before + after, trees.upright[1:-1]
    # Boxes and cuts alternate along one line, on which each upright cut narrows its two sides.
    left, right = np.log(before / whole) * upright, np.log(after / whole) * upright
    steps = ((2 * start, left), (2 * cut - 1, -left), (2 * cut, right), (2 * stop - 1, -right))
    widths = np.exp(_running_sum(2 * n, *steps)[:-1]) * trees.outline[0]
    dx, dy = widths[1::2] * before / whole * upright, before / widths[1::2] * ~upright
    x, y = (_running_sum(n + 1, (cut, shift), (stop, -shift))[:-1] for shift in (dx, dy))
    w, h = widths[::2], own / widths[::2]
    by_box = np.empty((4, n * chains))
    where = (trees.order * chains + np.arange(chains)).ravel()
    for row, values in zip(by_box, (x + w / 2, y + h / 2, w, h), strict=True):
        row[where] = values.ravel()
    return Cells(by_box[:2].reshape(2, n, chains), by_box[2:].reshape(2, n, chains), start, stop)


def _judge(problem: Problem, found: Cells) -> tuple[Floats, Floats]:
    """Each chain's cost, and the length by which its cells miss the boxes' rules."""
    offsets = found.centres.take(problem.first, axis=1) - found.centres.take(problem.second, axis=1)
    cost = (problem.weights @ abs(offsets)).sum(axis=0)
    miss = np.maximum(problem.lb[:, :, None] - found.sides, 0).sum(axis=(0, 1))
    if (turnable := problem.instance.turnable).any():
        miss += np.maximum(problem.ub[0, turnable, None] - found.sides[:, turnable].max(axis=0), 0).sum(axis=0)
    if (pinned := problem.instance.pinned).any():
        wanted = (problem.corners + problem.lb / 2)[:, pinned, None]
        play = np.maximum(found.sides[:, pinned] - problem.lb[:, pinned, None], 0) / 2
        miss += np.maximum(abs(found.centres[:, pinned] - wanted) - play, 0).sum(axis=(0, 1))
    return cost, miss


def _neighbours(problem: Problem, trees: Trees, now: Cells, rng: np.random.Generator) -> Trees:
    """One random change to each tree."""
    n, chains = trees.order.shape
    # Places are 16-bit numbers, which makes the many choices below several times faster.
    chain, place = np.arange(chains), np.arange(n + 1, dtype=np.int16)[:, None]
    kind, one, other, node, level, coin, stretch, swell = rng.random((8, chains))
    a, b, node = (one * n).astype(np.int16), (other * n).astype(np.int16), (node * (n - 1)).astype(np.intp)
    start, stop = now.start[node, chain].astype(np.int16), now.stop[node, chain].astype(np.int16)
    swap, carry, mirror, turn, recut, resize = np.searchsorted(_MOVES, kind) == np.arange(6)[:, None]

    # Carry one box or a whole subtree, with the lower of the cuts around it, to another place.
    whole = swell < 0.3
    low, high = np.where(whole, start, a), np.where(whole, stop, a + 1)
    size = high - low
    to = (other * (n + 1 - size)).astype(np.int16)
    rest = np.where(place < to, place, place - size)
    inside = (place >= to) & (place < to + size)
    boxes = np.where(inside, place - to + low, rest + size * (rest >= low))
    stays = np.where(trees.height[low, chain] > trees.height[high, chain], low, high)
    cuts = np.where(inside & (place > to), boxes, np.where(rest == low, stays, rest + size * (rest > low)))
    cuts = np.where(place == to, np.where(to == low, stays, to + size * (to > low)), cuts)
    boxes, cuts = np.where(carry, boxes, place), np.where(carry, cuts, place)
    new_cut = np.where((to == 0) | ((coin < 0.5) & (to + size < n)), to + size, to).clip(1, n - 1)

    within = (place >= start) & (place < stop)
    boxes = np.where(mirror & within, start + stop - 1 - place, boxes)
    cuts = np.where(mirror & within & (place > start), start + stop - place, cuts)
    boxes = np.where(swap & (place == a), b, np.where(swap & (place == b), a, boxes))
    height, upright = _gather(trees.height, cuts), _gather(trees.upright, cuts)
    upright ^= turn & within & (place > start)

    redrawn, which = carry | recut, np.where(carry, new_cut, node + 1)
    height[which[redrawn], chain[redrawn]] = level[redrawn]
    upright[which[redrawn], chain[redrawn]] = (stretch < 0.5)[redrawn]

    outline, area = trees.outline, problem.areas.sum()
    if problem.instance.fill < 1 - 1e-9:
        change = np.exp(((stretch - 0.5) * np.array([[0.4], [-0.4]]) + (swell - 0.5) * 0.1) * level)
        outline = np.where(resize | (turn & (coin < 0.3)), outline * change, outline)
        width = np.minimum(np.maximum(outline[0], area / problem.floor[1]), problem.floor[0])
        outline = np.array([width, np.minimum(np.maximum(outline[1], area / width), problem.floor[1])])
    return Trees(_gather(trees.order, boxes[:-1]), height, upright, outline)


def _bisected(problem: Problem, by_area: int) -> Trees:
    """A tree that halves the boxes by their flows, and each room across its longer side.

    Groups of up to `by_area` boxes are halved by size instead, which keeps their cells nearly square.
    """
    n = problem.n
    order, height, upright = np.arange(n), np.full(n + 1, 2.0), np.zeros(n + 1, dtype=bool)
    weights = np.zeros((n, n))
    weights[problem.first, problem.second] = weights[problem.second, problem.first] = problem.weights
    rooms = [(0, n, problem.floor[:, 0])]
    while rooms:
        start, stop, room = rooms.pop()
        if stop - start > 1:
            group = order[start:stop]
            if stop - start <= by_area:
                key = problem.areas[group]
            else:
                inner = weights[np.ix_(group, group)] + 1e-3 / n**2
                key = np.linalg.eigh(np.diag(inner.sum(axis=0)) - inner)[1][:, 1]
            group[:] = group[np.argsort(key, kind="stable")]
            shares = problem.areas[group].cumsum()[:-1] / problem.areas[group].sum()
            half = int(abs(shares - 0.5).argmin())
            cut, along = start + half + 1, np.arange(2) == room.argmax()
            height[cut], upright[cut] = 1 - 1 / (stop - start), along[0]
            rooms.append((start, cut, room * np.where(along, shares[half], 1)))
            rooms.append((cut, stop, room * np.where(along, 1 - shares[half], 1)))
    return Trees(order[:, None], height[:, None], upright[:, None], problem.floor)


def anneal(problem: Problem, chains: int, steps: int, strict: bool, rng: np.random.Generator) -> Trees:
    """The best tree that each chain met, best first.

    Missing a rule has a price, which differs from chain to chain. If `strict`, a tree that misses none
    is always the better one; otherwise the polish is trusted to mend a cell that is too thin.
    """
    n = problem.n
    seeds = zip(*(_bisected(problem, by_area) for by_area in (n, 24, 8)), strict=True)
    trees = Trees(*map(np.hstack, seeds)).pick(np.arange(chains) % 3)
    now = cells(problem, trees)
    cost, miss = _judge(problem, now)
    price = np.geomspace(2, 16, chains) / n if strict else np.geomspace(0.4, 20, chains) / n
    final_price = 1e3 if strict else 4 * price
    # A short run would not recover from a hot start.
    hot = 0.5 * min(1.0, 40 / n) ** 2 * min(1.0, steps / (15 * n)) * (float(cost.min()) or 1.0) / n
    best, best_score = trees, cost + final_price * miss
    for step, heat in enumerate(np.geomspace(hot, hot * 0.06, steps)):
        tried = _neighbours(problem, trees, now, rng)
        then = cells(problem, tried)
        new_cost, new_miss = _judge(problem, then)
        charged = price * (1 + 3 * (step / steps) ** 2)
        take = new_cost - cost + charged * (new_miss - miss) <= heat * rng.exponential(size=chains)
        trees = Trees(*(np.where(take, new, old) for new, old in zip(tried, trees, strict=True)))
        now = now._replace(start=np.where(take, then.start, now.start), stop=np.where(take, then.stop, now.stop))
        cost, miss = np.where(take, new_cost, cost), np.where(take, new_miss, miss)
        score = new_cost + final_price * new_miss
        if (better := score < best_score).any():
            best = Trees(*(np.where(better, new, old) for new, old in zip(tried, best, strict=True)))
            best_score = np.minimum(score, best_score)
        if (strict or problem.instance.fill >= 0.9) and step % (steps // 30 + 1) == 0:
            # Good trees are rare on a tight floor, so the worst chains carry on from the best ones.
            ranked, source = np.argsort(cost + price.mean() * miss, kind="stable"), np.arange(chains)
            source[ranked[chains - chains // 8 :]] = ranked[: chains // 8]
            trees, cost, miss = trees.pick(source), cost[source], miss[source]
            now = now._replace(start=now.start[:, source], stop=now.stop[:, source])
    return best.pick(np.argsort(best_score, kind="stable"))


def sequence_pairs(trees: Trees) -> tuple[Indices, Indices]:
    """Each box's rank in both sequences, indexed [chain, box]. Two boxes lie as the highest cut between."""
    n, chains = trees.order.shape
    key = (np.argsort(np.argsort(-trees.height, axis=0, kind="stable")[::-1], axis=0) * 2 + trees.upright)[:n].T
    later = np.triu(np.ones((n, n), dtype=bool), 1)
    beside = np.maximum.accumulate(np.where(later, key[:, None, :], -1), axis=2) % 2 == 1
    plus = (beside & later).sum(axis=1) + (~beside & later).sum(axis=2)
    minus = np.argsort(trees.order.T, axis=1)
    return plus[np.arange(chains)[:, None], minus], minus
