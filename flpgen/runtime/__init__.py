"""Compiling, threads, signals and clusters. Nothing here knows of floors or models.

Start at `steps`, which says how work is counted and paused, and at `compiling` for numba.
"""
