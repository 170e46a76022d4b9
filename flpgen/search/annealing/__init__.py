"""Simulated annealing on the boxes' coordinates, with overlaps as penalties, for instances of many boxes.

Start at `annealer`. `schedule` has the temperatures and penalty weights, `moves` the Metropolis steps, and `state` the
objective. With the `spatial_index`, a move takes the same time at any size. `slicing/` anneals over trees instead.
"""
