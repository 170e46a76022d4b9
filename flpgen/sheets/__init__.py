"""Spreadsheets. A mapping says which cells hold what; `reading` obeys one, and `guessing` proposes one.

Start at `opening`, which takes every sheet through both. `mapping` and `keys` are the format between them, and
`account` tells the user what came of it.
"""
