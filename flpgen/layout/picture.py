"""A layout drawn to scale: named boxes, flows by weight, and violations in red."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any

from flpgen.files import StrPath
from flpgen.instance import Instance
from flpgen.layout.check import Report, check
from flpgen.layout.figures import drawing, printable
from flpgen.layout.placed import Layout, Placement

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_INK, _FLOW, _FAULT = "#1f2d3d", "#c2570c", "#d11a2a"
_FILLS = {"free": "#dbe9f6", "pinned": "#d5d5d5", "faulty": "#fbd5d5"}
_LARGEST_TYPE, _SMALLEST_TYPE = 13.0, 6.5
_MOST_FLOWS, _MOST_MESSAGES = 400, 8


def plot(instance: Instance, layout: Layout, path: StrPath, *, area_tol: float = 1e-3) -> None:
    """Draw the layout as SVG, PNG or PDF, by the path's suffix. Whatever `check` would refuse is marked."""
    report = check(instance, layout, area_tol=area_tol)
    boxes, (width, height) = report.layout.boxes, instance.floor
    margin = 0.015 * max(width, height)
    left, right = min(0, *(b.x for b in boxes)) - margin, max(width, *(b.x + b.width for b in boxes)) + margin
    low, high = min(0, *(b.y for b in boxes)) - margin, max(height, *(b.y + b.height for b in boxes)) + margin
    inches = min(20, max(8, 1.8 * len(boxes) ** 0.5)) / max(right - left, high - low)
    with drawing(path, (inches * (right - left), inches * (high - low))) as figure:
        axes = figure.add_axes((0, 0, 1, 1), xlim=(left, right), ylim=(low, high), frame_on=False)
        axes.tick_params(labelsize=8, colors="#666666")
        title = f"{textwrap.shorten(printable(instance.name), 60)}: " * bool(instance.name) + f"cost {report.cost:.7g}"
        axes.set_title(title + (not report.valid) * ", not valid", loc="left", color=_INK if report.valid else _FAULT)
        _rectangle(axes, (0, 0, width, height), facecolor="#fafafa", edgecolor=_INK, linewidth=1.8)
        captions = _flows(axes, instance, report)
        faulty = {name for violation in report.violations for name in violation.boxes}
        for number, (box, rule) in enumerate(zip(boxes, instance.boxes, strict=True), 1):
            fill = _FILLS["faulty" if box.name in faulty else "free" if rule.x is None else "pinned"]
            edge = _FAULT if box.name in faulty else _INK
            _rectangle(axes, box[1:], facecolor=fill, edgecolor=edge, linewidth=1, zorder=2 + (box.name in faulty) / 10)
            if not _label(axes, box, printable(box.name), fill, 72 * inches, force=len(box.name) <= 4):
                _label(axes, box, f"[{number}]", fill, 72 * inches, force=True)
                captions.append(f"[{number}] {printable(box.name)}")
        captions += _violations(axes, report)
        text = "\n".join(textwrap.fill(caption, 110) for caption in captions)
        axes.annotate(text, (0, 0), (0, -26), "axes fraction", "offset points", va="top", fontsize=8.5, color=_INK)


def _rectangle(axes: Axes, where: tuple[float, ...], **style: Any) -> None:
    from matplotlib.patches import Rectangle

    axes.add_patch(Rectangle((where[0], where[1]), where[2], where[3], **style))


def _flows(axes: Axes, instance: Instance, report: Report) -> list[str]:
    from matplotlib.collections import LineCollection

    flows = sorted(instance.flows, key=lambda flow: flow.weight)[-_MOST_FLOWS:]
    if not flows:
        return []
    centres = [(box.x + box.width / 2, box.y + box.height / 2) for box in report.layout.boxes]
    shares = [flow.weight / flows[-1].weight for flow in flows]
    lines = LineCollection(
        [(centres[i], centres[j]) for i, j, _ in flows],
        linewidths=[0.3 + 5.5 * share for share in shares],
        colors=[(_FLOW, 0.25 + 0.45 * share) for share in shares],
        capstyle="round",
        zorder=3,
    )
    axes.add_collection(lines, autolim=False)
    which = "flows" if len(flows) == len(instance.flows) else f"the {len(flows)} heaviest flows"
    return [f"Lines are {which}, wider with weight (the widest is {flows[-1].weight:.4g})."]


def _label(axes: Axes, box: Placement, name: str, fill: str, points: float, force: bool) -> bool:
    """Write the name as large as fits, turned or on two lines if need be. `points` is the size of one unit."""
    patch = {"facecolor": fill, "edgecolor": "none", "boxstyle": "round,pad=0.08", "alpha": 0.92}
    middle = box.x + box.width / 2, box.y + box.height / 2
    text = axes.text(*middle, name, ha="center", va="center", fontsize=10, color=_INK, zorder=5, bbox=patch)
    wrapped = textwrap.fill(name, len(name) // 2 + 2, break_long_words=False, break_on_hyphens=False)
    ways = []
    for spelt, liking in ((name, 1.0), (wrapped, 0.55)):
        text.set_text(spelt)
        long, short = (pixels * 7.2 / axes.figure.dpi for pixels in text.get_window_extent().bounds[2:])
        for turn, along, across in ((0, box.width, box.height), (90, box.height, box.width)):
            size = min(_LARGEST_TYPE, points * min(0.88 * along / max(long, 0.1), 0.78 * across / max(short, 0.1)))
            ways.append((size >= _SMALLEST_TYPE, size * liking * (0.7 if turn else 1), size, turn, spelt))
    fits, _, size, turn, spelt = max(ways)
    if fits or force:
        text.set(text=spelt, fontsize=max(size, _SMALLEST_TYPE), rotation=turn)
    else:
        text.remove()
    return bool(fits or force)


def _violations(axes: Axes, report: Report) -> list[str]:
    by_name = {box.name: box for box in report.layout.boxes}
    for violation in report.violations[:1000]:
        if violation.kind == "overlap":
            a, b = (by_name[name] for name in violation.boxes)
            x, y = max(a.x, b.x), max(a.y, b.y)
            shared = x, y, min(a.x + a.width, b.x + b.width) - x, min(a.y + a.height, b.y + b.height) - y
            _rectangle(axes, shared, facecolor=(_FAULT, 0.35), edgecolor=_FAULT, hatch="////", zorder=4)
    more = len(report.violations) - _MOST_MESSAGES
    return [printable(v.message) for v in report.violations[:_MOST_MESSAGES]] + [f"and {more} more"] * (more > 0)
