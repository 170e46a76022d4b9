"""The checkpoint of `solve`: a layout, a bound and the open subtrees. docs/reference/long-proofs.md has the format."""

from __future__ import annotations

import hashlib
import json
import math
import os
from dataclasses import asdict, fields
from typing import Any, NamedTuple

import numpy as np

from flpgen._version import __version__
from flpgen.errors import InputError, in_file, note, quote
from flpgen.exact.problem import MIRROR_X, MIRROR_Y, TRANSPOSE, Problem
from flpgen.exact.proof import NodePool
from flpgen.exact.rows import CONSTRAINT_TYPE
from flpgen.exact.scaling import Scaled
from flpgen.exact.stages import Ended, Stage
from flpgen.exact.state import path_constraints
from flpgen.exact.tasks import TREE, Subtree
from flpgen.files import StrPath, replacing
from flpgen.layout.check import EXACT_AREA_TOL, check
from flpgen.layout.placed import Layout, Placement
from flpgen.problem.disjunctions import MOST_CONSTRAINTS
from flpgen.problem.instance import Instance, has_plant_rules
from flpgen.problem.tolerances import SLACK, WIDE_SLACK, allows_for_slack
from flpgen.text import json_text
from flpgen.text.decoding import decode, display_name, read_bytes

_FORMAT, _VERSION = "flpgen checkpoint", 1
_CURE = "name another file, or delete this one to start afresh"
#: A proof on hundreds of workers saves a few MiB.
MAX_BYTES = 32 << 20
#: The keys under which the fields of a `Stage` are stored, where they differ.
_STAGE_KEYS = {"work": "effort", "parts": "lots", "splitting": "dealing", "split_at": "dealt_at"}
#: JSON has no number for infinity.
_INFINITY = "inf"


class Saved(NamedTuple):
    #: How many runs have worked on it, and for how long.
    runs: int = 0
    seconds: float = 0.0
    #: Whether the first proof found no layout, so that all else is of the second, which has the wide slack.
    lenient: bool = False
    layout: Layout | None = None
    #: In the instance's units.
    bound: float = 0.0
    #: None where the tree is too large, or was another.
    node_pool: NodePool | None = None
    #: Why there is no layout, once that is proved; None also if it was given in other names.
    reason: str | None = None
    #: Whether it is of a release whose bounds cannot be relied on, so that only the layout is kept, as a start.
    is_outdated: bool = False


class Checkpoint:
    """The file at this path, for this instance and the gap that its proof is to close.

    Raises InputError for a file that must be neither used nor overwritten.
    """

    def __init__(self, path: StrPath, instance: Instance, gap: float) -> None:
        self.path, self._instance = path, instance
        self._hash = _sha256([instance.digest, gap])
        #: What the file held at first.
        self.saved = self._read() if os.path.exists(path) else Saved()

    def write(self, saved: Saved, scaled: Scaled) -> None:
        content = {
            "format": _FORMAT,
            "version": _VERSION,
            "release": __version__,
            "problem": self._hash,
            "runs": saved.runs,
            "seconds": saved.seconds,
            "lenient": saved.lenient,
            "bound": _spelt(saved.bound),
            "reason": saved.reason,
            "names": _names_of(self._instance),
            "boxes": [box._asdict() for box in saved.layout.boxes] if saved.layout else [],
            "tree": _tree_of(scaled),
            "proof": _from_pool(saved.node_pool) if saved.node_pool else None,
        }
        text = json.dumps(content | {"checksum": _sha256(content)}, separators=(",", ":"), allow_nan=False)
        with replacing(self.path) as stream:
            stream.write(text.encode() + b"\n")
            stream.flush()
            os.fsync(stream.fileno())

    def _read(self) -> Saved:
        with in_file(name := display_name(self.path)):
            if not os.path.isfile(self.path):
                raise InputError("this is no plain file, so it cannot be a checkpoint; name another")
            if os.path.getsize(self.path) > MAX_BYTES:
                raise InputError(f"this has over {MAX_BYTES >> 20} MiB, which no checkpoint has; name another file")
            content = _content(read_bytes(self.path), name)
            if content.get("problem") != self._hash:
                raise InputError(f"this checkpoint is of another instance, --aspect or --area-tol; {_CURE}")
            try:
                return self._saved(content)
            except (ValueError, TypeError, LookupError, OverflowError) as error:
                raise _damaged(str(error)) from None

    def _saved(self, content: dict[str, Any]) -> Saved:
        saved = Saved(abs(int(content["runs"])), _number(content["seconds"]), bool(content["lenient"]))
        layout = self._layout(content["boxes"], WIDE_SLACK if saved.lenient else SLACK) if content["boxes"] else None
        if not allows_for_slack(content["release"]):
            note(
                f"{display_name(self.path)}: its layout stays, but its proof begins anew, as a bound of release "
                f"{quote(str(content['release']))} can be false where boxes fit but for their last digits"
            )
            return saved._replace(lenient=False, layout=layout, is_outdated=True)
        scaled, node_pool = Scaled(self._instance), None
        if content["proof"] and content["tree"] == _tree_of(scaled):
            node_pool = _to_pool(content["proof"], scaled.problem)
        elif content["proof"] and content["proof"]["subtrees"]:
            note(f"{display_name(self.path)}: its proof is of another tree, and begins anew; its layout and bound stay")
        bound, reason = _number(content["bound"]), content["reason"] and str(content["reason"])
        if layout and bound == math.inf:
            raise ValueError("it has a layout, and says that there is none")
        if content.get("names") != _names_of(self._instance):
            reason = None
        return saved._replace(layout=layout, bound=bound, node_pool=node_pool, reason=reason)

    def _layout(self, boxes: list[dict[str, Any]], slack: float) -> Layout:
        """Names are not in the hash, so boxes go by their position."""
        pairs = zip(self._instance.boxes, boxes, strict=True)
        places = [Placement(box.name, *(_number(place[key]) for key in Placement._fields[1:])) for box, place in pairs]
        report = check(self._instance, Layout(places, slack=slack), area_tol=EXACT_AREA_TOL)
        if not report.valid:
            raise ValueError(f"its layout is not valid, as {report.violations[0].message}")
        return Layout(places)


