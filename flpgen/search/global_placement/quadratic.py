"""Quadratic placement, which minimises flow times squared distance, and the lowest eigenvectors of its Laplacian.

Both come from conjugate gradients, whose time is bounded. A factor of the matrix could fill in for minutes.
"""

from __future__ import annotations

from functools import partial
from itertools import count

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import cg

from flpgen.arrays import Floats, Indices
from flpgen.exact.problem import Problem, centres_of
from flpgen.runtime.steps import Steps
from flpgen.search.global_placement.force_directed import pin_centres

#: The eigenvectors that are found. On a floor up to about as many times as long as wide, one of them runs across it.
EIGENVECTORS = 6
#: A group of fewer boxes gets none, as annealing soon orders it.
_LEAST_GROUP = 16
#: The rounds of inverse iteration.
_ROUNDS = 6
#: A solve ends at this share of its first residual, or after so many iterations.
_RESIDUAL, _MOST_ITERATIONS = 1e-3, 300
#: The regularisation: the weight that ties a box to a place of last resort, as a share of all its flows.
_SLACK = 1e-6
#: The work of an iteration in Python, and for each entry of the matrix.
_ITERATING, _PER_ENTRY = 20_000, 2


class QuadraticPlacement:
    """The anchors are the pinned and fixed boxes, and the terminals. Flows between the others join them in groups."""

    def __init__(self, problem: Problem) -> None:
        boxes, flows = len(problem.boxes), problem.flows
        anchors = np.vstack([pin_centres(problem), centres_of(problem.fixed)])
        is_free = np.append(~problem.boxes["pinned"], np.zeros(len(problem.fixed), dtype=bool)).astype(float)
        weights = sparse.csr_matrix((flows["weight"], (flows["first"], flows["second"])), shape=(len(anchors),) * 2)
        weights = (sparse.diags(is_free) @ (weights + weights.T))[:boxes]
        among = (weights @ sparse.diags(is_free))[:, :boxes].tocsr()
        among.eliminate_zeros()
        self._degree = among @ np.ones(boxes)
        self._laplacian = sparse.diags(self._degree) - among
        #: Each box's flow to the anchors, and their force on it if it were at the origin.
        self._anchor_weight, self._anchor_force = weights @ (1 - is_free), weights @ (anchors * (1 - is_free[:, None]))
        #: Each box's group.
        self.groups: Indices = connected_components(among, directed=False)[1]

    def optimum(self, otherwise: Floats) -> Steps[Floats]:
        """The best centres. A group with no anchor is at its boxes' place `otherwise`."""
        slack = _SLACK * (self._degree + self._anchor_weight)
        slack[slack == 0] = 1.0
        matrix = self._laplacian + sparse.diags(self._anchor_weight + slack)
        lacking = self._anchor_force + slack[:, None] * otherwise - matrix @ otherwise
        return otherwise + (yield from _solved(matrix, lacking))

    def eigenvectors(self, rng: np.random.Generator) -> Steps[Floats]:
        """Each group's eigenvectors, lowest first, indexed [box, eigenvector].

        The Laplacian is normalised by the boxes' flows. By their areas, each of the lowest eigenvectors would move only
        one large box with little flow.
        """
        sizes = np.bincount(self.groups)
        members = [np.flatnonzero(self.groups == group) for group in np.flatnonzero(sizes >= _LEAST_GROUP)]
        mass = np.where(self._degree > 0, self._degree, 1.0)
        # A square of n boxes has its lowest eigenvalue at a few times 1 / n, so this shift slows nothing.
        shifted = self._laplacian + sparse.diags(mass / sizes[self.groups])
        eigenvectors: Floats = np.zeros((len(mass), EIGENVECTORS))
        for boxes in members:
            eigenvectors[boxes] = rng.normal(size=(len(boxes), EIGENVECTORS)) / np.sqrt(mass[boxes, None])
        for _ in range(_ROUNDS if members else 0):
            eigenvectors = yield from _solved(shifted, mass[:, None] * eigenvectors)
            stretched = self._laplacian @ eigenvectors
            for boxes in members:
                eigenvectors[boxes] = _rayleigh_ritz(eigenvectors[boxes], stretched[boxes], mass[boxes])
        return eigenvectors


def _rayleigh_ritz(eigenvectors: Floats, stretched: Floats, mass: Floats) -> Floats:
    """For one group. The constant eigenvector, which moves it as a whole, is left out."""
    eigenvectors = eigenvectors - np.average(eigenvectors, axis=0, weights=mass)
    norms, turn = np.linalg.eigh(eigenvectors.T @ (mass[:, None] * eigenvectors))
    unit = turn / np.sqrt(norms.clip(min=norms.max() * np.finfo(float).eps))
    return eigenvectors @ unit @ np.linalg.eigh(unit.T @ eigenvectors.T @ stretched @ unit)[1]


def _solved(matrix: sparse.csr_matrix, sides: Floats) -> Steps[Floats]:
    """About the solution for each column of right sides."""
    # With a unit diagonal, light flows count as much in the residual as heavy ones.
    scale = 1 / np.sqrt(matrix.diagonal())
    scaled, columns = (sparse.diags(scale) @ matrix @ sparse.diags(scale)).tocsr(), []
    for side in sides.T:
        calls = count(1)
        solution, _ = cg(scaled, scale * side, rtol=_RESIDUAL, maxiter=_MOST_ITERATIONS, callback=partial(next, calls))
        columns.append(scale * solution)
        yield next(calls) * (_ITERATING + _PER_ENTRY * scaled.nnz)
    return np.stack(columns, axis=1)
