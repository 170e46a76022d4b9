"""The master problem as a semidefinite program: a distance for every pair, under all cuts of negative type.

The bound does not rest on the conic solver. Its dual matrix only suggests one linear cut, which is true by itself, and
the bound is a sum of true cuts.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import clarabel
import numpy as np
from scipy import sparse

from flpgen.arrays import Floats
from flpgen.bounds.master import ROUNDING, Cut, Master, Rows
from flpgen.bounds.metric import negative_type_cone, negative_type_factors
from flpgen.bounds.network import Network
from flpgen.bounds.scs_process import Iterate, ScsProcess
from flpgen.exact.cones import solve_cones
from flpgen.formulations.found_cuts import METRIC, SUBSET

#: Up to so many nodes, Clarabel is done before SCS has started. Its work grows with their sixth power.
_MOST_FOR_CLARABEL = 15
#: SCS has so many iterations at first, so many more in each round, and so many at most.
_FIRST_ITERATIONS, _MORE_ITERATIONS, _MOST_ITERATIONS = 25, 3, 150
#: A cut is idle if it draws less than this share of a usual weight. It is then dropped, as it is cheap to find again.
#: But a subset cut, and any cut on up to so few nodes, stays for so many idle rounds.
_IDLE, _FEW_NODES, _PATIENCE = 1e-6, 30, 4
#: A pair has its greatest distance as a row if that is less than so many times its least. The row is looser by this
#: share of the usual distance, so that the program has an interior.
_NARROW, _INTERIOR = 2.0, 1e-5
#: The cut of negative type has weights of at most 1, with so many decimals.
_DECIMALS = 7
#: A solver's number beyond this is nonsense.
_HUGE = 1e12


class MetricMaster(Master):
    """Its pairs are the network's flows, and then the other pairs of `nodes`, which are the flows' ends.

    `usual` is a usual distance, which scales the program.
    """

    def __init__(self, network: Network, is_over: Callable[[], bool], usual: float) -> None:
        super().__init__(network, is_over)
        self.nodes, ends = np.unique(network.ends, return_inverse=True)
        count, ends = len(self.nodes), ends.reshape(2, -1)
        lacks_flow = np.triu(np.ones((count, count), dtype=bool), 1)
        lacks_flow[ends[0], ends[1]] = False
        others = np.array(np.nonzero(lacks_flow))
        #: The pairs' ends by their positions in `nodes`; and each pair's number, indexed by two such positions.
        self._positions = i, j = np.hstack([ends, others])
        self.numbers = np.zeros((count, count), np.intp)
        self.numbers[i, j] = self.numbers[j, i] = np.arange(len(i))
        self.ends = self.nodes[self._positions]
        self.weights = np.pad(network.weights, (0, others.shape[1]))
        least, self.greatest = network.distance_limits(self.ends)
        self.least = np.append(network.least, least[len(network.least) :])
        self.distances = self.least.copy()

        self.usual, self._usual_weight = usual, _root_mean_square(self.weights)
        self._scs = ScsProcess(is_over) if count > _MOST_FOR_CLARABEL else None
        #: The entries of the semidefinite matrix, in the solver's order.
        self._entries = np.triu_indices(count) if self._scs else np.tril_indices(count)
        self._cone = negative_type_cone(self.numbers, len(i), *self._entries)
        self._narrow = np.flatnonzero(self.greatest < _NARROW * least)
        #: The last iterate, without the rows of the cuts; and the multipliers of the cuts that were kept.
        self._last: Iterate | None = None
        self._kept: Floats = np.zeros(0)
        self._iterations = _FIRST_ITERATIONS
        #: Whether the last solve gave an answer.
        self.is_solved = False

    @property
    def cost(self) -> float:
        """That of the distances. It is no bound, but the bound nears it as the solver converges."""
        return self._base + float(self.weights @ (self.distances - self.least))

    def table(self) -> Floats:
        """The distances, indexed by two positions in `nodes`."""
        table = self.distances[self.numbers]
        np.fill_diagonal(table, 0)
        return table

    def close(self) -> None:
        if self._scs:
            self._scs.close()

    def add(self, new: list[Cut]) -> int:
        """Go on towards the optimum, with these cuts too. Returns the work."""
        # An iterate may still violate a cut that it has, so that one is found again.
        known = {_key(cut) for cut, _ in self._cuts}
        fresh = {key: cut for cut in map(Cut.rounded, new) if (key := _key(cut)) not in known}
        listed = self._cuts + [(cut, 0) for cut in fresh.values()]
        cuts = [cut for cut, _ in listed]
        rows = self._rows(cuts, self._tied)
        norms = np.sqrt(rows.by_pair.power(2) @ np.ones(len(self.weights)))
        found = self._iterate(rows, norms, len(cuts))
        self.is_solved = found is not None
        if found is not None:
            self.distances = self.least + self.usual * found.values[: len(self.least)].clip(min=0)
            scaled = found.multipliers[: len(norms)]
            scaled = np.where(scaled > _IDLE, scaled, 0.0)
            self._prove(cuts, rows, scaled * self._usual_weight / norms, self._dual_matrix(found.multipliers))
            idle = [0 if draws else before + 1 for (_, before), draws in zip(listed, scaled, strict=False)]
            kept = [k for k, cut in enumerate(cuts) if idle[k] <= self._patience(cut)]
            self._cuts, self._kept = [(cuts[k], idle[k]) for k in kept], scaled[kept]
            self._last = Iterate(found.values, found.multipliers[len(cuts) :], found.slacks[len(cuts) :])
        work = self._work(len(cuts), rows.by_pair.nnz + rows.by_centre.nnz)
        self._iterations = min(self._iterations + _MORE_ITERATIONS, _MOST_ITERATIONS)
        return work

    def _patience(self, cut: Cut) -> int:
        return _PATIENCE if cut.family == SUBSET or len(self.nodes) <= _FEW_NODES else 0

    def _prove(self, cuts: list[Cut], rows: Rows, multipliers: Floats, dual: Floats) -> None:
        """Raise the bound by these multipliers of the rows, and a cut that takes up what they leave of the weights."""
        exact = negative_type_factors(dual)[tuple(self._positions)]
        if self._scs:
            # At this size the triangles are summed into that cut. Hundreds of them beside it stall a file's dual
            # simplex method: on 20 boxes, HiGHS took up to 80 times as long.
            is_triangle = np.zeros(len(multipliers), dtype=bool)
            is_triangle[: len(cuts)] = [cut.family == METRIC for cut in cuts]
            exact += rows.by_pair.T @ (multipliers * is_triangle)
            multipliers = multipliers * ~is_triangle
        last, top = self._last_cut(exact, self.weights - rows.by_pair.T @ multipliers)
        gain = top * (last.least - last.weights @ self.least[last.pairs])
        # The cut leaves no reduced cost below zero but by rounding, which this pays for.
        sizes = (self.weights + abs(rows.by_pair).T @ multipliers) @ self.greatest
        bound = self._dual_bound(rows, multipliers) + gain - ROUNDING * sizes
        if bound > self.bound:
            self.bound = bound
            self._tight = [cut for cut, multiplier in zip(cuts, multipliers, strict=False) if multiplier]
            self._tight += [last] if len(last.pairs) else []

    def _last_cut(self, exact: Floats, left: Floats) -> tuple[Cut, float]:
        """A cut, and a multiplier with which it draws no more on any pair than is `left` of its weight.

        It starts as the sum of metric cuts whose weights are `exact`. Where a weight is then lowered, the right side
        pays for that at the pair's greatest distance; and where one is raised, it gains at the least. A pair without
        flow has all that is left, so that its column needs no limits in a file.
        """
        wanted = np.where(self.weights > 0, np.minimum(exact, left), left)
        top = float(abs(wanted).max()) or 1.0
        exact, weights = exact / top, np.floor(wanted / top * 10**_DECIMALS) / 10**_DECIMALS
        change = weights - exact
        least = change @ np.where(change > 0, self.least, self.greatest)
        least -= ROUNDING * (abs(exact) + abs(weights)) @ self.greatest
        return Cut(np.flatnonzero(weights), weights[weights != 0], float(least), METRIC), top

    def _dual_matrix(self, multipliers: Floats) -> Floats:
        """From the multipliers of the cone's rows, which come last."""
        (row, column), dual = self._entries, np.zeros(self.numbers.shape)
        dual[row, column] = dual[column, row] = multipliers[-len(row) :] * np.where(row == column, 2, math.sqrt(2))
        return dual * self._usual_weight

    def _iterate(self, rows: Rows, norms: Floats, cuts: int) -> Iterate | None:
        """The columns are the distances beyond their least, the vector u of the cone, and the centres."""
        pairs, free, spans = len(self.weights), len(self.nodes), self._spans
        moves = np.flatnonzero(spans)
        by_rows = sparse.hstack([rows.by_pair, sparse.csr_matrix((len(norms), free)), rows.by_centre[:, moves]])
        columns = sparse.identity(by_rows.shape[1], format="csr")
        cone = sparse.hstack([self._cone, sparse.csr_matrix((self._cone.shape[0], len(moves)))])
        blocks = [
            (sparse.diags(1 / norms) @ by_rows, rows.demands / norms),
            (columns[:pairs], np.zeros(pairs)),
            (-columns[self._narrow], (self.least - self.greatest)[self._narrow] - _INTERIOR * self.usual),
            (columns[pairs + free :], np.zeros(len(moves))),
            (-columns[pairs + free :], -spans[moves]),
            (cone, -(self._cone @ np.pad(self.least, (0, free)))),
        ]
        matrix = sparse.vstack([block for block, _ in blocks], format="csc")
        least = np.concatenate([side for _, side in blocks]) / self.usual
        costs = np.pad(self.weights / self._usual_weight, (0, free + len(moves)))
        if self._scs:
            found = self._scs.iterate(costs, matrix, least, free, self._start(matrix, least, cuts), self._iterations)
        else:
            cones = [clarabel.NonnegativeConeT(len(least) - cone.shape[0]), clarabel.PSDTriangleConeT(free)]
            exact = solve_cones(costs, matrix, least, cones, self.is_over)
            found = Iterate(exact.values, exact.multipliers, matrix @ exact.values - least) if exact else None
        return found if found and all((abs(part) < _HUGE).all() for part in found) else None

    def _start(self, matrix: sparse.csc_matrix, least: Floats, cuts: int) -> Iterate:
        if self._last is None:
            return Iterate(np.zeros(matrix.shape[1]), np.zeros(len(least)), np.zeros(len(least)))
        values, multipliers, slacks = self._last
        of_cuts = np.pad(self._kept, (0, cuts - len(self._kept)))
        cut_slacks = (matrix @ values - least)[:cuts].clip(min=0) * (of_cuts == 0)
        return Iterate(values, np.append(of_cuts, multipliers), np.append(cut_slacks, slacks))

    def _work(self, cuts: int, terms: int) -> int:
        """Fitted to the times of setting a solve up, factorising, and iterating."""
        nodes, pairs = len(self.nodes), len(self.weights)
        if not self._scs:
            return 5_000_000 + 2500 * terms + 10 * pairs**3
        iteration = 20_000 + 0.35 * nodes**3 + 160 * pairs + 6 * terms
        setting_up = 5_000_000 + 15_000 * cuts + 0.01 * cuts**3 + 25 * nodes**3 + 1500 * pairs + 400 * terms
        return int(setting_up + self._iterations * iteration)


def _key(cut: Cut) -> tuple[bytes, float]:
    return cut.pairs.tobytes(), cut.least


def _root_mean_square(values: Floats) -> float:
    return float(values.max() * np.sqrt(np.mean((values / values.max()) ** 2)))
