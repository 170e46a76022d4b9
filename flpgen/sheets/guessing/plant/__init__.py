"""The departments and the building. Start at `departments`; `boxes` makes each one from all the rows about it."""
