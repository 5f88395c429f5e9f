"""Generic arc consistency: an expression under `::domain_propagation` also becomes a table of its solutions.

The table is found by a search over the flat constraints that the expression gave. Those stay, so the table is only
ever redundant, and an expression that is too large for one loses nothing else.
"""

from __future__ import annotations

from typing import Final, final

from cpl.base.integers import divide, power, remainder
from cpl.base.pace import PACE
from cpl.flat.check import holds
from cpl.flat.constraints import EQUAL, NO_VARIABLE, TRUE, Constraint, Linear, Member, Native
from cpl.flat.model import FLOAT
from cpl.flatten.builder import Builder

_MOST_ASSIGNMENTS: Final = 100_000  # of the variables that no constraint defines
_MOST_STEPS: Final = 2_000_000
_MOST_VARIABLES: Final = 1000

# The back end is asked for domain consistency on these, and reaches it without a table.
_CONSISTENT_NATIVES: Final = ("all_different", "element", "element_constant", "global_cardinality", "table")


@final
class Tabulator:
    def __init__(self, builder: Builder) -> None:
        self.builder = builder
        self.model = builder.model
        self._definitions: dict[int, list[Constraint]] = {}
        self._indexed = 0  # how many of the model's constraints `_definitions` covers
        self._values: list[int] = []  # by variable
        self._rows: dict[Native, set[tuple[int, ...]]] = {}  # of the tables within the current expression

    def tabulate(self, first_variable: int, first_constraint: int, results: list[int]) -> None:
        """The expression made the variables and constraints from those on, and its value depends on `results`."""
        posted = self.model.constraints[first_constraint:]
        if self._is_consistent_as_it_is(posted, first_variable):
            return
        # A subexpression that was met before has its definition further back.
        completed = self._with_definitions(posted, first_variable)
        if not self._post_table(completed, first_variable, results) and len(completed) > len(posted):
            self._post_table(posted, first_variable, results)

    def _is_consistent_as_it_is(self, posted: list[Constraint], first_variable: int) -> bool:
        telling = [constraint for constraint in posted if not _only_renames(constraint, first_variable)]
        if len(telling) != 1:
            return not telling
        self._index_definitions()
        constraint, scope = telling[0], [variable for variable in telling[0].scope() if self._is_open(variable)]
        shared = any(variable < first_variable and variable in self._definitions for variable in scope)
        is_strong = not isinstance(constraint, Native) or constraint.name in _CONSISTENT_NATIVES
        return is_strong and not shared and len(set(scope)) == len(scope)

    def _is_open(self, variable: int) -> bool:
        domain = self.model.domains[variable]
        return domain.low < domain.high and variable not in self.builder.choices

    def _index_definitions(self) -> None:
        for constraint in self.model.constraints[self._indexed :]:
            if constraint.defines != NO_VARIABLE:
                self._definitions.setdefault(constraint.defines, []).append(constraint)
        self._indexed = len(self.model.constraints)

    def _with_definitions(self, posted: list[Constraint], first_variable: int) -> list[Constraint]:
        self._index_definitions()
        completed = posted.copy()
        seen: set[int] = set()
        at = 0
        while at < len(completed):
            for variable in completed[at].scope():
                if variable < first_variable and variable not in seen:
                    seen.add(variable)
                    completed += self._definitions.get(variable, [])
            if len(seen) > _MOST_VARIABLES:
                return posted
            at += 1
        return completed

    def _post_table(self, constraints: list[Constraint], first_variable: int, results: list[int]) -> bool:
        """False if the expression is too large, or has floats."""
        model, choices = self.model, self.builder.choices
        scope = sorted({variable for constraint in constraints for variable in constraint.scope()})
        if any(model.kinds[variable] == FLOAT for variable in scope):
            return False
        variables = [variable for variable in scope if self._is_open(variable)]
        defined = {constraint.defines for constraint in constraints}
        assignments = 1
        for variable in variables:
            assignments *= 1 if variable in defined else model.domains[variable].size()
            if assignments > _MOST_ASSIGNMENTS:
                return False
        # A table asks for a definition in both directions, which one that rests on a free choice cannot give.
        columns = [
            variable
            for variable in variables
            if (variable < first_variable or variable in results) and not (choices and variable in self._definitions)
        ]
        if not columns or len(variables) > _MOST_VARIABLES:
            return False
        self._values += [0] * (len(model.kinds) - len(self._values))
        for variable in scope:
            self._values[variable] = model.domains[variable].high  # final for a constant, and for a choice's marker
        rows = self._solutions(constraints, variables, columns)
        self._rows.clear()
        if rows is None:
            return False
        self.builder.post(Native("table", [columns], [[value for row in rows for value in row]]))
        return True

    def _solutions(
        self, constraints: list[Constraint], variables: list[int], columns: list[int]
    ) -> list[tuple[int, ...]] | None:
        """Depth first, in the order in which the variables were made, so that operands come before their result."""
        values = self._values
        depths = {variable: depth for depth, variable in enumerate(variables)}
        due: list[list[Constraint]] = [[] for _ in variables]
        for constraint in constraints:
            due[max([depths.get(variable, 0) for variable in constraint.scope()])].append(constraint)
        rows: dict[tuple[int, ...], None] = {}
        untried: list[list[int]] = []
        steps, descend = 0, True
        while descend or untried:
            if descend:
                candidates = self._candidates(variables[len(untried)], due[len(untried)])
                if candidates is None or steps > _MOST_STEPS:
                    return None
                untried.append(candidates)
            depth, descend = len(untried) - 1, False
            if not untried[depth]:
                untried.pop()
                continue
            values[variables[depth]] = untried[depth].pop()
            steps += 1 + len(due[depth])
            PACE.step()
            if all(self._holds(constraint) for constraint in due[depth]):
                descend = depth + 1 < len(variables)
                if not descend:
                    rows[tuple([values[column] for column in columns])] = None
        return sorted(rows)

    def _holds(self, constraint: Constraint) -> bool:
        """`holds` would go through all the rows of a table at each step."""
        if not isinstance(constraint, Native) or constraint.name != "table":
            return holds(constraint, self._values)
        columns, cells = constraint.variables[0], constraint.constants[0]
        if constraint not in self._rows:
            self._rows[constraint] = {tuple(cells[at : at + len(columns)]) for at in range(0, len(cells), len(columns))}
        return tuple([self._values[column] for column in columns]) in self._rows[constraint]

    def _candidates(self, variable: int, due: list[Constraint]) -> list[int] | None:
        """The values to try, once the earlier variables have theirs; None if they are too many."""
        domain = self.model.domains[variable]
        for constraint in due:
            value = _forced_value(constraint, variable, self._values)
            if value is not None:
                return [value] if domain.contains(value) else []
        return domain.members() if domain.size() <= _MOST_ASSIGNMENTS else None


