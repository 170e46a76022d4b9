"""A table of any kind: its header, columns, remarks and totals, and its entry in the mapping."""
