"""The values that stand for expressions over decision variables. None is changed once built."""

from __future__ import annotations

from typing import final

from cpl.base.intset import IntSet
from cpl.base.values import Unfixed
from cpl.flat.constraints import FALSE, TRUE


@final
class BoolVar(Unfixed):
    def __init__(self, literal: int) -> None:
        self.literal = literal


@final
class IntVar(Unfixed):
    def __init__(self, variable: int) -> None:
        self.variable = variable


@final
class IntSum(Unfixed):
    """A linear expression. It gets a variable of its own only when something needs one."""

    def __init__(self, coefficients: list[int], variables: list[int], constant: int) -> None:
        self.coefficients = coefficients
        self.variables = variables
        self.constant = constant


@final
class FloatSum(Unfixed):
    """A linear expression over float and integer variables. A lone float variable is one too."""

    def __init__(self, coefficients: list[float], variables: list[int], constant: float) -> None:
        self.coefficients = coefficients
        self.variables = variables
        self.constant = constant


@final
class SetVar(Unfixed):
    """For each possible member, in ascending order, the literal that says whether it is one."""

    def __init__(self, literals: dict[int, int]) -> None:
        self.literals = literals
        self.ends: tuple[object, object] | None = None  # if it was written as a range


@final
class OptVar(Unfixed):
    """A value that is absent unless the literal `occurs` holds.

    A declared one has the value zero when it is absent, or solutions would repeat; `domain` leaves that zero out.
    """

    def __init__(self, occurs: int, value: object, is_zero_if_absent: bool = False) -> None:
        self.occurs = occurs
        self.value = value
        self.is_zero_if_absent = is_zero_if_absent
        self.domain: IntSet | None = None


def literal_of(value: object) -> int:
    if isinstance(value, BoolVar):
        return value.literal
    return TRUE if value else FALSE


def boolean_of(literal: int) -> object:
    return True if literal == TRUE else False if literal == FALSE else BoolVar(literal)
