"""Lower bounds by the cutting-plane method, on linear and semidefinite relaxations over the distances between boxes.

Start at `spread_loop`. It runs `metric_loop` on the semidefinite `metric_master`, or `path_loop` on the linear
`master`. Both have their cut separation in `separation`, and their formulas in `spread` and `metric`. `subset_loop`
adds cuts that `subset` separates by branch and bound, and `spectral` is an eigenvalue bound for many boxes.
docs/theory/spread-and-subset-cuts.md has the proofs.
"""
