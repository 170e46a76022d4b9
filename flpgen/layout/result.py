"""What `solve` returns, whichever solver it ran."""

from __future__ import annotations

import html
from dataclasses import dataclass, field, replace

from flpgen.errors import NoLayoutError, SolverError
from flpgen.layout.check import Report, check
from flpgen.layout.placed import Layout, to_json
from flpgen.problem.instance import Instance

#: The relative gap at which an outside solver calls a model solved.
GAP = 1e-6
#: A distance below this share of the floor is within the tolerances that layouts are placed to.
_NOISE = 1e-9


@dataclass(frozen=True)
class Result:
    """What `solve` found. `bound` holds for the true problem. `status` is one of:

    optimal: a valid layout, within the area tolerance of the bound; feasible: a valid layout;
    approximate: a layout whose boxes lack up to `area_shortfall` of their area; infeasible: proved to have
    no layout; unknown: none was found; relaxation: only a bound was asked for.

    With no layout, `reason` may name the boxes and rules that conflict, or what the best attempt still broke.
    If a layout was given to start from, `start` is the verdict on it as it was given, and `moved` names the boxes
    that have left their rectangles in it. Where there are aisles, `travel` and `unreachable` are as in a Report.
    If the built-in solver was stopped with a layout, `seconds_left` estimates what its proof would still need. That is
    infinite if the proof is out of reach, and None if there was no telling.
    """

    status: str
    layout: Layout | None = None
    cost: float | None = None
    bound: float | None = None
    area_shortfall: float | None = None
    reason: str | None = None
    start: Report | None = field(default=None, repr=False, compare=False)
    seconds_left: float | None = field(default=None, repr=False, compare=False)
    moved: tuple[str, ...] | None = field(default=None, repr=False)
    travel: float | None = field(default=None, repr=False)
    unreachable: tuple[str, ...] | None = field(default=None, repr=False)

    @property
    def gap(self) -> float | None:
        if self.cost is None or self.bound is None:
            return None
        return max(0.0, 1 - self.bound / self.cost) if self.cost else 0.0

    @property
    def saving(self) -> float | None:
        """The start's cost less this one. It can be negative, as a start that breaks a rule may be cheaper."""
        return None if self.start is None or self.cost is None else self.start.cost - self.cost

    @property
    def saving_share(self) -> float | None:
        """The saving as a share of the start's cost."""
        return None if self.start is None or self.cost is None else saved_share(self.start.cost, self.cost)

    def to_json(self) -> str:
        """The layout JSON that `check` and `--start-from` read."""
        figures = {"cost": self.cost, "bound": self.bound, "gap": self.gap, "area_shortfall": self.area_shortfall}
        about: dict[str, object] = {"status": self.status, **figures, **travel_keys(self)}
        if self.reason:
            about["reason"] = self.reason
        return to_json(self.layout, about | start_keys(self))

    def _repr_html_(self) -> str:
        """What a notebook shows: the figures, and a table of the boxes."""
        figures = {"cost": (self.cost, ".7g"), "bound": (self.bound, ".7g"), "gap": (self.gap, ".3%")}
        figures["travel"] = self.travel, ".7g"
        figures["saving"] = self.saving_share, "z.1%"
        known = [f"{name} {value:{spec}}" for name, (value, spec) in figures.items() if value is not None]
        text = f"<p>{html.escape(', '.join(filter(None, [self.status, *known, self.reason])))}</p>"
        if not self.layout:
            return text
        headings, *boxes = table_of(self.layout)
        rows = ["".join(f"<th>{heading}</th>" for heading in headings)]
        rows += ["".join(f"<td>{html.escape(cell)}</td>" for cell in box) for box in boxes]
        return f"{text}<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"


class SolveFailed(SolverError):
    """The solver failed. `result` holds what was known by then, such as the start."""

    def __init__(self, message: str, result: Result) -> None:
        super().__init__(message)
        self.result = result


def travel_keys(judged: Report | Result) -> dict[str, object]:
    """For layout JSON, which has them only where there are aisles."""
    return {} if judged.unreachable is None else {"travel": judged.travel, "unreachable": judged.unreachable}


def start_keys(result: Result) -> dict[str, object]:
    """What layout JSON says of a result against its start."""
    keys: dict[str, object] = {}
    if start := result.start:
        violations = [violation._asdict() for violation in start.violations]
        keys["start"] = {"cost": start.cost, "valid": start.valid, "violations": violations, **travel_keys(start)}
        keys |= {"saving": result.saving, "saving_share": result.saving_share}
    return keys if result.moved is None else keys | {"moved": result.moved}


def table_of(layout: Layout) -> list[tuple[str, ...]]:
    """Headings, and a row for each box. Positions are rounded to the layout's scale, so that a wall is not at 1e-12."""
    grain = _NOISE * max(box.x + box.width for box in layout.boxes)
    rows = [(box.name, *(f"{value if abs(value) > grain else 0:.7g}" for value in box[1:])) for box in layout.boxes]
    return [("box", "x", "y", "width", "height"), *rows]


def layout_of(given: Layout | Result) -> Layout:
    if not isinstance(given, Result):
        return given
    if given.layout is None:
        raise NoLayoutError(f"this result holds no layout, as its status is {given.status}")
    return given.layout


def judged_start(instance: Instance, start: Layout, area_tol: float) -> Report:
    """A cost that its file states is no rule, and may be that of other flows."""
    return check(instance, replace(start, stated_cost=None), area_tol=area_tol)


def saved_share(before: float, after: float) -> float | None:
    return 1 - after / before if before else None


def without_noise(instance: Instance, cost: float) -> float:
    """Boxes can lie right on their terminals. What rounding leaves of such a cost is 0, or its gap would be 100%."""
    to_terminals = sum(weight for _, end, weight in instance.flows if end >= len(instance.boxes))
    return 0.0 if cost <= _NOISE * max(instance.floor) * to_terminals else cost


def is_proved(cost: float, bound: float, area_tol: float) -> bool:
    """Whether a valid layout is `optimal`."""
    return bound >= cost * (1 - area_tol - 3 * GAP)
