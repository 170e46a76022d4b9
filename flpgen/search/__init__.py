"""Primal heuristics, which find good layouts and prove nothing. There is a package for each method.

`global_placement/` and `slicing/` arrange the boxes roughly, `legalisation/` makes that a valid layout, and
`annealing/` and `local_search/` lower its cost. Start at `searcher`, which combines them for `solve`, and for the MIP
`starts` of model files. `conflicts` finds small infeasible subsets of the boxes and rules.
"""
