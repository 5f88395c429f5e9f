"""The strength of constraints as a model states them: through the library, the flattener and the engine."""

import os
import re
from itertools import product
from random import Random

import pytest
from engine.fixpoints import Propagation, steps
from language.random_expressions import DEFINITIONS, FORMS, VARIABLES, expression
from support import error_of, flat_text, instance_of, solutions

from cpl.flatten import tabulation

SEEDS = range(int(os.environ.get("CPL_SEEDS", "25")) // 3)
DOMAIN, BOUNDS = ":: domain_propagation", ":: bounds_propagation"


def fixpoint(text):
    """The values that are left to each declared variable, in order; None on a failure."""
    model = instance_of(text).model
    return Propagation(model, model.declared).fixpoint()


def span(low, high):
    return set(range(low, high + 1))


def declared(domains):
    names = [f"x{at + 1}" for at in range(len(domains))]
    return (
        "".join(f"var {domain}: {name}; " for name, domain in zip(names, domains)) + f"any: x = [{', '.join(names)}];"
    )


def projection(rows):
    return [set(column) for column in zip(*rows)] or None


@pytest.fixture
def without_tables(monkeypatch):
    """These constraints are so small that generic arc consistency would hide a weak propagator."""
    monkeypatch.setattr(tabulation, "_MOST_ASSIGNMENTS", 0)


def test_inequalities_propagate_bounds():
    model = declared(["1..4", "1..7", "2..5", "1..6"]) + r"constraint x1+x2 >= 5 /\ x1+x3 >= x4 /\ x1+3 >= x3;"
    assert fixpoint(model) == [span(1, 4), span(1, 7), span(2, 5), span(1, 6)]
    assert fixpoint(model + "constraint x1 = 1;") == [{1}, span(4, 7), span(2, 4), span(1, 5)]


def test_matching_removes_what_hall_intervals_leave():
    domains = [{1, 2}, {2, 3}, {1, 3}, {2, 4}, span(3, 6), {6, 7}]
    assert fixpoint(declared(domains) + f"constraint all_different(x) {DOMAIN};") == [*domains[:3], {4}, {5, 6}, {6, 7}]
    domains = [{1, 3}, {1, 3}, span(1, 4)]
    assert fixpoint(declared(domains) + f"constraint all_different(x) {BOUNDS};") == domains
    assert fixpoint(declared(domains) + f"constraint all_different(x) {DOMAIN};") == [{1, 3}, {1, 3}, {2, 4}]


def test_three_pigeons_do_not_fit_two_holes():
    model = declared(["0..1"] * 3)
    assert fixpoint(model + r"constraint x1 != x2 /\ x1 != x3 /\ x2 != x3;") == [{0, 1}] * 3
    assert fixpoint(model + f"constraint all_different(x) {BOUNDS};") is None
    assert fixpoint(model + f"constraint all_different(x) {DOMAIN};") is None


def test_all_different_on_wide_domains_falls_back_to_hall_intervals():
    model = declared(["1..2", "1..2", "1..1000000000"]) + f"constraint all_different(x) {DOMAIN}; solve minimize x3;"
    flat = instance_of(model).model
    propagation = Propagation(flat, flat.declared)
    assert propagation.engine.propagate()
    assert propagation.store.low(propagation.views[2]) == 3


def test_knapsacks():
    bits, total = declared(["0..1"] * 4), "2*x1 + 3*x2 + 4*x3 + 5*x4"
    assert fixpoint(bits + rf"constraint 10 <= {total} /\ {total} <= 12;") == [{0, 1}] * 3 + [{1}]
    assert fixpoint(bits + "constraint 2*x1 + 4*x2 + 6*x3 + 3*x4 = 9;") == [{0, 1}] * 4
    assert fixpoint(bits + f"constraint (2*x1 + 4*x2 + 6*x3 + 3*x4 = 9) {DOMAIN};") == [{0, 1}] * 3 + [{1}]


def test_a_long_equation_is_domain_consistent_and_a_huge_one_is_still_solved():
    model = "array[1..40] of var 0..9: x; var 0..1: odd; constraint (sum (i in 1..40) (2 * i * x[i]) + odd = 5001)"
    assert fixpoint(model + DOMAIN + ";")[-1] == {1}
    huge = declared(["0..1"] * 4) + f"constraint ({2**40}*x1 + {2**41}*x2 + 3*x3 + 5*x4 = {2**40 + 5}) {DOMAIN};"
    assert solutions(huge + "output [show(x)];") == ["[1, 0, 0, 1]"]


def test_element_passes_a_hole_on_to_the_index():
    model = "var 0..9: x; var 0..5: y; constraint x = array1d(0..5, [3, 4, 5, 5, 4, 3])[y]; constraint x != 3;"
    assert fixpoint(model) == [{4, 5}, span(1, 4)]


def test_edge_finding_needs_no_annotation():
    model = declared(["0..20", "1..5", "1..6"]) + "constraint disjunctive(x, [3, 4, 3])"
    assert fixpoint(model + ";")[0] == span(8, 20)
    assert fixpoint(model + ":: value_propagation;")[0] > span(8, 20)


def test_energy_delays_a_task_that_the_time_table_lets_start():
    model = declared(["0..2"] * 4 + ["0..9"]) + "constraint cumulative(x, [2, 2, 2, 2, 2], [1, 1, 1, 1, 1], 2)"
    assert fixpoint(model + ";")[4] == span(0, 9)
    assert fixpoint(model + BOUNDS + ";")[4] == span(4, 9)


def test_nvalue_reasons_on_ranges():
    model = declared(["1..3", "2..4", "6..8", "7..9"]) + "constraint (nvalue(x) <= 2)"
    assert fixpoint(model + BOUNDS + ";") == [{2, 3}, {2, 3}, {7, 8}, {7, 8}]
    assert sorted(solutions(model + BOUNDS + ";")) == sorted(solutions(model + ";"))


@pytest.mark.parametrize("form", ["{}", "{} :: decompose", "not {}"])
def test_set_up_times_depend_on_the_order(form):
    setups, durations = [[0, 2, 1], [0, 0, 1], [3, 1, 0]], [1, 2, 0]
    call = f"disjunctive_with_setups(x, {durations}, array2d(1..3, 1..3, {[time for row in setups for time in row]}))"

    def precedes(x, i, j):
        return x[i] + durations[i] + setups[i][j] <= x[j]

    def holds(x):
        return all(precedes(x, i, j) or precedes(x, j, i) for i in range(3) for j in range(i))

    expected = [str(list(x)) for x in product(range(6), repeat=3) if holds(x) != form.startswith("not")]
    assert sorted(solutions(declared(["0..5"] * 3) + f"constraint {form.format(call)}; output [show(x)];")) == expected


def test_set_up_times_count_towards_an_overload_and_may_not_be_negative():
    model = (
        declared(["0..5"] * 3)
        + "constraint disjunctive_with_setups(x, [1, 1, 1], array2d(1..3, 1..3, [{} | i in 1..9]));"
    )
    assert fixpoint(model.format(1)) is not None
    assert fixpoint(model.format(2)) is None
    assert "negative" in error_of(model.format(-1)).message


def accepted(word):
    state = 1
    for symbol in word:
        state = state and [[1, 2, 3, 0], [3, 0, 1, 2], [0, 1, 3, 3]][state - 1][symbol - 1]
    return state in (1, 2)


ROWS = [(1, 2, 3), (2, 2, 4), (3, 1, 1), (4, 3, 2), (1, 4, 4), (2, 3, 1), (3, 3, 3)]

# For each: how many variables it has, their greatest value, and its meaning.
DOMAIN_CONSISTENT = {
    "among(x1, x[2..5], {1, 3})": (5, 5, lambda x: x[0] == sum(value in (1, 3) for value in x[1:])),
    "among(x, 2..3) = 2": (4, 5, lambda x: sum(value in (2, 3) for value in x) == 2),
    "count(x[2..5], 2, x1)": (5, 4, lambda x: x[0] == x[1:].count(2)),
    "count(x, 2) >= 3": (5, 3, lambda x: x.count(2) >= 3),
    "lex_lesseq(x[1..3], x[4..6])": (6, 3, lambda x: x[:3] <= x[3:]),
    "lex_less(x[1..3], x[4..6])": (6, 3, lambda x: x[:3] < x[3:]),
    "value_precede(1, 2, x)": (6, 3, lambda x: 2 not in x or 1 in x[: x.index(2)]),
    "sequence(1, 2, 3, x, {1, 3})": (6, 4, lambda x: all(0 < sum(v % 2 for v in x[i : i + 3]) < 3 for i in range(4))),
    f"table(x, array2d(1..7, 1..3, {[value for row in ROWS for value in row]}))": (3, 4, lambda x: x in ROWS),
    "regular(x, 3, 4, [| 1, 2, 3, 0 | 3, 0, 1, 2 | 0, 1, 3, 3 |], 1, 1..2)": (5, 4, accepted),
    "x3 = [| 1, 2, 3 | 3, 3, 1 | 2, 1, 1 |][x1, x2]": (3, 3, lambda x: x[2] == int("123331211"[3 * x[0] + x[1] - 4])),
    f"(x5 = [x2, x3, x4][x1]) {DOMAIN}": (5, 5, lambda x: x[0] <= 3 and x[4] == x[x[0]]),
    f"inverse(array1d(x[1..4]), array1d(x[5..8])) {DOMAIN}": (
        8,
        4,
        lambda x: all(x[3 + x[i]] == i + 1 for i in range(4)),
    ),
    f"all_different_except(x, {{2}}) {DOMAIN}": (5, 4, lambda x: all(x.count(value) < 2 for value in (1, 3, 4))),
    f"global_cardinality(x, [1, 3], [2, 1]) {DOMAIN}": (5, 4, lambda x: (x.count(1), x.count(3)) == (2, 1)),
    f"global_cardinality_closed(x, [1, 2, 4], [1, 0, 2], [2, 1, 3]) {DOMAIN}": (
        (5, 4, lambda x: 3 not in x and 1 <= x.count(1) <= 2 and x.count(2) <= 1 and 2 <= x.count(4) <= 3)
    ),
    f"(2*x1 + 3*x2 - 4*x3 + 5*x4 in 10..11) {DOMAIN}": (
        4,
        5,
        lambda x: 2 * x[0] + 3 * x[1] - 4 * x[2] + 5 * x[3] in (10, 11),
    ),
}


@pytest.mark.parametrize("constraint", DOMAIN_CONSISTENT)
def test_exactly_the_values_of_the_solutions_stay(constraint, without_tables):
    count, greatest, holds = DOMAIN_CONSISTENT[constraint]
    checked = 0
    for seed in SEEDS:
        random = Random(f"{constraint} {seed}")
        domains = [set(random.sample(range(1, greatest + 1), random.randint(2, greatest))) for _ in range(count)]
        rows = [row for row in product(*domains) if holds(row)]
        instance = instance_of(declared(domains) + f"constraint {constraint};")
        if instance.is_inconsistent:
            assert not rows
            continue
        for before, after in steps(instance.model, seed, instance.model.declared, dives=8):
            assert after == projection([row for row in rows if all(map(set.__contains__, before, row))]), seed
            checked += 1
    assert checked > len(SEEDS)


def test_a_subexpression_that_was_met_before_is_still_seen_through():
    model = declared(["1..4", "1..4"]) + f"constraint x1 * x2 != 3; constraint (x1 * x2 + x1 = 10) {DOMAIN};"
    assert fixpoint(model) == [{2}, {4}]


def test_an_expression_gets_a_table_only_if_it_is_small_and_needs_one():
    assert "table" in flat_text(declared(["1..9"] * 3) + f"constraint (x1 * x2 = x3 + 1) {DOMAIN};")
    assert "table" not in flat_text(declared(["1..99"] * 3) + f"constraint (x1 * x2 = x3 + 1) {DOMAIN};")
    assert "table" not in flat_text(declared(["1..9"] * 3) + f"constraint all_different([x1, x2 + 1, x3]) {DOMAIN};")


def test_a_table_does_not_turn_a_free_variable_into_an_error():
    even = "(let { var 0..2: half } in x1 = 2 * half)"
    model = declared(["1..4", "1..2"]) + rf"constraint ({even} {DOMAIN}) \/ x2 = 2; output [show(x)];"
    assert sorted(solutions(model)) == ["[1, 2]", "[2, 1]", "[2, 2]", "[3, 2]", "[4, 1]", "[4, 2]"]


def random_model(condition, names):
    declarations = "".join(f"var {VARIABLES[name][0]}: {name}; " for name in names)
    return f"{DEFINITIONS}{declarations} constraint {condition}; output [show(({', '.join(names)},))];".replace(
        "@", "var"
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_any_small_expression_can_be_made_domain_consistent(seed):
    random = Random(seed)
    for _ in range(15):
        while re.search(r"\b[os]\b", condition := expression(random, "B", 3, {})):
            pass
        texts = solutions(random_model(condition, "xyp"))
        rows = [tuple(map(int, text.replace("true", "1").replace("false", "0")[1:-1].split(","))) for text in texts]
        instance = instance_of(random_model(f"{condition} {DOMAIN}", "xyp"))
        if instance.is_inconsistent:
            assert not rows
            continue
        for before, after in steps(instance.model, seed, instance.model.declared):
            assert after == projection([row for row in rows if all(map(set.__contains__, before, row))]), condition


@pytest.mark.parametrize("seed", SEEDS)
def test_annotated_subexpressions_keep_their_meaning_in_any_context(seed, monkeypatch):
    for kind in "BI":
        monkeypatch.setitem(FORMS, kind, FORMS[kind] + [f"{kind} {DOMAIN}"] * 20)
    random = Random(seed)
    for _ in range(15):
        condition = expression(random, "B", 4, {})
        expected = solutions(random_model(condition.replace(DOMAIN, ""), VARIABLES))
        assert sorted(solutions(random_model(condition, VARIABLES))) == sorted(expected), condition


def test_a_table_may_be_found_from_a_large_table():
    text = f"""var -999..999: x; var 1..20: y;
        constraint ((x mod y = 19 \\/ x < 990) {DOMAIN} /\\ x * y = 19980) {DOMAIN};"""
    assert fixpoint(text) == [{999}, {20}]
