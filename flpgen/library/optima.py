"""When a reference's cost is also a model file's optimum.

A file allows more than its instance: boxes that lack the area tolerance, and Euclidean lengths that are a little short.
The reference's layout solves the file, so the optimum is at most its cost. From below, the tree runs again with the
least areas that the file allows. It takes no notice of cuts or symmetry breaking, which can only raise that bound.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from threading import Event
from typing import TYPE_CHECKING

from flpgen.formulations.options import Options
from flpgen.layout.result import Result, without_noise
from flpgen.library.references import FileBound, Reference, valid_cost
from flpgen.library.solu import SAME
from flpgen.problem.instance import EUCLIDEAN, Instance
from flpgen.problem.parts import NOISE
from flpgen.problem.tolerances import CUT_SLACK, SAFETY, accepted_slack
from flpgen.problem.units import NEGLIGIBLE

if TYPE_CHECKING:
    from flpgen.exact.problem import Problem

#: The tree aims this much nearer than it must, as its certificates come out a little below its cutoff.
_AIM = 0.9 * SAME
#: Boxes may overlap by this share of the thinnest side, as they can within a solver's tolerances.
_OVERLAP = 1e-6

_NO_VALUE = "a layout's cost says nothing of a file under --relax or --area inner; `library bench` measures those"
_NO_LAYOUT = "the instance has no layout that is known to solve the file; `library bench` may find one"
_UNPROVED = "the proof did not end in time; give a longer --time-limit"
_LEFT_OUT = f"the file leaves out flows below {NEGLIGIBLE:g} of the largest; take them out of the instance"
_LOOSE = (
    f"what the file allows, such as boxes that lack the area tolerance, can cost over {SAME:g} less; "
    "build with --area-tol 1e-6, or less on a full floor, or with --area cone"
)


def why_not_optimal(instance: Instance, options: Options, reference: Reference, cost: float | None) -> str | None:
    """None if `cost`, which is the reference's `valid_cost` for this file, is proved to be the file's optimum."""
    if reason := _ruled_out(instance, options, reference, cost):
        return reason
    assert cost is not None
    if without_noise(instance, cost) == 0:
        return None
    if not (known := reference.file_bound(options)):
        return _UNPROVED
    if abs(cost - known.bound * _length_share(instance, options)) <= SAME * cost:
        return None
    return _LOOSE if known.is_final else _UNPROVED


def _ruled_out(instance: Instance, options: Options, reference: Reference, cost: float | None) -> str | None:
    """The reason, if it is plain without the tree."""
    if options.relax or not options.bounds_hold:
        return _NO_VALUE
    if cost is None:
        return _UNPROVED if reference.result.status == "unknown" else _NO_LAYOUT
    if not is_closed(instance, reference.result):
        return _UNPROVED
    weights = [flow.weight for flow in instance.flows]
    if weights and min(weights) < NEGLIGIBLE * max(weights):
        return _LEFT_OUT
    return _LOOSE if _length_share(instance, options) < 1 - _AIM else None


def is_closed(instance: Instance, result: Result) -> bool:
    """A run that its limit stopped counts as optimal within the area tolerance, which is not near enough here."""
    if result.status != "optimal" or result.cost is None or result.bound is None:
        return False
    return without_noise(instance, result.cost) * (1 - _AIM) <= result.bound


def _length_share(instance: Instance, options: Options) -> float:
    """The least share of a flow's length that the file pays for."""
    return 1 - options.length_shortfall if instance.distance == EUCLIDEAN else 1.0


def wants_proof(instance: Instance, options: Options, reference: Reference, time_limit: float) -> bool:
    """Whether running the tree for so long could make the reference's cost the file's optimum."""
    if (known := reference.file_bound(options)) and (known.is_final or known.time_limit >= time_limit):
        return False
    return not _ruled_out(instance, options, reference, valid_cost(instance.with_aspect(options.aspect), reference))


def prove_file_bound(
    instance: Instance, options: Options, reference: Reference, time_limit: float, jobs: int, watch: Callable[[], None]
) -> FileBound:
    """For a file that `wants_proof`. The tree stops at the first layout that is too cheap."""
    from flpgen.exact.problem import cost
    from flpgen.exact.scaling import Scaled
    from flpgen.search.legalisation.repair import repaired_at_any_size

    assert reference.result.layout and reference.result.cost is not None
    deadline, scaled = time.monotonic() + time_limit, Scaled(instance.with_aspect(options.aspect), -options.shortfall)
    problem = scaled.relaxed(_slack(scaled.instance))
    cutoff = reference.result.cost * (1 - _AIM) / _length_share(instance, options) / scaled.cost
    # As a rule, the reference's own arrangement already shows that a loose tolerance is too cheap.
    placed = repaired_at_any_size(problem, scaled.edges(reference.result.layout), lambda: time.monotonic() > deadline)
    if placed is not None and cost(problem, placed) < cutoff:
        bound, is_final = 0.0, True
    else:
        bound, is_final = _tree_bound(problem, cutoff, deadline, jobs, watch)
    # The reference is a layout, so a tree that finds no room at all has lost its precision.
    bound = bound * scaled.cost if bound < math.inf else 0.0
    return FileBound(options.aspect, options.shortfall, bound, is_final, time_limit)


def _slack(instance: Instance) -> float:
    shorter, longer = sorted(instance.floor)
    by_solvers = min(_OVERLAP * float(instance.lb.min()) / longer, CUT_SLACK)
    # A file leaves out the constraints of a rule that can be violated by no more than noise.
    return max(by_solvers, accepted_slack(instance) * (1 + SAFETY), NOISE * longer / shorter)


def _tree_bound(
    problem: Problem, cutoff: float, deadline: float, jobs: int, watch: Callable[[], None]
) -> tuple[float, bool]:
    """A bound, and whether more time would be of no use."""
    from flpgen.exact.proof import IDLE, Proof, Prover, most_threads
    from flpgen.runtime.threads import run_threads

    threads, too_cheap = min(jobs, most_threads(problem)) if len(problem.boxes) else 0, Event()
    proof = Proof(problem, threads, deadline, lambda: cutoff)

    def is_final() -> bool:
        return not threads or proof.finished or proof.bound >= cutoff or too_cheap.is_set()

    def work(stop: Event) -> None:
        prover = Prover(proof, lambda _: too_cheap.set())
        while not (stop.is_set() or is_final() or time.monotonic() > deadline):
            if not prover.step():
                time.sleep(IDLE)

    if threads and run_threads([work] * threads, threads, watch):
        raise KeyboardInterrupt
    return proof.bound, is_final()
