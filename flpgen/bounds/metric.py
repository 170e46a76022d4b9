"""Metric cuts, which the distances between any points of the plane obey.

    triangle:       D_ik + D_kj - D_ij               >= 0
    negative type:  sum over pairs of -b_i b_j D_ij  >= 0    for any numbers b that sum to 0

docs/theory/spread-and-subset-cuts.md has the proof.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from flpgen.arrays import Floats, Indices

#: The numbers b are whole, and about this large at most, so that the sums of their products are exact.
_WHOLE = 2.0**20


def negative_type_cone(numbers: Indices, pairs: int, row: Indices, column: Indices) -> sparse.csr_matrix:
    """These entries of the matrix `u_i + u_j - D_ij`, in terms of the pairs' distances and then of a free vector u.

    Some u makes it semidefinite just if all cuts of negative type hold. `numbers[i, j]` is a pair's column. Entries off
    the diagonal are scaled by the root of 2, as conic solvers take them.
    """
    entries, is_off = np.arange(len(row)), row != column
    scale = np.where(is_off, math.sqrt(2), 1.0)
    rows = np.concatenate([entries, entries, entries[is_off]])
    columns = np.concatenate([pairs + row, pairs + column, numbers[row, column][is_off]])
    factors = np.concatenate([scale, scale, -scale[is_off]])
    return sparse.csr_matrix((factors, (rows, columns)), shape=(len(row), pairs + len(numbers)))


def negative_type_factors(dual: Floats) -> Floats:
    """The factors, indexed [i, j], of a sum of cuts of negative type: one for each eigenvector of a symmetric matrix.

    The sum is a true cut whatever the matrix. If that is semidefinite, and its rows sum to 0, it is about `-dual`.
    """
    values, vectors = np.linalg.eigh(dual)
    b = vectors * np.sqrt(values.clip(min=0))
    b -= b.mean(axis=0)
    unit = (float(abs(b).max()) or 1.0) / _WHOLE
    b = np.round(b / unit)
    b[0] -= b.sum(axis=0)
    return -(b @ b.T) * unit**2
