"""The memory of one tree search: a basis for each open node, and the counts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices, Records
from flpgen.exact.problem import Problem
from flpgen.exact.rows import CONSTRAINT_TYPE, OWN_CONSTRAINTS, PIECE_TYPE, ROW_TYPE, Basis, Workspace
from flpgen.problem.disjunctions import MOST_CONSTRAINTS
from flpgen.runtime.compiling import inlined, inner

NODE = np.dtype(
    [
        ("objective", "f8"),
        # Where its constraints end.
        ("constraints", "i8"),
        # The branch that made the node: where its constraints begin, which child it is, and of which boxes or
        # disjunction.
        ("parent_constraints", "i8"),
        ("child", "i8"),
        ("box", "i8"),
        ("other", "i8"),
        ("symmetry", "i8"),
        ("steps", "i8"),
        ("solved", "?"),
        ("exact", "?"),
        ("restarted", "?"),
    ],
    align=True,
)
COUNTERS = np.dtype(
    [
        # The number of open nodes, of nodes made, and the work done, in about nanoseconds.
        ("open", "i8"),
        ("nodes", "i8"),
        ("work", "i8"),
        # Where the latest children begin on the stack, and how many of them, at its top, are yet to be solved.
        ("eldest", "i8"),
        ("unsolved", "i8"),
        # The least that any closed node proved.
        ("bound", "f8"),
        # The program's columns, those with the obstacles' too, and its flows.
        ("size", "i8"),
        ("solid_size", "i8"),
        ("flows", "i8"),
        # The boxes before this one cannot overlap.
        ("settled", "i8"),
        ("least_cost", "f8"),
        ("mean_weight", "f8"),
        ("perturbation", "f8"),
        ("next_flow", "i8"),
    ]
)
#: The most constraints that a branch on two boxes adds.
BRANCH_CONSTRAINTS = 3
#: A dive leaves up to three open nodes for each such branch, and takes up to about this many branches for each box.
_BRANCHES_PER_BOX = 8


class State(NamedTuple):
    """The arrays from `nodes` to `spare` are those of a `Basis`, with one more index for the slot."""

    workspace: Workspace
    #: The slots of the open nodes, with the next to visit last, and then the free slots.
    stack: Indices
    nodes: Records
    x: Floats
    rows: Records
    y: Floats
    inverse: Floats
    key: Records
    spare: Floats
    #: The edges of the last layout found.
    found: Floats


def dive_slots(problem: Problem) -> int:
    """The open nodes that a dive to a layout may leave. If it needs more, its bound is only the weaker."""
    siblings = problem.disjunctions["end"] - problem.disjunctions["first"] - 1
    on_disjunctions = int(np.sort(siblings)[::-1][: _BRANCHES_PER_BOX * len(problem.boxes)].sum())
    return 3 * _BRANCHES_PER_BOX * len(problem.boxes) + 3 * problem.obstacles + on_disjunctions + 8


def path_constraints(problem: Problem) -> int:
    """The most constraints that the branches down to a node may add."""
    boxes = len(problem.boxes)
    return BRANCH_CONSTRAINTS * boxes * (boxes + problem.obstacles) + MOST_CONSTRAINTS * len(problem.disjunctions)


def allocate_tree(problem: Problem) -> State:
    """Room for a search of the problem's whole tree."""
    boxes, constraints = len(problem.boxes), path_constraints(problem)
    return allocate(boxes, boxes + len(problem.fixed), len(problem.flows), constraints, dive_slots(problem))


def slot_bytes(boxes: int, flows: int) -> int:
    """About what an open node takes."""
    return 8 * (4 * boxes) ** 2 + 192 * boxes + 24 * flows + NODE.itemsize


def allocate(boxes: int, total: int, flows: int, constraints: int, slots: int) -> State:
    """Room for problems of up to `boxes` movable boxes among `total`, and `constraints` constraints along a path."""
    size = 4 * boxes
    workspace = Workspace(
        constraints=np.zeros(OWN_CONSTRAINTS * boxes + constraints + MOST_CONSTRAINTS, CONSTRAINT_TYPE),
        counters=np.zeros(1, COUNTERS),
        entering=np.zeros(1, ROW_TYPE),
        columns=np.zeros(8, np.uint32),
        coefficients=np.zeros(8),
        alpha=np.zeros(size),
        gradient=np.zeros(size),
        by_flow=np.zeros(flows),
        centres=np.zeros((total, 2)),
        touched=np.zeros(size + 1, np.uint32),
    )
    return State(
        workspace=workspace,
        stack=np.arange(slots),
        nodes=np.zeros(slots, NODE),
        x=np.zeros((slots, 4 * total + 1)),
        rows=np.zeros((slots, size), ROW_TYPE),
        y=np.zeros((slots, size)),
        inverse=np.zeros((slots, size, size)),
        key=np.zeros((slots, flows), PIECE_TYPE),
        spare=np.zeros((slots, flows)),
        found=np.zeros((total, 4)),
    )


@inlined
def basis_at(state: State, slot: int) -> Basis:
    return Basis(
        state.nodes[slot],
        state.x[slot],
        state.rows[slot],
        state.y[slot],
        state.inverse[slot],
        state.key[slot],
        state.spare[slot],
    )


@inner
def copy_slot(state: State, source: int, target: int) -> None:
    counters = state.workspace.counters[0]
    state.nodes[target] = state.nodes[source]
    _copy(state.x[source], state.x[target], counters.solid_size)
    _copy(state.y[source], state.y[target], counters.size)
    _copy(state.spare[source], state.spare[target], counters.flows)
    for k in range(counters.size):
        state.rows[target, k] = state.rows[source, k]
        _copy(state.inverse[source, k], state.inverse[target, k], counters.size)
    for flow in range(counters.flows):
        state.key[target, flow] = state.key[source, flow]
    counters.work += (counters.size * counters.size + counters.solid_size) // 4


@inner
def _copy(source: Floats, target: Floats, count: int) -> None:
    """A plain loop, as assigning to a slice would allocate."""
    for k in range(count):
        target[k] = source[k]
