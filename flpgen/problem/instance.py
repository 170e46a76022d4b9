"""One whole problem: frozen, seen to fit its floor, and with the bounds on each side."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain

import numpy as np

from flpgen.arrays import Floats, Indices, Mask
from flpgen.errors import InputError, note, quote, some
from flpgen.problem.building import PLACES, Corner, clean_outline, clean_places, corners_of, extent, usable_area
from flpgen.problem.clearance import check_room
from flpgen.problem.parts import (
    NOISE,
    ROUNDING,
    Box,
    Floor,
    Flow,
    Rectangle,
    Terminal,
    add_up,
    check_count,
    check_names,
    clean_box,
    clean_terminals,
)
from flpgen.problem.rules import (
    Near,
    Rule,
    adjacent_pairs,
    apart_pairs,
    clean_rules,
    length_of,
    named_places,
    near_pairs,
    other_boxes,
    other_places,
    place_pairs,
)
from flpgen.values import aspect, non_negative, pick, positive, unicode_text

MANHATTAN, EUCLIDEAN = "manhattan", "euclidean"
#: Each name that a distance goes by, and the one that an instance keeps.
DISTANCES = {MANHATTAN: MANHATTAN, "rectilinear": MANHATTAN, EUCLIDEAN: EUCLIDEAN}
#: No side may be able to shrink below this share of the floor: a solver could not tell it from zero.
THINNEST = 1e-7


@dataclass(frozen=True)
class Instance:
    """One floor layout problem. Flows are added up into one entry a pair, in order of position.

    `distance` is "manhattan" or "euclidean". `clearance` is the least gap between two boxes along the axis that
    separates them; it does not apply at the walls, nor between two pinned boxes.

    `outline` has the corners of a floor that is no rectangle, and `floor` then reaches to the furthest of them. No box
    may enter a `blocked` place or one of the `aisles`. `rules` holds Apart, Adjacent and Near. `unit` is only a label
    for pictures and drawings.

    Each box that is not pinned has a side on some aisle for the length `frontage`. `pillars` may stand inside a box
    that has an area or a pin. A box's own `frontage` and `spans_pillars` overrule these.
    """

    floor: Floor
    boxes: Sequence[Box]
    flows: Sequence[Flow] = ()
    max_aspect: float | None = None
    name: str = ""
    source: str = ""
    #: Least and greatest side of each box, indexed [axis, box].
    lb: Floats = field(init=False, repr=False, compare=False)
    ub: Floats = field(init=False, repr=False, compare=False)
    #: The areas to place: those given, less any rounding excess over the floor.
    areas: Floats = field(init=False, repr=False, compare=False)
    distance: str = MANHATTAN
    clearance: float = 0.0
    terminals: Sequence[Terminal] = ()
    outline: Sequence[Corner] = ()
    blocked: Sequence[Rectangle] = ()
    rules: Sequence[Rule] = ()
    unit: str = ""
    aisles: Sequence[Rectangle] = ()
    pillars: Sequence[Rectangle] = ()
    frontage: float = 0.0

    def __post_init__(self) -> None:
        def put(name: str, value: object) -> None:
            object.__setattr__(self, name, value)

        put("floor", Floor(positive(self.floor[0], "floor.width"), positive(self.floor[1], "floor.height")))
        put("outline", self._clean_outline())
        for key in PLACES:
            put(key, clean_places(getattr(self, key), self.floor, key))
        put("frontage", non_negative(self.frontage, "frontage"))
        put("unit", unicode_text(self.unit, "unit").strip())
        put("max_aspect", None if self.max_aspect in (None, math.inf) else aspect(self.max_aspect, "max_aspect"))
        put("name", unicode_text(self.name, "name"))
        put("source", unicode_text(self.source, "source"))
        check_count(len(self.boxes), "boxes")
        put("boxes", tuple(clean_box(box, f"boxes[{k}]") for k, box in enumerate(self.boxes)))
        put("distance", DISTANCES[pick(unicode_text(self.distance, "distance"), DISTANCES, "distance")])
        put("clearance", non_negative(self.clearance, "clearance"))
        put("terminals", clean_terminals(self.terminals, self.floor))
        check_names(self.boxes, self.terminals)
        names = [box.name for box in self.boxes] + [terminal.name for terminal in self.terminals]
        put("flows", add_up(self.flows, names))
        put("rules", clean_rules(self.rules, self.boxes, named_places(self)))
        if not self._room > NOISE * self.floor.width * self.floor.height:
            which, key = ("aisles and blocked places", "aisles") if self.aisles else ("blocked places", "blocked")
            raise InputError(f"the {which} cover the whole floor; check their unit", f"floor.{key}")
        areas = np.array([box.size for box in self.boxes])
        areas[self.soft] *= self._shrinkage(areas)
        bounds = np.array([self._side_bounds(k, area) for k, area in enumerate(areas.tolist())])
        for name, array in (("lb", bounds[:, 0].T), ("ub", bounds[:, 1].T), ("areas", areas)):
            array.flags.writeable = False
            put(name, array)
        self._check_fill(areas)
        self._check_pinned()
        if self.clearance:
            check_room(self)
        if has_rules(self) or has_plant_rules(self):
            from flpgen.problem.fitting import check_rules

            check_rules(self)

    def _clean_outline(self) -> Sequence[Corner]:
        """There is none if it is that of the whole floor."""
        if not len(self.outline):
            return ()
        corners = clean_outline(self.outline)
        if (reach := extent(corners)) != self.floor:
            cause = f"the outline reaches to {reach.width!r} x {reach.height!r}; give that as the floor"
            raise InputError(cause, "floor")
        return () if corners == corners_of(self.floor) else corners

    @cached_property
    def _room(self) -> float:
        return usable_area(self)

    @property
    def fill(self) -> float:
        """The share that the boxes cover of the floor, within its outline and outside its blocked places and aisles."""
        return math.fsum(box.size for box in self.boxes) / self._room

    @cached_property
    def soft(self) -> Mask:
        """Which boxes are given by area."""
        return np.array([box.area is not None for box in self.boxes])

    @cached_property
    def turnable(self) -> Mask:
        """Which fixed-size boxes have two orientations to choose from."""
        mask: Mask = ~self.soft & (self.lb[0] < self.ub[0])
        return mask

    @cached_property
    def pinned(self) -> Mask:
        return np.array([box.x is not None for box in self.boxes])

    @cached_property
    def frontages(self) -> Floats:
        """The length for which each box must lie on an aisle; 0 asks for none."""
        usual = np.where(self.pinned, 0.0, self.frontage).tolist()
        return np.array([usual[k] if box.frontage is None else box.frontage for k, box in enumerate(self.boxes)])

    @cached_property
    def spans_pillars(self) -> Mask:
        """Which boxes may have a pillar inside them."""
        usual = (self.soft | self.pinned).tolist()
        return np.array(
            [usual[k] if box.spans_pillars is None else box.spans_pillars for k, box in enumerate(self.boxes)]
        )

    @cached_property
    def corners(self) -> Floats:
        """The pinned lower-left corners, indexed [axis, box]; 0 for a box that may move."""
        return np.array([(box.x or 0.0, box.y or 0.0) for box in self.boxes]).T

    @cached_property
    def weights(self) -> Floats:
        """The symmetric matrix of the flows between boxes."""
        matrix = np.zeros((len(self.boxes),) * 2)
        ends, weights = flow_arrays(self)
        joins_boxes = ends[1] < len(self.boxes)
        i, j = ends[:, joins_boxes]
        matrix[i, j] = matrix[j, i] = weights[joins_boxes]
        matrix.flags.writeable = False
        return matrix

    @cached_property
    def digest(self) -> str:
        """SHA-256 of the problem's figures. Names and the file's spelling do not count.

        Noise is seeded with it, so its definition must never change.
        """
        rows = [(b.area, self.aspect_limit(b), b.min_side, b.width, b.height, b.rotate, b.x, b.y) for b in self.boxes]
        figures: tuple[object, ...] = (tuple(self.floor), rows, [tuple(flow) for flow in self.flows])
        if not is_classic(self):
            figures += (self.distance, self.clearance, [(terminal.x, terminal.y) for terminal in self.terminals])
        if has_rules(self):
            figures += (self.outline, sorted(place[:4] for place in self.blocked))
            figures += ([(box.wall, box.zone and box.zone[:4]) for box in self.boxes],)
            figures += ([pair[:3] for pair in apart_pairs(self.rules, self.boxes)],)
            figures += ([pair[:3] for pair in adjacent_pairs(self.rules)],)
        if has_plant_rules(self):
            figures += self._plant_figures()
        return hashlib.sha256(repr(figures).encode()).hexdigest()

    def _plant_figures(self) -> tuple[object, ...]:
        places = named_places(self)
        to_places = {
            repr((box, type(rule).__name__, sorted(place[:4] for place in places[name].rectangles), length_of(rule)))
            for box, name, number in place_pairs(self.rules)
            for rule in [self.rules[number]]
        }
        return (
            sorted(place[:4] for place in self.aisles),
            sorted(place[:4] for place in self.pillars),
            self.frontages.tolist(),
            self.spans_pillars.tolist(),
            [pair[:3] for pair in near_pairs(self.rules)],
            sorted(to_places),
        )

    def aspect_limit(self, box: Box) -> float:
        """The largest ratio of sides that holds for a box; infinite if there is none."""
        if box.max_aspect is None and box.min_side is None and box.area is not None:
            return self.max_aspect or math.inf
        return box.max_aspect or math.inf

    def with_aspect(self, limit: float | None) -> Instance:
        """Replace the instance's aspect limit and every box's own. None changes nothing."""
        if limit is None:
            return self
        limit = aspect(limit, "--aspect")
        boxes = [
            box if box.max_aspect is None else replace(box, max_aspect=limit if box.min_side else None)
            for box in self.boxes
        ]
        limited = replace(self, boxes=boxes, max_aspect=limit)
        note_exemptions(limited)
        return limited

    def _shrinkage(self, areas: Floats) -> float:
        """The factor on the soft areas that takes away an excess due to rounding."""
        if not 1 + 1e-12 < self.fill <= 1 + ROUNDING or not self.soft.any():
            return 1.0
        usable_share = self._room / (self.floor.width * self.floor.height)
        excess = (self.fill - 1) * self.floor.width * self.floor.height * usable_share
        return max(1 - excess / math.fsum(areas[self.soft]), 1 - 10 * ROUNDING)

    def _check_fill(self, areas: Floats) -> None:
        room = self._room
        if math.fsum(areas) > room * (1 + NOISE):
            raise InputError(
                f"the boxes' total area {self.fill * room:.10g} exceeds the floor's {room:.10g} by "
                f"{100 * (self.fill - 1):.3g}%; enlarge the floor, or check that both use the same unit",
                "boxes",
            )

    def _extreme_shapes(self, box: Box, area: float, floor: Floor) -> list[tuple[float, float]]:
        """The widest and the tallest shape in which a box fits a floor; none if it does not fit."""
        room = (floor.width - (box.x or 0.0), floor.height - (box.y or 0.0))
        if box.width and box.height:
            shapes = [(box.width, box.height), (box.height, box.width)] if box.rotate else [(box.width, box.height)]
            return [(w, h) for w, h in shapes if max(w - room[0], h - room[1]) <= NOISE * max(floor)]
        longest = min(math.sqrt(area * self.aspect_limit(box)), area / box.min_side if box.min_side else math.inf)
        w, h = (min(max(longest, math.sqrt(area)), side) for side in room)
        fits = min(w, h) > 0 and w * h >= area * (1 - NOISE)
        return [(w, min(area / w, h)), (min(area / h, w), h)] if fits else []

    def _misfit(self, k: int, area: float) -> InputError:
        box, turned = self.boxes[k], Floor(self.floor.height, self.floor.width)
        wanted = f"{box.width:g} x {box.height:g}" if box.width else f"area {area:g} with its shape rule"
        where = "" if box.x is None else f" at ({box.x:g}, {box.y:g})"
        cure = "enlarge the floor, or change the box's size, rule or position"
        if self._extreme_shapes(box, area, turned):
            cure = f"it fits the turned floor of {turned.width:g} x {turned.height:g}, so swap the floor's sides"
            cure += ", or let the box rotate" if box.x is None else ", or the box's x and y"
        floor = f"{self.floor.width:g} x {self.floor.height:g}"
        return InputError(
            f"box {quote(box.name)} ({wanted}) cannot fit the floor of {floor}{where}; {cure}", f"boxes[{k}]"
        )

    def _side_bounds(self, k: int, area: float) -> tuple[tuple[float, float], tuple[float, float]]:
        box = self.boxes[k]
        if not (shapes := self._extreme_shapes(box, area, self.floor)):
            raise self._misfit(k, area)
        widths, heights = zip(*shapes, strict=True)
        if min(*widths, *heights) < THINNEST * max(self.floor):
            raise InputError(
                f"a side of box {quote(box.name)} can be less than {THINNEST:g} of the floor's length, which "
                "solvers cannot tell from zero; check its unit, give it a shape rule, or leave it out",
                f"boxes[{k}]",
            )
        return (min(widths), min(heights)), (max(widths), max(heights))

    def _check_pinned(self) -> None:
        """Refuse pinned boxes that overlap even at their smallest."""
        pinned = np.flatnonzero(self.pinned)
        low = self.corners[:, pinned]
        high = low + self.lb[:, pinned]
        for k in range(1, len(pinned)):
            depth = np.minimum(high[:, :k], high[:, [k]]) - np.maximum(low[:, :k], low[:, [k]])
            overlaps = np.flatnonzero(depth.min(axis=0) > NOISE * max(self.floor))
            if overlaps.size:
                first, second = (quote(self.boxes[pinned[m]].name) for m in (overlaps[0], k))
                raise InputError(
                    f"the fixed boxes {first} and {second} overlap by {depth[0, overlaps[0]]:g} x "
                    f"{depth[1, overlaps[0]]:g}; move one (x, y is the lower-left corner)",
                    f"boxes[{pinned[k]}]",
                )


def without_flows(instance: Instance) -> Instance:
    """No check of an instance depends on its flows, so none is repeated: with many rules, they take seconds."""
    bare = copy(instance)
    vars(bare)["flows"] = ()
    for derived in ("weights", "digest"):
        vars(bare).pop(derived, None)
    return bare


def is_classic(instance: Instance) -> bool:
    """Whether it is the paper's problem, with the pins and fixed sizes that format version 1 allows."""
    return instance.distance == MANHATTAN and not (instance.clearance or instance.terminals or has_rules(instance))


