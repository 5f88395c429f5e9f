"""Linear integer expressions: gathering their terms, their bounds, and comparing them."""

from __future__ import annotations

from math import gcd
from typing import final

from cpl.base.errors import UndefinedError
from cpl.base.integers import INFINITY, is_finite, saturate
from cpl.base.intset import IntSet, from_values, interval
from cpl.base.pace import PACE
from cpl.flat.constraints import EQUAL, FALSE, LESS_EQUAL, NOT_EQUAL, TRUE, Linear, Member
from cpl.flat.model import BOOL
from cpl.flatten.builder import Builder
from cpl.flatten.symbols import BoolVar, IntSum, IntVar
from cpl.interpret.coercion import checked


@final
class Terms:
    """A sum being gathered. Fixed variables go into the constant."""

    def __init__(self, builder: Builder) -> None:
        self.domains = builder.model.domains
        self.coefficients: list[int] = []
        self.variables: list[int] = []
        self.constant = 0
        self._places: dict[int, int] | None = None  # of the variables, once there are too many to scan

    def add(self, value: object, factor: int) -> Terms:
        if isinstance(value, IntVar):
            self.add_variable(value.variable, factor)
        elif isinstance(value, int):
            self.constant += value * factor
        elif isinstance(value, IntSum):
            self.constant += value.constant * factor
            for at in range(len(value.variables)):
                self.add_variable(value.variables[at], value.coefficients[at] * factor)
        else:
            assert isinstance(value, BoolVar)
            if value.literal >= 0:
                self.add_variable(value.literal, factor)
            else:
                self.constant += factor
                self.add_variable(~value.literal, -factor)
        return self

    def add_variable(self, variable: int, factor: int) -> None:
        domain = self.domains[variable]
        if domain.low == domain.high:
            self.constant += domain.low * factor
            return
        place = -1
        if self._places is not None:
            PACE.step()
            place = self._places.get(variable, -1)
        else:
            for at in range(len(self.variables)):
                if self.variables[at] == variable:
                    place = at
        if place >= 0:
            self.coefficients[place] += factor
            return
        self.variables.append(variable)
        self.coefficients.append(factor)
        if self._places is not None:
            self._places[variable] = len(self.variables) - 1
        elif len(self.variables) > 12:
            self._places = {known: at for at, known in enumerate(self.variables)}

    def tidy(self) -> Terms:
        """Drop the terms that cancelled. Nothing may be added afterwards."""
        has_zero = False
        for coefficient in self.coefficients:
            has_zero = checked(coefficient) == 0 or has_zero
        if has_zero:
            self.variables = [each for each, factor in zip(self.variables, self.coefficients) if factor]
            self.coefficients = [factor for factor in self.coefficients if factor]
        return self

    def value(self) -> object:
        self.tidy()
        if not self.variables:
            return checked(self.constant)
        if len(self.variables) == 1 and self.coefficients[0] == 1 and self.constant == 0:
            return IntVar(self.variables[0])
        return IntSum(self.coefficients, self.variables, checked(self.constant))


def _extreme(domains: list[IntSet], coefficients: list[int], variables: list[int], sign: int) -> int | None:
    """The greatest value of the sum if `sign` is 1, the least if it is -1; None if there is none."""
    total = 0
    for at in range(len(variables)):
        domain = domains[variables[at]]
        end = domain.high if coefficients[at] * sign > 0 else domain.low
        if not is_finite(end):
            return None
        total += coefficients[at] * end
    return total


def domain_of(builder: Builder, value: object) -> IntSet:
    """A set that holds every value of an integer expression."""
    domains = builder.model.domains
    if isinstance(value, IntVar):
        return domains[value.variable]
    if isinstance(value, int):
        return interval(value + 0, value + 0)
    if not isinstance(value, IntSum):
        return domain_of(builder, Terms(builder).add(value, 1).value())
    low = _extreme(domains, value.coefficients, value.variables, -1)
    high = _extreme(domains, value.coefficients, value.variables, 1)
    hull = interval(
        -INFINITY if low is None else saturate(low + value.constant),
        INFINITY if high is None else saturate(high + value.constant),
    )
    if len(value.variables) > 1 or not hull.is_bounded():
        return hull
    domain, factor = domains[value.variables[0]], value.coefficients[0]
    if abs(factor) == 1:
        return (domain if factor == 1 else domain.negated()).shifted(value.constant)
    return from_values([factor * each + value.constant for each in domain.members()]) if domain.size() <= 64 else hull


