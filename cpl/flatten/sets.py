"""Operations on set variables, member by member. An operand is a `SetVar` or an `IntSet`."""

from __future__ import annotations

from cpl.base.errors import ModelError
from cpl.base.integers import INFINITY
from cpl.base.intset import IntSet, from_values, interval
from cpl.base.limits import MAX_SET_UNIVERSE
from cpl.base.pace import PACE
from cpl.flat.constraints import FALSE, LESS_EQUAL, TRUE
from cpl.flatten.booleans import all_of, any_of, equivalent, if_then_else
from cpl.flatten.builder import Builder
from cpl.flatten.linear import Terms, domain_of, is_among, relate
from cpl.flatten.symbols import BoolVar, SetVar


def candidates(value: object) -> list[int]:
    """The possible members."""
    if isinstance(value, SetVar):
        return list(value.literals)
    assert isinstance(value, IntSet)
    if value.size() > MAX_SET_UNIVERSE:
        raise ModelError(f"a set variable can have at most {MAX_SET_UNIVERSE} possible members, not {value!r}")
    return value.members()


def all_candidates(values: list[object]) -> list[int]:
    return sorted({member for value in values for member in candidates(value)})


def has(value: object, member: int) -> int:
    PACE.step()
    if isinstance(value, SetVar):
        return value.literals.get(member, FALSE)
    return TRUE if isinstance(value, IntSet) and value.contains(member) else FALSE


def set_from(builder: Builder, literals: dict[int, int]) -> object:
    kept: dict[int, int] = {}
    for member, literal in literals.items():
        PACE.step()
        if builder.known(literal) != FALSE:
            kept[member] = builder.known(literal)
    return from_values(list(kept)) if all(literal == TRUE for literal in kept.values()) else SetVar(kept)


def bound(builder: Builder, value: SetVar, is_upper: bool) -> IntSet:
    known = [(member, builder.known(literal)) for member, literal in value.literals.items()]
    return from_values([member for member, literal in known if (literal != FALSE if is_upper else literal == TRUE)])


def union(builder: Builder, values: list[object]) -> object:
    holders: dict[int, list[int]] = {member: [] for member in all_candidates(values)}
    for value in values:
        for member in candidates(value):
            holders[member].append(has(value, member))
    return set_from(builder, {member: any_of(builder, literals) for member, literals in holders.items()})


def intersection(builder: Builder, values: list[object]) -> object:
    members = candidates(next(value for value in values if isinstance(value, SetVar)))
    return set_from(builder, {member: all_of(builder, [has(value, member) for value in values]) for member in members})


def difference(builder: Builder, left: object, right: object) -> object:
    return set_from(
        builder, {member: all_of(builder, [has(left, member), ~has(right, member)]) for member in candidates(left)}
    )


def cardinality(builder: Builder, value: object) -> object:
    terms = Terms(builder)
    for member in candidates(value):
        terms.add(BoolVar(has(value, member)), 1)
    return terms.value()


def contains(builder: Builder, value: object, member: object, must_hold: bool) -> int:
    if isinstance(value, IntSet):
        return is_among(builder, member, value, must_hold)
    assert isinstance(value, SetVar)
    if isinstance(member, int):
        return has(value, member)
    if value.ends is not None:
        low, high = value.ends
        return all_of(
            builder, [_at_most(builder, low, member, must_hold), _at_most(builder, member, high, must_hold)], must_hold
        )
    possible = bound(builder, value, True)
    tests = [is_among(builder, member, possible, must_hold)]
    for each in domain_of(builder, member).intersection(possible).members():
        tests.append(any_of(builder, [~is_among(builder, member, interval(each, each)), has(value, each)], must_hold))
    return all_of(builder, tests, must_hold)


def _at_most(builder: Builder, left: object, right: object, must_hold: bool) -> int:
    return relate(builder, Terms(builder).add(left, 1).add(right, -1), LESS_EQUAL, must_hold)


def _outnumbers(left: object, right: object) -> bool:
    """Asked first, because a fixed set may be too large to go through."""
    return isinstance(left, IntSet) and isinstance(right, SetVar) and left.size() > len(right.literals)


def is_subset(builder: Builder, left: object, right: object, must_hold: bool) -> int:
    if _outnumbers(left, right):
        return FALSE
    tests = [any_of(builder, [~has(left, member), has(right, member)], must_hold) for member in candidates(left)]
    return all_of(builder, tests, must_hold)


def equal(builder: Builder, left: object, right: object, must_hold: bool) -> int:
    if _outnumbers(left, right) or _outnumbers(right, left):
        return FALSE
    tests = [
        equivalent(builder, has(left, each), has(right, each), must_hold) for each in all_candidates([left, right])
    ]
    return all_of(builder, tests, must_hold)


def precedes(builder: Builder, left: object, right: object, or_equal: bool) -> int:
    """The order of their ascending members. At the least member of just one of them, the set that has it comes
    first, unless the other has ended by then."""
    result = TRUE if or_equal else FALSE
    left_goes_on = right_goes_on = FALSE
    for member in reversed(all_candidates([left, right])):
        ours, theirs = has(left, member), has(right, member)
        with_it, without_it = (
            if_then_else(builder, theirs, result, right_goes_on),
            if_then_else(builder, theirs, ~left_goes_on, result),
        )
        result = if_then_else(builder, ours, with_it, without_it)
        left_goes_on, right_goes_on = any_of(builder, [left_goes_on, ours]), any_of(builder, [right_goes_on, theirs])
    return result


def between(builder: Builder, low: object, high: object) -> object:
    members = candidates(interval(domain_of(builder, low).low, domain_of(builder, high).high))
    literals: dict[int, int] = {}
    for member in members:
        tests = [
            is_among(builder, low, interval(-INFINITY, member)),
            is_among(builder, high, interval(member, INFINITY)),
        ]
        literals[member] = all_of(builder, tests)
    result = set_from(builder, literals)
    if isinstance(result, SetVar):
        result.ends = (low, high)
    return result


def of_items(builder: Builder, items: list[tuple[int, object]]) -> object:
    """Each item is whether it occurs, and its value."""
    holders: dict[int, list[int]] = {}
    for occurs, value in items:
        for member in candidates(domain_of(builder, value)):
            holders.setdefault(member, []).append(
                all_of(builder, [occurs, is_among(builder, value, interval(member, member))])
            )
    return set_from(builder, {member: any_of(builder, holders[member]) for member in sorted(holders)})
