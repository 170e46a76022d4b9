"""Running one part of the built-in solver alone."""

import math
import sys
from contextlib import closing

import numpy as np

import flpgen
from flpgen.bounds.network import Network
from flpgen.bounds.spread_loop import SpreadLoop
from flpgen.bounds.subset_loop import SubsetLoop
from flpgen.exact import tree
from flpgen.exact.problem import cost
from flpgen.exact.rows import CONSTRAINT_TYPE
from flpgen.exact.scaling import Scaled
from flpgen.exact.state import allocate
from flpgen.runtime.steps import finish


def search(instance, spoil=lambda state: None, slots=200, cutoff=math.inf):
    """The tree's least cost and its bound, with a chance to spoil its state after every few steps."""
    scaled = Scaled(instance)
    problem, boxes, cutoff = scaled.problem, len(scaled.problem.boxes), cutoff / scaled.cost
    state = allocate(boxes, len(scaled.order), len(problem.flows), 300, slots)
    tree.set_root(problem, state, np.zeros(0, CONSTRAINT_TYPE), 0, problem.symmetry)
    while (outcome := tree.explore(problem, state, cutoff, 3000, sys.maxsize)) != tree.FINISHED:
        if outcome == tree.FOUND and np.isfinite(state.found).all():
            layout = scaled.layout(state.found)
            if flpgen.check(instance, layout, area_tol=1e-6).valid:
                cutoff = min(cutoff, cost(problem, state.found))
        spoil(state)
    return cutoff * scaled.cost, state.workspace.counters[0]["bound"] * scaled.cost


def master_bound(instance, size, spread=False):
    """From subset cuts of up to `size` boxes, and if asked spread cuts."""
    scaled, network = Scaled(instance), Network(instance)
    with closing(SpreadLoop(network, 0.0, lambda: False)) as spread_loop:
        if spread:
            finish(spread_loop.start())
            finish(spread_loop.steps())
        master = spread_loop.master
        finish(SubsetLoop(scaled.relaxed(network.slack), master, size, spread_loop if spread else None).steps())
    return master.bound * scaled.cost
