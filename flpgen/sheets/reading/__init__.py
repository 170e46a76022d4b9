"""From cells and a mapping to an instance or a layout, or to all their errors, with no guess and no language.

Start at `instances` or `layouts`. `cells` lays a mapping's table over its sheet, and the others read one part each.
"""
