"""The built-in solver: branch and bound, primal heuristics and cutting planes, run side by side on threads.

Start at `solver`, and then `run`. `time_shares` divides the time among the methods, `checkpoint` saves and resumes a
run, and `cluster` runs the branch and bound on Dask. `single_row` proves a row by dynamic programming.
`infeasibility` and `likely_causes` say why there is no layout. `relayout/` solves under a limit on the moves.
The methods themselves are in `exact/`, `search/` and `bounds/`.
"""
