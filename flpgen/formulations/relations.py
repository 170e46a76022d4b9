"""Relative positions: a matrix whose entry [p, q] says where box p lies as seen from box q."""

from __future__ import annotations

import numpy as np

from flpgen.arrays import Floats, Indices, Mask

BELOW, LEFT, ABOVE, RIGHT = range(4)


def from_sequences(plus: Indices, minus: Indices) -> Indices:
    """The relations of a sequence pair, given each box's rank in both sequences along the last axis."""
    first, second = (rank[..., :, None] < rank[..., None, :] for rank in (plus, minus))
    return np.array([RIGHT, BELOW, ABOVE, LEFT], dtype=np.int8)[2 * first + second]


def _gaps(centres: Floats, sides: Floats) -> Floats:
    """The gap of each pair under each relation, indexed [relation, p, q]."""
    ahead = (centres - sides / 2)[:, None, :] - (centres + sides / 2)[:, :, None]
    return np.array([ahead[1], ahead[0], ahead[1].T, ahead[0].T])


def sequences(centres: Floats, sides: Floats, least_gaps: Floats | float) -> tuple[Indices, Indices]:
    """The ranks of a sequence pair that the layout satisfies, with the least gaps, which are indexed [p, q].

    There is one as long as no least gap exceeds the sum of those by way of a third box.
    """
    gaps = _gaps(centres, sides) - least_gaps
    holds = gaps >= np.minimum(gaps.max(axis=0), 0) - 1e-10 * sides.max()
    forward = holds[LEFT] | holds[ABOVE], holds[LEFT] | holds[BELOW]
    plus, minus = (_ranks(may & ~may.T) for may in forward)
    return plus, minus


def _ranks(before: Mask) -> Indices:
    """A topological order. Should overlaps have made a cycle, it is cut where it is weakest."""
    waiting = before.sum(axis=0).astype(float)
    ranks = np.empty(len(before), dtype=np.intp)
    for rank in range(len(before)):
        box = waiting.argmin()
        ranks[box], waiting[box] = rank, np.inf
        waiting -= before[box]
    return ranks
