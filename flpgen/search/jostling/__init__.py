"""Annealing the boxes' own places, for many boxes: they overlap at first, and harden as they cool.

A move takes the same time at any size. Start at `rounds`.
"""
