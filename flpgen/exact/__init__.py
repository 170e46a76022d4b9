"""Disjunctive branch and bound on the geometry, with a linear program at each node and safe bounds.

Start at `problem`, and then `tree`, the depth-first search. `branching` picks the disjunction, `simplex` is the dual
simplex method over the node's `rows`, and `certificates` makes its bounds safe (Neumaier and Shcherbina, 2004).
`proof` is the pool of open nodes, which is searched by iterative deepening on the cost, in `stages` and `tasks`.
"""
