"""The note on an instance whose boxes may take any shape."""

from __future__ import annotations

from flpgen.errors import note
from flpgen.problem.instance import Instance


def note_free_shapes(instance: Instance) -> None:
    """Thin strips have the closest centres, which is rarely what a planner wants.

    Any shape rule, also a `max_aspect` of none, shows that the user has thought of it.
    """
    free = [box for box in instance.boxes if box.area is not None]
    if free and instance.max_aspect is None and all(box.max_aspect is box.min_side is None for box in free):
        note(
            "nothing limits the boxes' shapes, so they may come out as thin strips; "
            "--aspect 3 keeps each long side within three times the short one"
        )
