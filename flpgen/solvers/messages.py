"""What passes between flpgen and a solver's process, as lines of JSON. Figures are in the file's units."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import get_args

#: Solvers write infinity as 1e20 and up.
INFINITY = 1e19


@dataclass(frozen=True)
class Job:
    """The files are named as seen from the process's folder."""

    solver: str
    model: str
    start: str | None
    #: Branching priorities as CBC spells them. With them, CBC and SCIP also get lean settings.
    priorities: str | None
    relax: bool
    #: The relative gap at which the model counts as solved.
    gap: float
    time_limit: float | None


@dataclass(frozen=True)
class Loaded:
    version: str


@dataclass(frozen=True)
class Unavailable:
    """The solver's package would not load, which says nothing about the model."""

    cause: str


@dataclass(frozen=True)
class Progress:
    """Also the sign of life. The bounds are the highest so far."""

    bound: float | None = None
    root_bound: float | None = None
    nodes: int = 0


@dataclass(frozen=True)
class Incumbent:
    objective: float
    #: A column that is not listed is zero.
    values: dict[str, float]


@dataclass(frozen=True)
class Ended:
    """`status` is optimal, stopped or infeasible."""

    status: str


@dataclass(frozen=True)
class Failed:
    #: It completes a sentence that begins with the solver's name.
    cause: str


Message = Job | Loaded | Unavailable | Progress | Incumbent | Ended | Failed
_KINDS = {kind.__name__: kind for kind in get_args(Message)}


def encode(message: Message) -> str:
    return json.dumps([type(message).__name__, vars(message)])


def decode(line: str | bytes) -> Message:
    kind, fields = json.loads(line)
    return _KINDS[kind](**fields)
