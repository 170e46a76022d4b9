"""The frozen, validated problem. Nothing here knows of files or models.

Start at `instance`. `parts`, `building` and `rules` have what one is given as, and `disjunctions` turns all of its
placement rules into one form. `clearance` has its gaps, and `units` a model file's scale.
"""
