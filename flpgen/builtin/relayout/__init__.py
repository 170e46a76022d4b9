"""Re-layout: the built-in solver for `--moves`, where all but a few boxes keep today's rectangles.

Start at `solver`. `problem` has the narrower problem in the tree's terms, and `incumbent` its best layout. `proof` is
a branch and bound over the sets of boxes that move, and `neighbourhoods` a large neighbourhood search over them.
docs/theory/branch-and-bound.md says why the bound is true.
"""
