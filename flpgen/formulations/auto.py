"""The default approach."""

from __future__ import annotations

from typing import Any

from flpgen.instance import Instance


def choose(instance: Instance, area_tol: float) -> dict[str, Any]:
    return {"formulation": "sp"}
