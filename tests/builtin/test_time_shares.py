"""The cuts get more of the time while their bound still rises and the layout does not improve."""

import math

import pytest

from flpgen.builtin.time_shares import CutShare


def share_after(bound, cost, may_hurry=True, other_bound=0.0, jobs=2):
    """The bound and the cost are functions of the seconds."""
    share = CutShare(jobs)
    for second in range(1, 31):
        share.record(second, bound(second), second, cost(second))
    return share.of_thread(may_hurry, other_bound)


def rising(second):
    return 50 + second / 2


def test_a_rising_bound_beside_a_settled_layout_gets_more_but_never_a_whole_thread():
    assert share_after(rising, lambda second: max(120 - second, 110)) == 0.8
    assert share_after(rising, lambda _: 100, jobs=1) == 0.4
    assert share_after(rising, lambda _: 100, jobs=16) < 1


@pytest.mark.parametrize(
    ("bound", "cost", "more"),
    [
        (lambda second: rising(min(second, 10)), lambda _: 100, {}),
        (rising, lambda second: 120 - second / 2, {}),
        (rising, lambda _: math.inf, {}),
        (rising, lambda _: 100, {"may_hurry": False}),
        (rising, lambda _: 100, {"other_bound": 95}),
    ],
    ids=["stalled", "layout improves", "no layout", "proof within reach", "far below another bound"],
)
def test_otherwise_it_has_its_usual_share(bound, cost, more):
    assert share_after(bound, cost, **more) == 0.2
