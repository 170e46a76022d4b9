"""The best layout for given relative positions, with exact areas.

That is a convex problem. A primal-dual interior-point method (Mehrotra's) solves a whole batch of them
in step, which needs no solver. The unknowns are the boxes' edges and one `overlap` by which every wall
and separation may give way at a price, so an impossible arrangement still gets a score.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices, Mask
from flpgen.layout.problem import Problem
from flpgen.layout.relations import ABOVE, LEFT, RIGHT

_MOST_STEPS = 80


class Polished(NamedTuple):
    """For each candidate: its cost plus the price of its overlap, that overlap, and its geometry."""

    score: Floats
    overlap: Floats
    centres: Floats
    sides: Floats


def polish(
    problem: Problem, relations: Indices, lying: Mask, price: float, gap: float, cutoff: float = np.inf
) -> Polished:
    """Solve each candidate to within `gap`; one that cannot beat `cutoff` is dropped with an infinite score."""
    batch = _Batch(problem, relations, lying, price)
    count, n = len(relations), problem.n
    score, best, alive = np.full(count, np.inf), batch.x.copy(), np.arange(count)
    least_error = np.full(count, np.inf)
    with np.errstate(all="ignore"):
        for step in range(_MOST_STEPS):
            objective, duality_gap, residual = batch.state()
            error = duality_gap + price * residual
            better = error < least_error[alive]
            which = alive[better]
            score[which], best[which], least_error[which] = objective[better], batch.x[better], error[better]
            hopeless = (objective - 1.5 * duality_gap > cutoff) & (step >= 3)
            score[alive[hopeless]] = np.inf
            going = (error > gap) & (duality_gap > 1e-4 * gap) & ~hopeless
            if not going.any():
                break
            if not going.all():
                alive = alive[going]
                batch.keep(going)
            try:
                batch.step()
            except np.linalg.LinAlgError:
                break
    edges = best[:, : 4 * n].reshape(count, 2, 2, n)
    return Polished(score, best[:, 4 * n], edges.mean(axis=2), edges[:, :, 1] - edges[:, :, 0])


def _scatter(where: Indices, values: Floats, size: int) -> Floats:
    """For each candidate, add its values up by position."""
    count = len(values)
    flat = (where + size * np.arange(count)[:, None]).ravel()
    return np.bincount(flat, values.ravel(), count * size).reshape(count, size).astype(float, copy=False)


class _Batch:
    """`x` holds the edges as [axis, low or high, box], then the overlap, then a constant zero.

    The rows, with slacks `s` and multipliers `y`, come in four groups: `x[a] - x[b] - gives * overlap <=
    rhs`; `sqrt(area) <= sqrt(w h)`; `offset <= d`; and `-offset <= d`, for the centres of each flow.
    """

    def __init__(self, problem: Problem, relations: Indices, lying: Mask, price: float) -> None:
        count, n = len(relations), problem.n
        self.n, self.price, self.size = n, price, 4 * n + 2
        self.first = np.concatenate([problem.first, problem.first + n])
        self.second = np.concatenate([problem.second, problem.second + n])
        self.weights, self.roots = np.tile(problem.weights, 2), np.sqrt(problem.areas)
        lb, ub = problem.bounds(lying)
        self._linear_rows(problem, relations, lb, ub)
        rows, flows = self.a.shape[1], len(self.weights)
        self.groups = np.cumsum([rows, n, flows]).tolist()

        sides = 1.1 * np.maximum(lb, self.roots)
        self.x = np.zeros((count, self.size))
        self.x[:, : 4 * n] = np.stack([problem.floor - sides, problem.floor + sides], axis=2).reshape(count, -1) / 2
        self.x[:, 4 * n] = 1.0 + sides.max()
        self.d = np.full((count, flows), 1.0)
        self.s = -self._rows()
        self.y = price / rows / self.s.clip(min=0.1)
        self.y[:, rows + n :] = np.tile(self.weights / 2, 2) + 0.1 / rows

    def _linear_rows(self, problem: Problem, relations: Indices, lb: Floats, ub: Floats) -> None:
        count, n, zero = len(relations), self.n, self.size - 1
        i, j = np.triu_indices(n, 1)
        relation = relations[:, i, j]
        axis, swapped = np.where((relation == LEFT) | (relation == RIGHT), 0, 2 * n), relation >= ABOVE
        low = np.concatenate([np.arange(n), 2 * n + np.arange(n)])
        pinned, corners = np.tile(problem.instance.pinned, 2), problem.corners.ravel()
        far = np.minimum(problem.floor, np.where(problem.instance.pinned, problem.corners + ub, np.inf))
        groups: list[tuple[Any, ...]] = [
            (axis + n + np.where(swapped, j, i), axis + np.where(swapped, i, j), 1.0, 0.0),
            (zero, low, 1.0, -corners),
            (low + n, zero, 1.0, far.reshape(count, -1)),
            (low[pinned], zero, 1.0, corners[pinned]),
            (low, low + n, 0.0, -lb.reshape(count, -1)),
            (zero, zero, 1.0, np.zeros(1)),
        ]
        spread = [np.broadcast_arrays(*group, np.empty((count, 1))) for group in groups]
        self.a, self.b, self.gives, self.rhs = (np.hstack([group[k] for group in spread]) for k in range(4))

    def keep(self, which: Mask) -> None:
        for name in ("a", "b", "gives", "rhs", "x", "d", "s", "y", "residual"):
            setattr(self, name, getattr(self, name)[which])

    def _differences(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """The linear rows' left sides, the boxes' sides, and the offsets between centres."""
        count, n = len(x), self.n
        base = self.size * np.arange(count)[:, None]
        linear = x.take(self.a + base) - x.take(self.b + base) - self.gives * x[:, [4 * n]]
        edges = x[:, : 4 * n].reshape(count, 2, 2, n)
        centres = ((edges[:, :, 0] + edges[:, :, 1]) / 2).reshape(count, -1)
        return linear, edges[:, :, 1] - edges[:, :, 0], centres[:, self.first] - centres[:, self.second]

    def _rows(self) -> Floats:
        linear, sides, offset = self._differences(self.x)
        return np.hstack(
            [linear - self.rhs, self.roots - np.sqrt(sides.prod(axis=1)), offset - self.d, -offset - self.d]
        )

    def state(self) -> tuple[Floats, Floats, Floats]:
        """The objective, the duality gap, and the most by which a row is broken."""
        rows = self._rows()
        self.residual = rows + self.s
        objective = self.d @ self.weights + self.price * self.x[:, 4 * self.n]
        return objective, (self.s * self.y).sum(axis=1), rows.max(axis=1).clip(min=0)

    def _transposed(self, linear: Floats) -> Floats:
        total = _scatter(self.a, linear, self.size) - _scatter(self.b, linear, self.size)
        total[:, 4 * self.n] = -(linear * self.gives).sum(axis=1)
        return total

    def _hessian(self, linear: Floats, area: Floats, offset: Floats, sides: Floats, slope: Floats) -> Floats:
        count, n, size = len(linear), self.n, self.size
        matrix = _laplacian(self.a, self.b, linear, size)
        across = -self._transposed(linear * self.gives)
        matrix[:, 4 * n, :] = matrix[:, :, 4 * n] = across
        pulls = _laplacian(self.first, self.second, offset / 4, 2 * n)
        for axis in range(2):
            block, edges = slice(axis * n, (axis + 1) * n), slice(2 * axis * n, 2 * (axis + 1) * n)
            matrix[:, edges, edges] += np.tile(pulls[:, block, block], (1, 2, 2))
        bend = self.y[:, self.groups[0] : self.groups[1]] * np.sqrt(sides.prod(axis=1)) / 4
        along, turn = _on_edges(slope), _on_edges(np.array([[1.0], [-1.0]]) / sides)
        own = np.arange(4 * n).reshape(4, n)
        blocks = area[:, None, None] * along[:, None] * along[:, :, None]
        matrix[:, own[:, None], own] += blocks + bend[:, None, None] * turn[:, None] * turn[:, :, None]
        # A layout that touches no wall can slide freely; the tiny excess keeps the matrix regular.
        matrix.reshape(count, -1)[:, :: size + 1] *= 1 + 1e-14
        return matrix[:, :-1, :-1]

    def step(self) -> None:
        count, n, s, y = len(self.x), self.n, self.s, self.y
        sides = self._differences(self.x)[1]
        slope = -np.sqrt(sides[:, ::-1] / sides) / 2
        scale = y / s
        linear, area, up, down = np.split(scale, self.groups, axis=1)
        both, tilt = up + down, up - down
        matrix = self._hessian(linear, area, 4 * up * down / both, sides, slope)

        def direction(target: Floats | float) -> tuple[Floats, Floats, Floats, Floats]:
            """Newton's step towards `s y = target`, with the distances eliminated."""
            u = (target + y * self.residual) / s
            u_linear, u_area, u_up, u_down = np.split(u, self.groups, axis=1)
            spare = u_up + u_down - self.weights
            pull = (u_up - u_down - tilt * spare / both) / 2
            on_centres = _scatter(self.first, pull, 2 * n) - _scatter(self.second, pull, 2 * n)
            gradient = self._transposed(u_linear)
            gradient[:, 4 * n] += self.price
            on_edges = _on_edges(slope * u_area[:, None]) + np.repeat(on_centres.reshape(count, 2, n), 2, axis=1)
            gradient[:, : 4 * n] += on_edges.reshape(count, -1)
            dx = np.zeros_like(self.x)
            dx[:, :-1] = np.linalg.solve(matrix, -gradient[:, :-1, None])[:, :, 0]
            moved, grown, offset = self._differences(dx)
            dd = (spare + tilt * offset) / both
            change = np.hstack([moved, (slope * grown).sum(axis=1), offset - dd, -offset - dd])
            return dx, dd, -self.residual - change, u - y + scale * change

        def reach(value: Floats, change: Floats, share: float) -> Floats:
            return np.asarray(share / (-change / value).max(axis=1, keepdims=True).clip(min=share))

        _, _, ds, dy = direction(0.0)
        mean = (s * y).mean(axis=1, keepdims=True)
        ahead = ((s + reach(s, ds, 1) * ds) * (y + reach(y, dy, 1) * dy)).mean(axis=1, keepdims=True)
        dx, dd, ds, dy = direction(mean * ((ahead / mean) ** 2).clip(0.01, 1) - ds * dy)
        primal = reach(s, ds, 0.98)
        self.x, self.d, self.s = self.x + primal * dx, self.d + primal * dd, s + primal * ds
        self.y = y + reach(y, dy, 0.98) * dy


def _on_edges(on_sides: Floats) -> Floats:
    """A derivative by the sides [axis, box], as one by the four edges."""
    return np.asarray(np.repeat(on_sides, 2, axis=1) * np.array([[-1.0], [1.0], [-1.0], [1.0]]))


def _laplacian(a: Indices, b: Indices, weights: Floats, size: int) -> Floats:
    """The second derivative of `sum(weights * (x[a] - x[b])^2) / 2`."""
    half = _scatter(a * size + b, -weights, size * size).reshape(-1, size, size)
    matrix: Floats = half + half.transpose(0, 2, 1)
    matrix.reshape(len(matrix), -1)[:, :: size + 1] -= matrix.sum(axis=2)
    return matrix
