"""Slicing floorplans: simulated annealing over slicing trees in postfix form, after Wong and Liu (1986).

A slicing tree shares a rectangle out exactly, which suits full floors. Start at `floorplan`. `trees` has the
representation and its moves, `annealing` searches over trees, and `bisection` builds one from an order of the boxes.
"""
