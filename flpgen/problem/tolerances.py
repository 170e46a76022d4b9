"""How far the layouts of `solve` may be from exact, and so what its bounds must allow for.

A *slack* is a share of the floor's side along each axis, by which two boxes may be too close or a rule be missed.
docs/theory/branch-and-bound.md says how the slacks below keep every bound true.
"""

from __future__ import annotations

import re

from flpgen.problem.instance import Instance

#: The range of `accepted_slack`. Solvers must take such a layout as a start, and the search must be able to reach it.
_LEAST_SLACK, SLACK = 1.3e-9, 2.3e-8
#: `solve` accepts this much once it has proved that there is no layout with less. `check` still passes such a layout.
WIDE_SLACK = 8.3e-7
#: A bound allows for this share more slack than is accepted, and a layout is placed with this share less, so that
#: rounding cannot come between them. An instance that needs just the accepted slack may be left with a gap. So those
#: above are no round numbers, which typed figures would hit.
SAFETY = 2e-3
#: The slack that cuts allow for, as they must hold for either kind of layout.
CUT_SLACK = WIDE_SLACK * (1 + SAFETY)
#: The bounds of earlier releases allowed for no slack, so a layout that fits but for its last digits can be cheaper.
_FIRST_RELEASE_WITH_SLACK = (0, 4)


def accepted_slack(instance: Instance) -> float:
    """The most that a layout may have. It is less on a floor that dwarfs its boxes, where it would show in the cost."""
    in_a_row = float(instance.lb.min(axis=0).sum()) / max(instance.floor)
    return max(SLACK * min(in_a_row, 1.0), _LEAST_SLACK)


def allows_for_slack(release: object) -> bool:
    """Whether a bound that this release of flpgen has stored can be relied on."""
    return tuple(map(int, re.findall(r"\d{1,9}", str(release))[:2])) >= _FIRST_RELEASE_WITH_SLACK
