"""Lets the code that knows of no budget, such as the parser, keep to the one that rules their thread."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Final, final

from cpl.base.budget import check_ruling_budget

_SORTED_AT_ONCE: Final = 100_000


@final
class _Pace:
    def __init__(self) -> None:
        self.steps = 0

    def step(self) -> None:
        self.steps += 1
        if self.steps & 4095 == 0:
            check_ruling_budget()


PACE: Final = _Pace()


def ascending(items: list[int], key: Callable[[int], Any] | None = None) -> list[int]:
    """As `sorted`, which cannot be interrupted. So a long list is first split around the median of a sample."""
    if len(items) <= _SORTED_AT_ONCE:
        return sorted(items, key=key)
    sample = sorted(items[:: len(items) // 101], key=key)
    middle = sample[len(sample) // 2]
    pivot: Any = middle if key is None else key(middle)
    below: list[int] = []
    equal: list[int] = []
    above: list[int] = []
    for item in items:
        PACE.step()
        rank: Any = item if key is None else key(item)
        (below if rank < pivot else above if pivot < rank else equal).append(item)
    return ascending(below, key) + equal + ascending(above, key)
