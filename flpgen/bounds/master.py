"""The master problem: a linear program over the distances, and if asked the centres, under the cuts so far."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import clarabel
import numpy as np
from scipy import sparse

from flpgen.arrays import Floats, Indices
from flpgen.bounds.network import Network
from flpgen.exact.cones import solve_cones
from flpgen.formulations.found_cuts import SPREAD, SUBSET

#: A cut is tight if it adds this share to the bound.
_TIGHT = 1e-6
#: It is idle if it adds less than the first number, and is dropped after so many idle rounds. Spread cuts are long,
#: and cheap to find again.
_IDLE = {SUBSET: (_TIGHT, 4), SPREAD: (1e-4, 1)}
#: The work of a solve, and for each of its nonzeros.
_WORK, _WORK_PER_TERM = 1_000_000, 2500
#: More than the share by which rounding can have moved any sum here: it has room for a million terms.
ROUNDING = 1e-9
#: A Euclidean distance is at least its offset along each of so many directions, which is at most 2% short.
_DIRECTIONS = 16
#: A spread cut's weights, of which the largest is 1, are written with so many decimals.
_DECIMALS = 5


class Cut(NamedTuple):
    """In every layout, the distances of these of a master's pairs, times these weights, sum to at least `least`."""

    pairs: Indices
    weights: Floats
    least: float
    family: str = SUBSET

    def rounded(self) -> Cut:
        """As a file has it. Distances are never negative, so a larger weight only weakens a cut."""
        if self.family != SPREAD:
            return self
        is_round = self.weights == self.weights.round(_DECIMALS)
        above = np.ceil(self.weights * 10**_DECIMALS) / 10**_DECIMALS
        return self._replace(weights=np.where(is_round, self.weights, above))


def spread_cut(pairs: Indices, weights: Floats, least: float) -> Cut:
    """With the largest weight as 1."""
    used, top = weights > 0, weights.max()
    return Cut(pairs[used], weights[used] / top, float(least / top), SPREAD)


class Rows(NamedTuple):
    """`by_pair @ (distances - least) + by_centre @ (centres - low) >= demands`."""

    by_pair: sparse.csr_matrix
    by_centre: sparse.csr_matrix
    demands: Floats


