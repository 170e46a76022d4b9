"""Finding the boxes at a place, without looking at each.

The floor is cut into strips along both axes. For each kind of edge and each strip, a row of bits tells which boxes have
that edge in the strip or outside it: before it for a low edge, and past it for a high one. The boxes that can meet a
place are those in four such rows. Unlike lists by squares, this needs the same memory whatever the boxes' sizes.
"""

from __future__ import annotations

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from flpgen.arrays import Floats, Indices
from flpgen.exact.problem import BOTTOM, LEFT, RIGHT, TOP
from flpgen.runtime.compiling import merged

_STRIPS, _WORD = 256, 64


def make_strips(edges: Floats) -> Indices:
    """Indexed [edge, strip, word]."""
    own, strip = (edges * _STRIPS).astype(np.intp).clip(0, _STRIPS - 1), np.arange(_STRIPS)[:, None]
    bits = np.zeros((4, _STRIPS, -(-len(edges) // _WORD) * _WORD), dtype=bool)
    for edge in range(4):
        bits[edge, :, : len(edges)] = own[:, edge] >= strip if edge & 1 else own[:, edge] <= strip
    return np.packbits(bits, axis=2, bitorder="little").view("<u8")


@merged
def _strip(at: float) -> int:
    return min(max(int(at * _STRIPS), 0), _STRIPS - 1)


@merged
def note_move(strips: Indices, box: int, old: Floats, new: Floats) -> None:
    word, bit = box // _WORD, np.uint64(1) << np.uint64(box % _WORD)
    for edge in range(4):
        one, other = _strip(old[edge]) + (edge & 1), _strip(new[edge]) + (edge & 1)
        for strip in range(min(one, other), max(one, other)):
            strips[edge, strip, word] ^= bit


@merged
def find(strips: Indices, left: float, right: float, bottom: float, top: float, found: Indices) -> int:
    """List all boxes that meet this rectangle, and some within a strip of it. Returns their number."""
    lefts, rights = strips[LEFT, _strip(right)], strips[RIGHT, _strip(left)]
    bottoms, tops = strips[BOTTOM, _strip(top)], strips[TOP, _strip(bottom)]
    count = 0
    for word in range(len(lefts)):
        bits = lefts[word] & rights[word] & bottoms[word] & tops[word]
        while bits:
            found[count] = _WORD * word + np.int64(trailing_zeros(bits))
            count += 1
            bits &= bits - np.uint64(1)
    return count