def _content(data: bytes, name: str) -> dict[str, Any]:
    try:
        text = decode(data, name)
        document = json_text.parse(text)
    except InputError as error:
        raise InputError(f"this is no checkpoint, or a damaged one; {_CURE}", error.place) from None
    if not isinstance(document, json_text.Pairs) or dict(document).get("format") != _FORMAT:
        raise InputError("this is no checkpoint; name another file")
    json_text.check_version(document, _VERSION)
    try:
        content = json.loads(text)
        is_whole = content.pop("checksum", None) == _sha256(content)
    except (ValueError, OverflowError):
        is_whole = False
    if not is_whole:
        raise _damaged("its checksum does not fit")
    return content


def _damaged(how: str) -> InputError:
    return InputError(f"this checkpoint is damaged ({how}); {_CURE}")


def _sha256(content: object) -> str:
    """Of the values, whatever their spacing and the order of their keys."""
    return hashlib.sha256(json.dumps(content, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def _names_of(instance: Instance) -> str:
    """A hash of the names that a reason can hold."""
    names = [[box.name for box in instance.boxes], [place.name for place in sorted(instance.blocked)]]
    if has_plant_rules(instance):
        names.append([part.name for parts in (instance.aisles, instance.pillars, instance.terminals) for part in parts])
    return _sha256(names)


def _tree_of(scaled: Scaled) -> dict[str, Any]:
    """Rounding on another machine could order the boxes otherwise, even in the same release."""
    return {"number": TREE, "order": scaled.order.tolist(), "symmetry": scaled.problem.symmetry}


def _spelt(number: float) -> float | str:
    return _INFINITY if number == math.inf else number


def _number(value: object) -> float:
    if value != _INFINITY and not (isinstance(value, int | float) and math.isfinite(value)):
        raise ValueError("a number is missing")
    return float(value)


def _from_pool(node_pool: NodePool) -> dict[str, Any]:
    """Subtrees share most of their constraints, so each constraint is written once."""
    numbers: dict[tuple[int, int, float], int] = {}
    subtrees = [
        [[numbers.setdefault(constraint, len(numbers)) for constraint in constraints.tolist()], symmetry, guess, share]
        for constraints, symmetry, guess, share in node_pool.subtrees
    ]
    return {
        "bound": _spelt(node_pool.bound),
        "ended": node_pool.ended,
        "stage": {_STAGE_KEYS.get(key, key): _spelt(value) for key, value in asdict(node_pool.stage).items()},
        "links": list(numbers),
        "subtrees": subtrees,
    }


def _to_pool(proof: dict[str, Any], problem: Problem) -> NodePool:
    """Compiled code checks no index, so the constraints must fit the problem whatever the checksum says."""
    constraints = np.array(
        [(ahead, behind, _number(least)) for ahead, behind, least in proof["links"]], CONSTRAINT_TYPE
    )
    if max(constraints["ahead"].max(initial=0), constraints["behind"].max(initial=0)) > 4 * len(problem.fixity):
        raise ValueError("a constraint names no edge")
    subtrees = []
    for path, symmetry, guess, share in proof["subtrees"]:
        if len(path) > path_constraints(problem) + MOST_CONSTRAINTS or symmetry & ~(MIRROR_X | MIRROR_Y | TRANSPOSE):
            raise ValueError("a subtree is not of this tree")
        subtrees.append(
            Subtree(constraints[[int(number) for number in path]], symmetry, _number(guess), _number(share))
        )
    stage = {field.name: _number(proof["stage"][_STAGE_KEYS.get(field.name, field.name)]) for field in fields(Stage)}
    ended = [Ended(_number(target), max(_number(work), 1)) for target, work in proof["ended"]]
    return NodePool(_number(proof["bound"]), ended, Stage(parts=int(stage.pop("parts")), **stage), subtrees)