def variable_of_sum(builder: Builder, value: object, strength: str = "") -> int:
    """A variable that equals an integer expression."""
    if isinstance(value, IntVar):
        return value.variable
    if isinstance(value, int):
        return builder.model.constant(checked(value + 0))
    value = Terms(builder).add(value, 1).value()
    if not isinstance(value, IntSum):
        return variable_of_sum(builder, value)
    key = ("sum", value.constant, *value.coefficients, *value.variables)
    result = builder.shared.get(key)
    if result is None:
        result = builder.shared[key] = builder.new_int(domain_of(builder, value))
        definition = Linear([*value.coefficients, -1], [*value.variables, result], EQUAL, -value.constant)
        definition.strength = strength
        builder.define(result, definition)
    else:  # its terms may have narrowed since, and callers rely on it lying within `domain_of` the expression
        narrowed = builder.model.domains[result].intersection(domain_of(builder, value))
        if narrowed.is_empty():
            builder.give_up(UndefinedError("earlier constraints leave this sum no value"))
        builder.model.domains[result] = narrowed
    return result


def integer_of(builder: Builder, variable: int) -> object:
    domain = builder.model.domains[variable]
    return domain.low if domain.low == domain.high else IntVar(variable)


def is_among(builder: Builder, value: object, values: IntSet, must_hold: bool = False) -> int:
    if isinstance(value, int):
        return TRUE if values.contains(value) else FALSE
    if isinstance(value, IntVar):
        return variable_among(builder, value.variable, values, must_hold)
    domain = domain_of(builder, value)
    if domain.is_subset(values):
        return TRUE
    if isinstance(value, IntSum) and len(value.variables) == 1 and abs(value.coefficients[0]) == 1:
        moved = values.shifted(-value.constant)
        return variable_among(
            builder, value.variables[0], moved if value.coefficients[0] == 1 else moved.negated(), must_hold
        )
    return variable_among(builder, variable_of_sum(builder, value), values, must_hold)


def variable_among(builder: Builder, variable: int, values: IntSet, must_hold: bool = False) -> int:
    model = builder.model
    domain = model.domains[variable]
    if domain.is_subset(values):
        return TRUE
    kept = domain.intersection(values)
    if kept.is_empty():
        return FALSE
    if model.kinds[variable] == BOOL:
        return variable if kept.low == 1 else ~variable
    if must_hold:
        model.domains[variable] = kept
        builder.post(Member(variable, _without_idle_ends(values, kept, domain)))
        return TRUE
    # One form for each test and its negation, so that they share a literal: a value, a bound, or a set.
    others = domain.difference(values)
    negated = kept.low != kept.high and (others.low == others.high or others.low < kept.low)
    if negated:
        kept, others = others, kept
    if kept.low != kept.high and kept.high < others.low:
        kept = interval(-INFINITY, kept.high)
    key = ("in", variable, *kept.edges)
    found = builder.shared.get(key)
    literal = builder.reify(key, Member(variable, kept)) if found is None else builder.known(found)
    return ~literal if negated else literal


def _without_idle_ends(values: IntSet, kept: IntSet, domain: IntSet) -> IntSet:
    """A lower bound that removes nothing would still make the variable's definition matter in that direction."""
    if kept.low == kept.high or not values.is_range():
        return values
    return interval(
        -INFINITY if kept.low == domain.low else values.low, INFINITY if kept.high == domain.high else values.high
    )


