"""Local search on valid layouts, mostly by large neighbourhood search (Shaw, 1998).

`large_neighbourhood` takes a few boxes out and puts them back by branch and bound, within one of the `windows` if there
are many. `trimming` shrinks the boxes that are larger than they need be. `reheating` anneals by `swaps` of equal
boxes, or by `insertions` in a single row.
"""
