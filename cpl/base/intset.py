"""Sets of integers, kept as ranges so that their cost does not grow with their width."""

from __future__ import annotations

from typing import Final, final

from cpl.base.errors import ModelError
from cpl.base.integers import INFINITY
from cpl.base.limits import MAX_ELEMENTS
from cpl.base.pace import PACE, ascending


@final
class IntSet:
    """An immutable set. `edges` is [low, high, low, high, ...]: ascending, inclusive, with gaps between ranges.

    An end at ±INFINITY is unbounded. The empty set has `low` 1 and `high` 0.
    """

    def __init__(self, edges: list[int]) -> None:
        self.edges = edges
        self.low: int = edges[0] if edges else 1
        self.high: int = edges[-1] if edges else 0

    def is_empty(self) -> bool:
        return self.low > self.high

    def is_range(self) -> bool:
        return len(self.edges) <= 2

    def is_bounded(self) -> bool:
        return self.low > -INFINITY and self.high < INFINITY

    def size(self) -> int:
        edges = self.edges
        total = 0
        for at in range(0, len(edges), 2):
            total += edges[at + 1] - edges[at] + 1
        return total

    def contains(self, value: int) -> bool:
        if value < self.low or value > self.high:
            return False
        edges = self.edges
        first, last = 0, len(edges) // 2 - 1
        while first < last:
            middle = (first + last) // 2
            if edges[2 * middle + 1] < value:
                first = middle + 1
            else:
                last = middle
        return edges[2 * first] <= value

    def ranges(self) -> list[tuple[int, int]]:
        edges = self.edges
        return [(edges[at], edges[at + 1]) for at in range(0, len(edges), 2)]

    def members(self) -> list[int]:
        if self.size() > MAX_ELEMENTS:  # compiled code would abort when the memory ran out
            raise ModelError(f"the set {self!r} is too large to list its members")
        found: list[int] = []
        for low, high in self.ranges():
            for value in range(low, high + 1):
                found.append(value)
        return found

    def union(self, other: IntSet) -> IntSet:
        return from_ranges(self.ranges() + other.ranges())

    def intersection(self, other: IntSet) -> IntSet:
        ours, theirs = self.edges, other.edges
        edges: list[int] = []
        i = j = 0
        while i < len(ours) and j < len(theirs):
            low, high = max(ours[i], theirs[j]), min(ours[i + 1], theirs[j + 1])
            if low <= high:
                edges.append(low)
                edges.append(high)
            if ours[i + 1] < theirs[j + 1]:
                i += 2
            else:
                j += 2
        return IntSet(edges)

    def complement(self) -> IntSet:
        edges: list[int] = []
        start = -INFINITY
        for at in range(0, len(self.edges), 2):
            if self.edges[at] > start:
                edges.append(start)
                edges.append(self.edges[at] - 1)
            start = self.edges[at + 1] + 1
        if start < INFINITY:
            edges.append(start)
            edges.append(INFINITY)
        return IntSet(edges)

    def difference(self, other: IntSet) -> IntSet:
        return self.intersection(other.complement())

    def is_subset(self, other: IntSet) -> bool:
        if self.is_empty():
            return True
        if self.low < other.low or self.high > other.high:
            return False
        return other.is_range() or self.intersection(other).edges == self.edges

    def shifted(self, offset: int) -> IntSet:
        return IntSet([edge if abs(edge) == INFINITY else edge + offset for edge in self.edges])

    def negated(self) -> IntSet:
        return IntSet([-edge for edge in reversed(self.edges)])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, IntSet) and self.edges == other.edges

    def __hash__(self) -> int:
        return hash((self.low, self.high, len(self.edges)))

    def __repr__(self) -> str:
        if self.is_empty():
            return "{}"
        return " union ".join([f"{show_int(low)}..{show_int(high)}" for low, high in self.ranges()])


def show_int(value: int) -> str:
    return "infinity" if value >= INFINITY else "-infinity" if value <= -INFINITY else str(value)


def interval(low: int, high: int) -> IntSet:
    return IntSet([low, high]) if low <= high else EMPTY


def from_values(values: list[int]) -> IntSet:
    edges: list[int] = []
    for value in ascending(values):
        PACE.step()
        if edges and value <= edges[-1] + 1:
            edges[-1] = value
        else:
            edges.append(value)
            edges.append(value)
    return IntSet(edges)


def from_ranges(ranges: list[tuple[int, int]]) -> IntSet:
    """The union of non-empty ranges, given in any order."""
    edges: list[int] = []
    for low, high in sorted(ranges):
        if edges and low <= edges[-1] + 1:
            edges[-1] = max(edges[-1], high)
        else:
            edges.append(low)
            edges.append(high)
    return IntSet(edges)


EMPTY: Final = IntSet([])
ALL_INTEGERS: Final = IntSet([-INFINITY, INFINITY])
ZERO_ONE: Final = IntSet([0, 1])