def relate(builder: Builder, terms: Terms, relation: int, must_hold: bool = False) -> int:
    """`terms relation 0`, for LESS_EQUAL, EQUAL or NOT_EQUAL."""
    terms.tidy()
    coefficients, variables, constant = terms.coefficients, terms.variables, -terms.constant
    if_equal = FALSE if relation == NOT_EQUAL else TRUE
    low = _extreme(terms.domains, coefficients, variables, -1)
    high = _extreme(terms.domains, coefficients, variables, 1)
    if relation == LESS_EQUAL:
        if high is not None and high <= constant:
            return TRUE
        if low is not None and low > constant:
            return FALSE
    elif (low is not None and low > constant) or (high is not None and high < constant):
        return ~if_equal
    elif not variables:
        return if_equal
    if abs(constant) > INFINITY // 2 and not is_finite(constant):  # a comparison with `infinity`
        return (TRUE if constant > 0 else FALSE) if relation == LESS_EQUAL else ~if_equal
    divisor = abs(coefficients[0])
    for coefficient in coefficients:
        if divisor != 1:
            divisor = gcd(divisor, coefficient)
    if divisor > 1:
        if relation != LESS_EQUAL and constant % divisor:
            return ~if_equal
        coefficients, constant = [coefficient // divisor for coefficient in coefficients], constant // divisor
    if len(variables) == 1:
        return _relate_one(builder, coefficients[0], variables[0], relation, constant, must_hold)
    if must_hold:
        constraint = Linear(coefficients, variables, relation, constant)
        builder.post(constraint)
        _bound_the_unbounded(builder, constraint)
        return TRUE
    return _reified(builder, coefficients, variables, relation, constant)


def _relate_one(builder: Builder, sign: int, variable: int, relation: int, constant: int, must_hold: bool) -> int:
    if relation == LESS_EQUAL:
        values = interval(-INFINITY, constant) if sign > 0 else interval(-constant, INFINITY)
        return variable_among(builder, variable, values, must_hold)
    value = interval(sign * constant, sign * constant)
    if relation == EQUAL:
        return variable_among(builder, variable, value, must_hold)
    return (
        variable_among(builder, variable, value.complement(), True)
        if must_hold
        else ~variable_among(builder, variable, value)
    )


def _reified(builder: Builder, coefficients: list[int], variables: list[int], relation: int, constant: int) -> int:
    """In one form for a comparison, its mirror image and its negation."""
    if len(variables) == 2:
        if variables[0] > variables[1]:
            coefficients, variables = [coefficients[1], coefficients[0]], [variables[1], variables[0]]
    else:
        order = sorted(zip(variables, coefficients))
        coefficients, variables = [pair[1] for pair in order], [pair[0] for pair in order]
    negated = relation == NOT_EQUAL
    if coefficients[0] < 0:
        coefficients, constant = [-coefficient for coefficient in coefficients], -constant
        if relation == LESS_EQUAL:
            negated, constant = True, constant - 1
    relation = LESS_EQUAL if relation == LESS_EQUAL else EQUAL
    key = (relation, constant, *coefficients, *variables)
    found = builder.shared.get(key)
    literal = (
        builder.reify(key, Linear(coefficients, variables, relation, constant))
        if found is None
        else builder.known(found)
    )
    return ~literal if negated else literal


def _bound_the_unbounded(builder: Builder, constraint: Linear) -> None:
    """Give bounds to a lone `var int`, as in `total = sum(...)`: decompositions and products need them."""
    domains = builder.model.domains
    loose = -1
    for at in range(len(constraint.variables)):
        if not domains[constraint.variables[at]].is_bounded():
            if loose >= 0:
                return
            loose = at
    if loose < 0 or constraint.relation == NOT_EQUAL:
        return
    coefficients, variables = constraint.coefficients.copy(), constraint.variables.copy()
    factor, variable = coefficients.pop(loose), variables.pop(loose)
    rest = domain_of(builder, IntSum([-each for each in coefficients], variables, constraint.constant))
    if not rest.is_bounded():
        return
    size = abs(factor)
    values = interval(-(-rest.low // size) if constraint.relation == EQUAL else -INFINITY, rest.high // size)
    narrowed = domains[variable].intersection(values if factor > 0 else values.negated())
    if not narrowed.is_empty():
        domains[variable] = narrowed


def confined(builder: Builder, value: object, values: IntSet) -> object:
    """Require an operand to be among the values on which its operation is defined.

    Outside the root it may still be elsewhere, so the result is a stand-in: the operand if it is among them, and
    otherwise one of them.
    """
    inside = is_among(builder, value, values, builder.root)
    builder.require_literal(inside)
    if isinstance(value, int) or (inside == TRUE and domain_of(builder, value).is_subset(values)):
        return value
    variable = variable_of_sum(builder, value)
    domain = builder.model.domains[variable]
    if domain.is_subset(values):
        return integer_of(builder, variable)
    domain = domain.intersection(values)
    if domain.low == domain.high:
        return domain.low
    key = ("within", variable, *domain.edges)
    result = builder.shared.get(key)
    if result is None:
        result = builder.shared[key] = builder.new_int(domain)
        spare = min([edge for edge in domain.edges if is_finite(edge)], key=abs)
        builder.define(result, Linear([1, -1], [variable, result], EQUAL, 0, inside))
        builder.define(result, Member(result, interval(spare, spare), ~inside))
    return IntVar(result)