def _only_renames(constraint: Constraint, first_variable: int) -> bool:
    """Whether it narrows one domain, or equates a new variable with another one, give or take a constant."""
    if isinstance(constraint, Member):
        return constraint.condition == TRUE
    if not isinstance(constraint, Linear) or constraint.condition != TRUE or constraint.relation != EQUAL:
        return False
    return [abs(each) for each in constraint.coefficients] == [1, 1] and max(constraint.variables) >= first_variable


def _forced_value(constraint: Constraint, variable: int, values: list[int]) -> int | None:
    """The only value of the variable that could satisfy the constraint, if that is quick to tell."""
    if isinstance(constraint, Linear) and constraint.condition == TRUE and constraint.relation == EQUAL:
        rest, own = constraint.constant, 0
        for coefficient, other in zip(constraint.coefficients, constraint.variables):
            if other == variable:
                own = coefficient
            else:
                rest -= coefficient * values[other]
        return rest // own if own else None
    if not isinstance(constraint, Native) or constraint.defines != variable:
        return None
    name, operands = constraint.name, [values[each] for group in constraint.variables[:-1] for each in group]
    if name == "times":
        return operands[0] * operands[1]
    if name in ("div", "mod") and operands[1] != 0:
        return divide(operands[0], operands[1]) if name == "div" else remainder(operands[0], operands[1])
    if name == "pow":
        return power(operands[0], operands[1])
    if name == "abs":
        return abs(operands[0])
    if name in ("maximum", "minimum"):
        return max(operands) if name == "maximum" else min(operands)
    if name in ("element", "element_constant"):
        entries = operands[1:] if name == "element" else constraint.constants[0]
        position = operands[0] - constraint.constants[-1][0]
        return entries[position] if 0 <= position < len(entries) else None
    return None
