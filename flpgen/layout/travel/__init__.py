"""Travel: the shortest paths that flows take along the aisles, and the routes that stand for them in a picture.

Start at `measure`.
"""
