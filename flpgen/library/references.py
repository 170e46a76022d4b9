"""An archive's reference values: for each instance, layout JSON with what the built-in solver found and proved."""

from __future__ import annotations

import json
import math
import os
from pathlib import Path
from typing import NamedTuple

from flpgen._version import __version__
from flpgen.api.reading import read_layout
from flpgen.errors import InputError, NoLayoutError
from flpgen.files import write_text
from flpgen.formulations.options import Options
from flpgen.layout.check import EXACT_AREA_TOL, check
from flpgen.layout.placed import Layout, to_arrays
from flpgen.layout.result import Result
from flpgen.library import archive
from flpgen.library.journal import Record
from flpgen.problem.instance import Instance
from flpgen.problem.tolerances import allows_for_slack

REFERENCE = "reference"
#: A side may pass its bound by this share, for its last digits.
_ROUNDING = 1e-6
#: A layout with no more slack than this solves a file, whatever tolerances a solver has.
_FILE_SLACK = 2e-9


class FileBound(NamedTuple):
    """No layout costs less than `bound` under this aspect limit, even if its boxes lack this share of their area."""

    aspect: float | None
    area_shortfall: float
    bound: float
    #: Whether more time would be of no use.
    is_final: bool
    time_limit: float


class Reference(NamedTuple):
    result: Result
    #: The longest limit that the instance has been given, and what that run took.
    time_limit: float
    seconds: float
    file_bounds: tuple[FileBound, ...] = ()

    def file_bound(self, options: Options) -> FileBound | None:
        """For a file's resolved options."""
        return next((each for each in self.file_bounds if each[:2] == (options.aspect, options.shortfall)), None)

    def with_file_bound(self, new: FileBound) -> Reference:
        return self._replace(file_bounds=(*(each for each in self.file_bounds if each[:2] != new[:2]), new))


def reference_file(entry: Record) -> str:
    """For an instance's entry in the manifest."""
    return f"{REFERENCE}/{entry['file'].rpartition('/')[2]}"


def write_reference(root: Path, entry: Record, reference: Reference) -> None:
    about = {"instance_sha256": entry["sha256"], "time_limit": reference.time_limit}
    about["time"] = round(reference.seconds, 3)
    if reference.file_bounds:
        about["file_bounds"] = [each._asdict() for each in reference.file_bounds]
    document = json.loads(reference.result.to_json())
    boxes = document.pop("boxes")
    document |= about | {"flpgen_version": __version__, "boxes": boxes}
    write_text(root / reference_file(entry), json.dumps(document, indent=1, ensure_ascii=False) + "\n")


def has_reference(root: Path, entry: Record) -> bool:
    return os.path.lexists(root / reference_file(entry))


def read_reference(root: Path, entry: Record, instance: Instance) -> Reference:
    """The layout is checked afresh, as runs are called wrong on its word.

    Of a release whose bounds cannot be relied on, only the layout counts, so that `library solve` proves it again.
    """
    name = reference_file(entry)
    try:
        document = json.loads((root / name).read_bytes()) if archive.is_plain(root, name) else {}
        status, limit = document["status"], float(document["time_limit"])
        bound = None if document["bound"] is None else float(document["bound"])
        seconds, file_bounds = float(document.get("time", 0)), tuple(map(_file_bound, document.get("file_bounds", ())))
        is_outdated = not allows_for_slack(document.get("flpgen_version"))
        if document["instance_sha256"] == entry["sha256"]:
            if status in ("infeasible", "unknown") and is_outdated:
                return Reference(Result("unknown"), 0.0, seconds)
            if status in ("infeasible", "unknown"):
                return Reference(Result(status, bound=bound), limit, seconds)
            report = check(instance, read_layout(instance, root / name), area_tol=EXACT_AREA_TOL)
            is_bound = bound is not None and (bound <= report.cost or math.isclose(bound, report.cost))
            if report.valid and is_bound and status in ("optimal", "feasible"):
                layout = Layout(report.layout.boxes)
                if is_outdated:
                    return Reference(Result("feasible", layout, report.cost, None, report.area_shortfall), 0.0, seconds)
                result = Result(status, layout, report.cost, bound, report.area_shortfall)
                return Reference(result, limit, seconds, file_bounds)
    except (ValueError, KeyError, TypeError, RecursionError, NoLayoutError):
        pass
    cause = "this is no valid reference for its instance, and was left alone; move it away, and run `library solve`"
    raise InputError(cause, file=str(root / name))


def _file_bound(entry: Record) -> FileBound:
    aspect = None if entry["aspect"] is None else float(entry["aspect"])
    shortfall, bound, limit = (float(entry[key]) for key in ("area_shortfall", "bound", "time_limit"))
    return FileBound(aspect, shortfall, bound, bool(entry["is_final"]), limit)


def valid_cost(instance: Instance, reference: Reference) -> float | None:
    """The reference's cost, if its layout solves this instance, which a model may have given another aspect.

    `check` lets a box grow past its side bounds, but no file does. Nor has a file the slack that `solve` accepts.
    """
    layout = reference.result.layout
    if not layout or (to_arrays(layout)[1] > instance.ub * (1 + _ROUNDING)).any():
        return None
    report = check(instance, Layout(layout.boxes, slack=_FILE_SLACK), area_tol=EXACT_AREA_TOL)
    return reference.result.cost if report.valid else None
