"""The kinds of table in a mapping, and the keys that their columns can have."""

from __future__ import annotations

from collections.abc import Collection

#: As a kind or a key: left out on purpose.
IGNORE = "ignore"
SIDES = ("length", "width", "depth", "height")
FLOOR_SIDES = tuple(f"floor_{side}" for side in SIDES)
LIMITS = ("x_min", "x_max", "y_min", "y_max")
POSITION = ("x", "y", "centre_x", "centre_y")
STATUS = ("fixed", "movable")
#: What a row can demand of one box, and of its neighbours.
BOX_RULES = ("max_aspect", "min_aspect", "min_side", "rotate", "wall", "zone", *LIMITS, "frontage", "spans_pillars")
NEIGHBOURS = ("next_to", "contact", "apart_from", "gap", "near", "max_gap")
#: Those of them whose cells name the neighbours.
NAMING = ("next_to", "apart_from", "near")
#: What a `type` can make of a row, and the kind of table whose rows are that without one.
TYPES = {"gate": "gates", "obstacle": "obstacles", "aisle": "aisles", "pillar": "pillars"}
#: Stored mappings read these words as no type, so outside their own kinds they count only if `values` gives them.
SPELT_TYPES = ("aisle", "pillar")
_PLACE = (*POSITION, *SIDES, *LIMITS)
_ABOUT_A_BOX = (*POSITION, *SIDES, *STATUS, *BOX_RULES, *NEIGHBOURS)

KINDS = {
    "departments": ("name", "id", "type", "area", "area_each", "count", "copies", *_ABOUT_A_BOX),
    "trips": ("from", "to", "flow", "cost", "load", "closeness", "rule", "gap", "max_gap", "contact", "product"),
    "chart": ("from", "flow", "cost", "closeness", "rule", "gap"),
    "routings": ("product", "route", "stop", "step", "flow", "cost", "load"),
    "rules": ("name", *_ABOUT_A_BOX, "from", "to", "rule"),
    "gates": ("name", "gate", "type", *_PLACE),
    "obstacles": ("name", "obstacle", "type", *_PLACE),
    "aisles": ("name", "type", *_PLACE),
    "pillars": ("name", "type", *_PLACE),
    "zones": ("name", "zone", *_PLACE),
    "outline": ("name", "corner", "x", "y"),
    "building": ("floor", *FLOOR_SIDES, "aisle", "frontage", "max_aspect", "unit", "distance", "title", "source"),
    "layout": ("name", *POSITION, *SIDES, "x_max", "y_max", *STATUS),
    "legend": (),
    IGNORE: (),
}
KEYS = (*dict.fromkeys(key for keys in KINDS.values() for key in keys), IGNORE)
#: The keys that several columns may have. In a chart, all but `from` may.
REPEATED = ("name", "stop", "step", IGNORE)

#: The two sides that make a footprint, along x and along y, in order of preference.
_FOOTPRINTS = (("length", "width"), ("width", "depth"), ("length", "depth"), ("width", "height"))


def footprint(sides: Collection[str]) -> tuple[str, str] | None:
    return next((pair for pair in _FOOTPRINTS if set(pair) <= set(sides)), None)
