"""Containers and sorting on unboxed vectors."""

from typing import Final, final

from librt.vecs import append, extend, vec
from mypy_extensions import i32, i64

from cpl.engine.core.terms import LOW_HALF

_SHORT_RUN: Final = 24
_LONGEST_STEP: Final = 1 << 16


def zeros(count: i64) -> vec[i64]:
    return vec[i64]([0] * count)


def identity(count: i64) -> vec[i64]:
    numbers = zeros(count)
    for at in range(count):
        numbers[at] = at
    return numbers


def packed(numbers: list[int]) -> vec[i64]:
    return vec[i64]([number for number in numbers])


def grown(items: vec[i64]) -> vec[i64]:
    """Twice as long, or one step longer. `extend` keeps spare room anyway, which costs no time until it is written."""
    return extend(items, zeros(min(len(items) + 8, _LONGEST_STEP)))


@final
class Stack:
    """A growing vector that keeps its room when it is cleared. `items` is in use up to `size`."""

    def __init__(self) -> None:
        self.items = zeros(8)
        self.size: i64 = 0

    def push(self, item: i64) -> None:
        if self.size == len(self.items):
            self._grow()
        self.items[self.size] = item
        self.size += 1

    def push_pair(self, first: i64, second: i64) -> None:
        size = self.size
        if size + 2 > len(self.items):
            self._grow()
        items = self.items
        items[size] = first
        items[size + 1] = second
        self.size = size + 2

    def _grow(self) -> None:
        self.items = grown(self.items)

    def pop(self) -> i64:
        self.size -= 1
        return self.items[self.size]


@final
class Lists:
    """Many growing lists in one pool. The list of a key is `pool[begin(key):end(key)]`.

    A full list moves to the end of the pool, and the place that it leaves is never written again.
    Only keys below the count given to `reserve`, or to which something was pushed, may be read.
    """

    def __init__(self) -> None:
        self.pool = zeros(64)
        self.used: i64 = 0
        self.extents = vec[i64]()  # `begin << 32 | end`
        self._limits = vec[i32]()  # where each list's room ends

    def reserve(self, keys: i64) -> None:
        while len(self.extents) < keys:
            self.extents = append(self.extents, 0)
            self._limits = append(self._limits, 0)

    def begin(self, key: i64) -> i64:
        return self.extents[key] >> 32

    def end(self, key: i64) -> i64:
        return self.extents[key] & LOW_HALF

    def is_empty(self, key: i64) -> bool:
        extent = self.extents[key]
        return extent >> 32 == extent & LOW_HALF

    def cut(self, key: i64, end: i64) -> None:
        self.extents[key] = (self.extents[key] & ~LOW_HALF) | end

    def push(self, key: i64, item: i64) -> None:
        if key >= len(self.extents) or self.extents[key] & LOW_HALF == i64(self._limits[key]):
            self._make_room(key)
        extent = self.extents[key]
        self.pool[extent & LOW_HALF] = item
        self.extents[key] = extent + 1

    def _make_room(self, key: i64) -> None:
        self.reserve(key + 1)
        begin = self.begin(key)
        size = self.end(key) - begin
        room = 2 * size if size else 4
        while self.used + room > len(self.pool):
            self.pool = grown(self.pool)
        pool = self.pool
        for at in range(size):
            pool[self.used + at] = pool[begin + at]
        self._limits[key] = i32(self.used + room)
        self.extents[key] = (self.used << 32) | (self.used + size)
        self.used += room


def sort_by(order: vec[i64], count: i64, keys: vec[i64]) -> None:
    """Sort the first `count` items of `order` by `keys[item]`, stably. Linear if they are nearly sorted already."""
    if not _insertion_sort(order, 0, count, keys, 8 * count + 256):
        _merge_sort(order, 0, count, keys, zeros(count))


def _insertion_sort(order: vec[i64], begin: i64, end: i64, keys: vec[i64], moves: i64) -> bool:
    """False if it gave up after that many moves."""
    for at in range(begin + 1, end):
        item = order[at]
        key = keys[item]
        place = at
        while place > begin and keys[order[place - 1]] > key:
            order[place] = order[place - 1]
            place -= 1
        order[place] = item
        moves -= at - place
        if moves < 0:
            return False
    return True


def _merge_sort(order: vec[i64], begin: i64, end: i64, keys: vec[i64], spare: vec[i64]) -> None:
    if end - begin <= _SHORT_RUN:
        _insertion_sort(order, begin, end, keys, _SHORT_RUN * _SHORT_RUN)
        return
    middle = (begin + end) >> 1
    _merge_sort(order, begin, middle, keys, spare)
    _merge_sort(order, middle, end, keys, spare)
    for at in range(begin, middle):
        spare[at] = order[at]
    left, right, place = begin, middle, begin
    while left < middle:
        if right < end and keys[order[right]] < keys[spare[left]]:
            order[place] = order[right]
            right += 1
        else:
            order[place] = spare[left]
            left += 1
        place += 1