class Master:
    """Its pairs are the network's flows."""

    def __init__(self, network: Network, is_over: Callable[[], bool]) -> None:
        self.network, self.is_over = network, is_over
        #: The pairs' ends, indexed [end, pair], their weights, and their least distances.
        self.ends, self.weights, self.least = network.ends, network.weights, network.least
        #: Each cut, with the number of rounds for which it has been idle.
        self._cuts: list[tuple[Cut, int]] = []
        self._aside: list[Cut] = []
        self._tight: list[Cut] = []
        #: The cost at the least distances, and what the cuts that were set aside add.
        self._base = network.pair_cost * (1 - ROUNDING)
        #: The flows that are also at least as long as their ends are apart, and those ends.
        self._tied: Indices = np.zeros(0, np.intp)
        self._centres = self._tied
        #: Which flows may still get cuts.
        self.is_open = np.ones(len(network.weights), dtype=bool)
        #: No layout costs less.
        self.bound = self._base
        #: The cheapest distances that the cuts allow.
        self.distances: Floats = network.least.copy()

    @property
    def tight_cuts(self) -> list[Cut]:
        return self._aside + self._tight

    def set_aside(self, flows: Indices, cuts: list[Cut]) -> None:
        """Keep these flows out of the program, and let their own cuts share their weights, once and for all."""
        self.is_open[flows] = False
        if cuts:
            rows = self._rows(cuts, self._tied[:0])
            alone = np.array([(self.weights[cut.pairs] / cut.weights).min() for cut in cuts])
            self._base += math.fsum(rows.demands * _dual_feasible(rows.by_pair, self.weights, alone)) * (1 - ROUNDING)
            self._aside += cuts
            self.bound = max(self.bound, self._base)

    def tie_to_centres(self, flows: Indices) -> None:
        """From now on, none of these flows is shorter than its ends are apart."""
        self._tied, self._centres = flows, np.unique(self.ends[:, flows])

    def add(self, new: list[Cut]) -> int:
        """Solve again with these cuts on open flows too. Returns the work."""
        listed = self._cuts + [(cut, 0) for cut in new]
        if not (listed or len(self._tied)):
            return 0
        rows = self._rows([cut for cut, _ in listed], self._tied)
        flows = np.unique(rows.by_pair.indices)
        if found := self._solve(rows._replace(by_pair=rows.by_pair[:, flows]), self.weights[flows]):
            self.distances = self.least.copy()
            self.distances[flows] += found[0]
            multipliers = _dual_feasible(rows.by_pair, self.weights, found[1])
            self.bound = max(self.bound, self._dual_bound(rows, multipliers))
            self._age_cuts(listed, (rows.demands * multipliers)[: len(listed)])
        return _WORK + _WORK_PER_TERM * (rows.by_pair.nnz + rows.by_centre.nnz)

    @property
    def _spans(self) -> Floats:
        """How far each centre's column can go."""
        return (self.network.high - self.network.low)[:, self._centres].ravel()

    def _dual_bound(self, rows: Rows, multipliers: Floats) -> float:
        """For multipliers that are not negative, and draw no more on any pair than its weight."""
        gains, spans = rows.demands * multipliers, self._spans
        # A centre's reduced cost can take it to the far end of its span.
        losses = (rows.by_centre.T @ multipliers).clip(min=0) * spans
        sizes = math.fsum(abs(gains)) + math.fsum((abs(rows.by_centre).T @ multipliers) * spans)
        return self._base + math.fsum(gains) - math.fsum(losses) - ROUNDING * sizes

    def _age_cuts(self, listed: list[tuple[Cut, int]], gains: Floats) -> None:
        self._cuts, self._tight = [], []
        for (cut, idle), gain in zip(listed, gains, strict=True):
            if gain >= _TIGHT * self.bound:
                self._tight.append(cut)
            least_share, patience = _IDLE[cut.family]
            if gain >= least_share * self.bound:
                self._cuts.append((cut, 0))
            elif idle < patience:
                self._cuts.append((cut, idle + 1))

    def _rows(self, cuts: list[Cut], tied: Indices) -> Rows:
        """A row for each cut, and then the rows that tie flows to centres."""
        by_centre, offsets = self._pieces(tied)
        pieces = np.resize(tied, len(offsets))
        columns = np.concatenate([*(cut.pairs for cut in cuts), pieces])
        rows = np.repeat(np.arange(len(cuts) + len(pieces)), [len(cut.pairs) for cut in cuts] + [1] * len(pieces))
        factors = np.concatenate([*(cut.weights for cut in cuts), np.ones(len(pieces))])
        by_pair = sparse.csr_matrix((factors, (rows, columns)), shape=(len(cuts) + len(pieces), len(self.weights)))
        least = np.array([cut.least for cut in cuts])
        least = np.append(least - ROUNDING * abs(least), offsets)
        by_centre = sparse.vstack([sparse.csr_matrix((len(cuts), by_centre.shape[1])), by_centre], format="csr")
        return Rows(by_pair, by_centre, least - by_pair @ self.least)

    def _pieces(self, flows: Indices) -> tuple[sparse.csr_matrix, Floats]:
        """For each direction and flow, the terms and the constant of `distance >= direction . (one end - other)`."""
        if not len(flows):
            return sparse.csr_matrix((0, 0)), np.zeros(0)
        directions = np.array([[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]])
        if self.network.euclidean:
            angles = np.arange(_DIRECTIONS) * (2 * math.pi / _DIRECTIONS)
            directions = np.round(np.array([np.cos(angles), np.sin(angles)]).T * (1 - 1e-8), 9)
        ends = self.network.ends[:, flows]
        signs, rows = np.repeat([-1.0, 1.0], len(flows)), np.tile(np.arange(len(flows)), 2)
        incidence = sparse.csr_matrix(
            (signs, (rows, self._centres.searchsorted(ends.ravel()))), shape=(len(flows), len(self._centres))
        )
        one, other = self.network.low[:, ends[0]], self.network.low[:, ends[1]]
        offsets = (directions[:, :, None] * (one - other)).sum(axis=1)
        offsets -= ROUNDING * (abs(one) + abs(other)).sum(axis=0)
        return sparse.kron(directions, incidence, format="csr"), offsets.ravel()

    def _solve(self, rows: Rows, weights: Floats) -> tuple[Floats, Floats] | None:
        """The distances beyond their least, and the rows' multipliers."""
        unit = float(rows.demands.max())
        if unit <= 0:
            return None
        spans = self._spans
        moves = np.flatnonzero(spans)
        matrix = sparse.hstack([rows.by_pair, rows.by_centre[:, moves]], format="csr")
        columns = sparse.identity(matrix.shape[1], format="csr")
        stacked = sparse.vstack([matrix, columns, -columns[len(weights) :]], format="csc")
        least = np.concatenate([rows.demands, np.zeros(matrix.shape[1]), -spans[moves]]) / unit
        costs = np.append(weights / weights.max(), np.zeros(len(moves)))
        # With the centres, the factorisation that Clarabel would choose takes three times as long.
        method = "qdldl" if len(self._tied) else "auto"
        found = solve_cones(costs, stacked, least, [clarabel.NonnegativeConeT(len(least))], self.is_over, method)
        if found is None:
            return None
        return unit * found.values[: len(weights)].clip(min=0), found.multipliers[: matrix.shape[0]] * weights.max()


def _dual_feasible(matrix: sparse.csr_matrix, weights: Floats, multipliers: Floats) -> Floats:
    """Lower the multipliers until the rows together draw no more on any flow than its weight.

    That makes the bound true whatever the solver returned.
    """
    multipliers = np.nan_to_num(multipliers, posinf=0.0).clip(min=0)
    overdrawn = ((matrix.T @ multipliers)[matrix.indices] / weights[matrix.indices]).clip(min=1)
    return multipliers / np.maximum.reduceat(overdrawn, matrix.indptr[:-1])
