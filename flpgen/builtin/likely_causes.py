"""What to tell a user when no layout was found."""

from __future__ import annotations

import numpy as np

from flpgen.arrays import Mask
from flpgen.errors import some
from flpgen.problem.clearance import padded_fill
from flpgen.problem.instance import Instance, has_rules

UNUSABLE_START = (
    "the boxes cannot keep their areas and rules in the given arrangement, or are too many to be placed in time; "
    "searching near it instead"
)
#: From this fill on, boxes that cannot change shape or place seldom leave room for all others.
_CROWDED = 0.85
#: A box whose width can vary by less than this factor has little freedom.
_STIFF = 2.0


def likely_cause(instance: Instance, has_start: bool = False) -> str:
    """The rule most likely to be in the way, and the cures."""

    def names(which: Mask) -> str:
        return some([instance.boxes[k].name for k in np.flatnonzero(which).tolist()], 3)

    full = f"the floor is {instance.fill:.0%} full"
    is_long = (instance.lb[0] > instance.floor.width / 2) | (instance.lb[1] > instance.floor.height / 2)
    is_stiff = instance.soft & (instance.ub[0] < _STIFF * instance.lb[0])
    if instance.frontages.any():
        cause = f"{full}, and few places have the frontage; add an aisle, give some boxes a frontage of 0"
    elif has_rules(instance):
        cause = f"{full}, and the building's rules leave little room; loosen one"
    elif instance.clearance and (padded := padded_fill(instance)) >= _CROWDED:
        cause = f"{full}, and {padded:.0%} with gaps of {instance.clearance:g}; lower the clearance"
    elif instance.pinned.any():
        cause = f"{full}, and the fixed positions of {names(instance.pinned)} cut it up; free one"
    elif not instance.soft.all():
        cause = f"{full}, and the fixed sizes of {names(~instance.soft)} leave gaps; let them turn or give areas"
    elif instance.fill < _CROWDED and is_long.any():
        cause = f"{names(is_long)} must span over half of the floor; loosen their shape rules"
    elif is_stiff.any():
        cause = f"{full}, and the shape rules of {names(is_stiff)} are tight; loosen them"
    else:
        cause = f"{full}, which leaves few shapes that fit; loosen the shape rules"
    cures = "or enlarge the floor" if has_start else "enlarge the floor, or give a rough layout with --start-from"
    return f"most likely {cause}, {cures}"
