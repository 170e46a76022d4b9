"""From files to instances, with one module a format. Nothing here knows of models.

Start at `reading`, which recognises a file. Every reader fills in a `problem.draft`, as `sheets` does.
"""