def has_rules(instance: Instance) -> bool:
    """Whether it has any of a building's rules, which came with format version 3."""
    return bool(instance.rules) or not is_symmetric(instance)


def has_plant_rules(instance: Instance) -> bool:
    """Whether it has anything of format version 4: aisles, frontage, pillars, `near`, or a rule to a place."""
    return bool(
        instance.aisles
        or instance.pillars
        or instance.frontage
        or any(box.frontage is not None or box.spans_pillars is not None for box in instance.boxes)
        or any(isinstance(rule, Near) or other_places(rule) for rule in instance.rules)
    )


def is_symmetric(instance: Instance) -> bool:
    """Whether the building's rules hold in every image of a layout, as those between two boxes do."""
    has_places = instance.outline or instance.blocked or instance.aisles or instance.pillars
    is_tied = any(box.wall or box.zone for box in instance.boxes) or any(map(other_places, instance.rules))
    return not (has_places or is_tied)


def ruled_boxes(instance: Instance) -> Mask:
    """Which boxes have a rule of their own, beside keeping out of the forbidden regions."""
    is_ruled = np.array([bool(box.wall or box.zone) for box in instance.boxes])
    is_ruled |= instance.frontages > 0
    if instance.pillars:
        is_ruled |= ~instance.spans_pillars
    for rule in instance.rules:
        is_ruled[[*rule.boxes, *other_boxes(rule)]] = True
    return is_ruled


def terminal_places(instance: Instance) -> Floats:
    """Indexed [axis, terminal]."""
    return np.array([(terminal.x, terminal.y) for terminal in instance.terminals]).reshape(-1, 2).T


def flow_arrays(instance: Instance) -> tuple[Indices, Floats]:
    """The flows' ends, indexed [end, flow], and their weights."""
    listed = np.fromiter(chain.from_iterable(instance.flows), float).reshape(-1, 3)
    return listed[:, :2].T.astype(np.intp), listed[:, 2]


def note_exemptions(instance: Instance) -> None:
    """Say which boxes escape the instance's aspect limit only because they have a `min_side`."""
    exempt = [box.name for box in instance.boxes if box.min_side and box.max_aspect is None]
    if instance.max_aspect and exempt:
        note(
            f"the instance's aspect limit does not hold for a box with a min_side: {some(exempt)}; "
            "give the box its own max_aspect to have both"
        )
