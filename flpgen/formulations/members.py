"""The boxes, pairs, triples and paths that row families run over."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from itertools import combinations, permutations
from math import comb, factorial

import numpy as np

from flpgen.arrays import Floats, Indices, Mask
from flpgen.errors import InputError
from flpgen.milp.model import Members

#: Ranking more sets of boxes than this would take minutes.
_MOST_RANKED = 2 * 10**9


def subsets(n: int, size: int) -> Members:
    """All increasing tuples of boxes, in lexicographic order."""
    return Members(comb(n, size), lambda: _subsets(n, size), range(size))


def _subsets(n: int, size: int) -> Indices:
    sets: Indices = np.arange(n, dtype=np.int32)[None]
    for _ in range(size - 1):
        sets = _extend(sets, n)
    return sets


def _extend(sets: Indices, n: int) -> Indices:
    """Follow each tuple with every later box."""
    more = n - 1 - sets[-1]
    last = np.arange(more.sum(), dtype=np.int32) + np.repeat(n - more.cumsum(dtype=np.int32), more)
    return np.vstack([np.repeat(sets, more, axis=1), last])


def pair_number(n: int, p: Indices, q: Indices) -> Indices:
    """The position of each unordered pair in `subsets(n, 2)`."""
    i, j = np.minimum(p, q), np.maximum(p, q)
    number: Indices = i * (2 * n - 3 - i) // 2 + j - 1
    return number


def heaviest(weights: Floats, size: int, count: int) -> Members:
    """The `count` sets of boxes with most flow inside them, heaviest first; ties go to the earlier set."""
    n = len(weights)

    def make() -> Indices:
        if comb(n, size) > _MOST_RANKED:
            raise InputError(f"{n} boxes have too many sets of {size} to rank; use shorter paths, or pair cuts only")
        best: Indices = np.empty((size, 0), dtype=np.int32)
        best_flow: Floats = np.empty(0)
        for first in np.array_split(np.arange(n, dtype=np.int32), min(n, 1 + comb(n, size) // 100_000)):
            sets: Indices = first[None]
            for _ in range(size - 1):
                sets = _extend(sets, n)
            flow = np.sum([weights[p, q] for p, q in combinations(sets, 2)], axis=0)
            better = flow > (best_flow[-1] if len(best_flow) == count else -1)
            sets, flow = np.hstack([best, sets[:, better]]), np.concatenate([best_flow, flow[better]])
            order = np.argsort(-flow, kind="stable")[:count]
            best, best_flow = sets[:, order], flow[order]
        return best

    return Members(min(count, comb(n, size)), make, range(size))


def orderings(sets: Members) -> Members:
    """Every order of the boxes of each set: both directions of a pair, the six paths through a triple."""
    size = len(sets.example)
    return Members(sets.count * factorial(size), lambda: sets.indices[_orders(size)].reshape(size, -1), range(size))


@cache
def _orders(size: int) -> Indices:
    return np.array(list(permutations(range(size)))).T


def among(boxes: Indices, members: Members) -> Members:
    """The same members, whose indices were positions among these boxes."""
    return Members(members.count, lambda: boxes[members.indices], boxes[members.example.ravel()].tolist())


def only(members: Members, keep: Callable[..., Mask]) -> Members:
    """Those members for which `keep(*indices)` holds."""
    return Members(members.count, lambda: members.indices[:, keep(*members.indices)], members.example.ravel().tolist())


def each_with(members: Members, count: int) -> Members:
    """Each member followed by each number below `count`."""

    def make() -> Indices:
        return np.vstack([members.indices.repeat(count, axis=1), np.tile(np.arange(count), members.count)])

    return Members(members.count * count, make, [*members.example.ravel().tolist(), 0])


def followed_by(members: Members, more: Indices) -> Members:
    count, example = members.count + more.shape[1], members.example.ravel().tolist()
    return Members(count, lambda: np.hstack([members.indices, more]), example)
