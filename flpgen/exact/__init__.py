"""Proofs: a branch and bound on the geometry itself. docs/builtin.md gives the method.

Start at `problem`, and then `tree`. A whole `proof` is worked in `stages`, and each of those in `tasks`.
"""
