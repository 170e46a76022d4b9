"""One way in which a layout is not valid."""

from __future__ import annotations

from typing import NamedTuple


class Violation(NamedTuple):
    """`kind` is floor, overlap, clearance, area, shape, position or cost; or one of a building's rules: outline,
    blocked, aisle, pillar, zone, wall, frontage, apart, adjacent or near. A rule to a place names one box.

    `amount` is a share for area, a ratio for an aspect limit, and otherwise in the instance's units.
    """

    kind: str
    boxes: tuple[str, ...]
    amount: float
    message: str
