"""Lower bounds by the cutting-plane method, on a relaxation over the distances between boxes.

`master` is the relaxation. `spread_loop` and `subset_loop` are the cutting-plane loops of the two families of cuts.
`separation` finds violated spread cuts, whose formulas are in `spread`, and `subset` separates a subset cut by branch
and bound. docs/cuts.md has the proofs.
"""
