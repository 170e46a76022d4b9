"""From cells to a proposed mapping, by the words of headings and the structure of tables. Nothing here reads a plant.

Start at `proposing`. `splitting` finds the tables, and `sorting` gives each its kind. From the ground up, they use
`language`, `job`, `grid`, `plant` and `pairs`. `layouts` proposes the mapping of a layout alone.
"""
