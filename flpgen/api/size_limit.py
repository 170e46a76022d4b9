"""The limit on a model's size, and what would bring a model that is past it within it."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from flpgen.errors import InputError
from flpgen.formulations.build import formulate
from flpgen.formulations.options import Options
from flpgen.formulations.variables import Variables
from flpgen.milp.model import Model
from flpgen.problem.instance import Instance

if TYPE_CHECKING:
    from flpgen.formulations.moves import MoveRows

#: Beyond this, choosing cuts, symmetry rows and disjuncts takes seconds, so the rest is held to the limit first.
_MANY_BOXES = 1000
#: No member of a family makes this many nonzeros.
_LARGEST_MEMBER = 2000


def formulate_within(
    instance: Instance, asked: Options, resolved: Options, limit: float, moves: MoveRows | None
) -> Variables:
    """Declare the model, or refuse it with only such advice as was tried and found to help."""
    variables = _declare(instance, resolved, limit, moves)
    if _fits(variables.model, limit):
        return variables
    fewer_cuts = replace(asked, cuts_on="heaviest")
    smallest = replace(asked, approach=None, codes=None, formulation="gray", distances="flow", cuts=())
    changes = {
        "put cuts on the heaviest pairs only with --cuts-on heaviest": fewer_cuts,
        "choose the smallest model with --formulation gray --distances flow and no cuts": smallest,
    }
    cures = [
        cure
        for cure, options in changes.items()
        if _fits(
            _declare(instance, moves.resolve(options) if moves else options.resolve(instance), limit, moves).model,
            limit,
        )
    ]
    advice = f"{', '.join(cures)}, or" if cures else "no other formulation would fit, so use fewer boxes, or"
    raise InputError(
        f"the model would have about {variables.model.estimate():,} nonzeros, past the limit of {int(limit):,}; "
        f"{advice} lift the limit with --max-nonzeros"
    )


def _declare(instance: Instance, options: Options, limit: float, moves: MoveRows | None) -> Variables:
    """The model, or a part of it that is already past the limit."""
    if len(instance.boxes) > _MANY_BOXES:
        bare = formulate(
            instance, replace(options, cuts=(), symmetry_breaking=False), with_disjunctions=False, moves=moves
        )
        if not _fits(bare.model, limit):
            return bare
    return formulate(instance, options, moves=moves)


def _fits(model: Model, limit: float) -> bool:
    # A small model is spared the estimate.
    members = sum(family.members.count for family in model.families)
    return _LARGEST_MEMBER * members <= limit or model.estimate() <= limit
