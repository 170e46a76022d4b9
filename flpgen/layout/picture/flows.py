"""Flows: straight lines from centre to centre, or where there are aisles, routes along them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from flpgen.layout.picture.lettering import amount
from flpgen.layout.picture.page import FLOWS, Page, Span
from flpgen.layout.placed import Layout, flow_ends
from flpgen.layout.travel.measure import Travel
from flpgen.problem.instance import Instance
from flpgen.problem.parts import Flow

MOST_ROUTES, _MOST_LINES = 5000, 400
_FLOW, _ROUTE = "#c2570c", "#d9772f"
#: In points: the thinnest route, and the range of the widest, which otherwise takes this share of the usual aisle.
_THINNEST, _WIDEST, _SHARE_OF_AISLE = 0.6, (3.0, 12.0), 0.4


def draw_flows(page: Page, instance: Instance, layout: Layout) -> None:
    if flows := _straight(page, instance, layout, instance.flows):
        which = "flows" if len(flows) == len(instance.flows) else f"the {len(flows)} heaviest flows"
        page.caption("━", _FLOW, f"Lines are {which}, wider with weight (the widest is {amount(flows[-1].weight, 4)}).")


def draw_routes(page: Page, instance: Instance, layout: Layout, travel: Travel) -> list[Span]:
    """Returns the ground that they cover."""
    if travel.lengths is None:
        draw_flows(page, instance, layout)
        return []
    covered = _loads(page, instance, travel) if travel.segments else []
    if stranded := [instance.flows[k] for k in np.flatnonzero(~np.isfinite(travel.lengths)).tolist()]:
        _straight(page, instance, layout, stranded, is_dashed=True)
        page.caption("╌╌", _FLOW, f"Dashed lines are flows with no way along the aisles ({len(stranded):,} in all).")
    return covered


def _straight(
    page: Page, instance: Instance, layout: Layout, flows: Sequence[Flow], is_dashed: bool = False
) -> list[Flow]:
    """Returns those that were drawn, with the heaviest last."""
    flows = sorted(flows, key=lambda flow: flow.weight)[-_MOST_LINES:]
    if not flows:
        return []
    centres = flow_ends(instance, layout).T.tolist()
    shares = [flow.weight / flows[-1].weight for flow in flows]
    # Many lines are thinner and paler, or they would hide the boxes.
    thinning = min(1.0, (_MOST_LINES / 10 / len(flows)) ** 0.4)
    page.lines(
        [(centres[i], centres[j]) for i, j, _ in flows],
        linewidths=thinning if is_dashed else [0.3 + 5.5 * share * thinning for share in shares],
        colors=_FLOW if is_dashed else [(_FLOW, 0.25 + 0.45 * share * thinning**2) for share in shares],
        linestyle=(0, (5, 4)) if is_dashed else "solid",
        capstyle="round",
        zorder=FLOWS,
    )
    return flows


def _loads(page: Page, instance: Instance, travel: Travel) -> list[Span]:
    usual = float(np.median([min(aisle.width, aisle.height) for aisle in instance.aisles]))
    widest = float(np.clip(_SHARE_OF_AISLE * usual * page.points, *_WIDEST))
    heaviest = travel.segments[-1].load
    widths = [max(_THINNEST, widest * segment.load / heaviest) for segment in travel.segments]
    lines = [segment[:2] for segment in travel.segments]
    page.lines(lines, linewidths=widths, color=_ROUTE, capstyle="round", zorder=FLOWS)
    which = "all flows" if len(instance.flows) <= MOST_ROUTES else f"the {MOST_ROUTES:,} heaviest flows"
    page.caption(
        "━", _ROUTE, f"Lines are the routes of {which}, as wide as their loads (the widest is {amount(heaviest, 4)})."
    )
    page.caption("", _ROUTE, "They follow the aisles, or cross the side that two neighbours share.")
    halves = [width / 2 / page.points for width in widths]
    return [
        Span(x - half, to_x + half, y - half, to_y + half)
        for ((x, y), (to_x, to_y)), half in zip(lines, halves, strict=True)
    ]
