"""Outside solvers: running one on a written file, reading solution files, and judging what they say.

Start at `run` or `command` for the first, `solution_files` for the second, and `verdicts` for the third.
"""
