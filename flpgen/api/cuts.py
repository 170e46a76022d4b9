"""`--spread` and `--subsets`: the cuts that are searched for one model, on any number of cores with the same result."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from functools import partial
from threading import Event
from typing import TYPE_CHECKING

import numpy as np

from flpgen.formulations.found_cuts import SPREAD, FoundCut
from flpgen.formulations.options import Options
from flpgen.milp.text import Progress
from flpgen.problem.instance import Instance
from flpgen.problem.tolerances import CUT_SLACK
from flpgen.runtime.steps import Steps, finish

if TYPE_CHECKING:
    from flpgen.bounds.master import Cut
    from flpgen.bounds.network import Network
    from flpgen.bounds.spread_loop import SpreadLoop
    from flpgen.bounds.subset_loop import Task
    from flpgen.exact.problem import Problem

#: A right side is lowered by this share, which is more than rounding it to so many digits can add.
_MARGIN, _DIGITS = 1e-6, 7
#: A spread cut's weights, of which the largest is 1, are rounded up to so many decimals.
_DECIMALS = 5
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

    def follow(steps: Steps[None], spread_loop: SpreadLoop, begin: float, end: float) -> None:
        for _ in steps:
            report(begin + (end - begin) * spread_loop.share_done)
            if is_late():
                break

    problem = _for_the_tree(instance, options) if options.subsets else None
    master = Master(Network(instance), is_late)
    spread_loop = SpreadLoop(master, options.shortfall) if options.spread else None
    begin, end = (_SUBSETS_BEGIN, _SUBSETS_END) if spread_loop else (0.0, 1.0)
    if spread_loop:
        follow(spread_loop.start(), spread_loop, 0.0, 0.0)
        follow(spread_loop.steps(), spread_loop, 0.0, begin if options.subsets else 1.0)
    if problem:
        from flpgen.bounds.subset_loop import SubsetLoop

        subset_loop = SubsetLoop(problem, master, options.subsets, spread_loop)
        while not is_late() and (tasks := subset_loop.next_round()):
            finish(subset_loop.end_round(_side_by_side(tasks, jobs, is_late)))
            report(begin + (end - begin) * subset_loop.share_done)
        if spread_loop:
            follow(spread_loop.steps(), spread_loop, end, 1.0)
    report(1.0)
    margin = _MARGIN + (options.length_shortfall if master.network.euclidean else 0.0)
    return [_in_instance(master.network, cut, margin) for cut in master.tight_cuts]


def _for_the_tree(instance: Instance, options: Options) -> Problem:
    """The problem that subset cuts are proved on."""
    from flpgen.exact.scaling import Scaled
    from flpgen.search.warm_up import warm_up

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


def _in_instance(network: Network, cut: Cut, margin: float) -> FoundCut:
    """Distances are never negative, so a larger weight only weakens a cut."""
    weights = np.ceil(cut.weights * 10**_DECIMALS) / 10**_DECIMALS if cut.family == SPREAD else cut.weights
    first, second = network.ends[:, cut.flows].tolist()
    terms = sorted(zip(first, second, weights.tolist(), strict=True))
    return FoundCut(terms, float(f"{cut.least * network.length * (1 - margin):.{_DIGITS}g}"), cut.family)
