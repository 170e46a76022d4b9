"""Legalisation: from a placement with overlaps and violated rules to a valid layout near it.

`legaliser` is guided local search (Voudouris and Tsang, 1999), with its `penalties` and `moves`. `repair` keeps the
boxes' relative positions, and solves for the best places under that `constraint_graph`, or as a `conic` program if
there are many. `packing` is bottom-left packing into maximal free rectangles.
"""
