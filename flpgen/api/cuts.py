"""`--spread` and `--subsets`: the cuts that are searched for one model, on any number of cores with the same result."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import closing, nullcontext
from functools import partial
from threading import Event
from typing import TYPE_CHECKING

from flpgen.formulations.found_cuts import FoundCut
from flpgen.formulations.options import Options
from flpgen.milp.text import Progress
from flpgen.problem.instance import Instance
from flpgen.problem.tolerances import CUT_SLACK
from flpgen.runtime.steps import Steps, finish

if TYPE_CHECKING:
    from flpgen.bounds.master import Cut, Master
    from flpgen.bounds.subset_loop import Task
    from flpgen.exact.problem import Problem

#: A right side is lowered by this share, which is more than rounding it to so many digits can add.
_MARGIN, _DIGITS = 1e-6, 7
#: With both kinds, progress has come so far when the subsets begin, and when they end.
_SUBSETS_BEGIN, _SUBSETS_END = 0.2, 0.9


def search_cuts(
    instance: Instance, options: Options, jobs: int = 1, progress: Progress | None = None, deadline: float = math.inf
) -> list[FoundCut]:
    """For resolved options, and an instance that has its aspect limit. Only a `deadline` makes the result vary."""
    # A plain export imports this module, and must not load scipy. Only subset cuts may load numba.
    from flpgen.bounds.master import Master
    from flpgen.bounds.network import Network
    from flpgen.bounds.spread_loop import SpreadLoop

    def is_late() -> bool:
        return time.monotonic() >= deadline

    def report(share: float) -> None:
        if progress:
            progress(round(100 * share), 100)

    def follow(steps: Steps[None], begin: float, end: float) -> None:
        assert spread_loop
        while not is_late() and next(steps, None) is not None:
            report(begin + (end - begin) * spread_loop.share_done)

    problem = _for_the_tree(instance, options) if options.subsets else None
    network = Network(instance)
    spread_loop = SpreadLoop(network, options.shortfall, is_late) if options.spread else None
    begin, end = (_SUBSETS_BEGIN, _SUBSETS_END) if spread_loop else (0.0, 1.0)
    with closing(spread_loop) if spread_loop else nullcontext():
        if spread_loop:
            follow(spread_loop.start(), 0.0, 0.0)
            follow(spread_loop.steps(), 0.0, begin if problem else 1.0)
        master = spread_loop.master if spread_loop else Master(network, is_late)
        if problem:
            from flpgen.bounds.subset_loop import SubsetLoop

            subset_loop = SubsetLoop(problem, master, options.subsets, spread_loop)
            while not is_late() and (tasks := subset_loop.next_round()):
                finish(subset_loop.end_round(_side_by_side(tasks, jobs, is_late)))
                report(begin + (end - begin) * subset_loop.share_done)
            if spread_loop:
                follow(spread_loop.resume(), end, 1.0)
    report(1.0)
    margin = _MARGIN + (options.length_shortfall if network.euclidean else 0.0)
    return [_in_instance(master, cut.rounded(), margin) for cut in master.tight_cuts]


def _for_the_tree(instance: Instance, options: Options) -> Problem:
    """The problem that subset cuts are proved on."""
    from flpgen.exact.scaling import Scaled
    from flpgen.search.precompile import warm_up

    warm_up()
    return Scaled(instance, -options.shortfall).relaxed(CUT_SLACK)


def _side_by_side(tasks: list[Task], jobs: int, is_late: Callable[[], bool]) -> list[tuple[Cut | None, int]]:
    from flpgen.runtime.threads import run_threads

    results: list[tuple[Cut | None, int] | None] = [None] * len(tasks)

    def work(number: int, stop: Event) -> None:
        results[number] = finish(tasks[number], lambda: stop.is_set() or is_late())

    if run_threads([partial(work, number) for number in range(len(tasks))], jobs, lambda: None):
        raise KeyboardInterrupt
    return [result for result in results if result]


def _in_instance(master: Master, cut: Cut, margin: float) -> FoundCut:
    first, second = master.ends[:, cut.pairs].tolist()
    terms = sorted(zip(first, second, cut.weights.tolist(), strict=True))
    least = cut.least * master.network.length * (1 - math.copysign(margin, cut.least))
    return FoundCut(terms, float(f"{least:.{_DIGITS}g}"), cut.family)
