"""What a heading, title or cell means. Start at `keys`, the one table of what a column can be."""
