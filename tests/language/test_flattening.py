"""What the flattener makes of a model."""

import pytest
from support import error_of, first_solution, flat_text, instance_of, solutions

XYZ = "var 0..9: x; var 0..9: y; var 0..9: z; var bool: p;\n"


def constraints(model):
    lines = flat_text(XYZ + model).splitlines()
    return [line.removeprefix("constraint ").split(";")[0] for line in lines if line.startswith("constraint ")]


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("constraint 2 * (x + y) - x + 3 <= z + y + 4;", ["x + y <= z + 1"]),
        ("constraint x > 3;", ["x >= 4"]),
        ("constraint p -> x < y;", ["p -> x + 1 <= y"]),
        ("constraint x < y -> p;", ["not p -> y <= x"]),
        ("constraint p -> x != y /\\ y != z;", ["p -> x != y", "p -> y != z"]),
        ("constraint not (x = y \\/ y = z);", ["x != y", "y != z"]),
        ("var int: unused = x * y;", []),
    ],
)
def test_the_constraints(model, expected):
    assert constraints(model) == expected


def test_a_subexpression_is_shared_and_reified_in_full_when_used_both_ways():
    made = constraints("constraint x < y \\/ p; constraint y > x -> z = 0; constraint x * y + y * x < 50;")
    assert sum("<-> y <= x" in line or "<-> x + 1 <= y" in line for line in made) == 1
    assert sum("*" in line and " = " in line for line in made) == 1


def test_a_constraint_stands_under_its_source_line_with_its_generator_values():
    text = flat_text("enum E = {A, B}; array[E] of var 0..5: t;\nconstraint forall(e in E where e > A)(t[A] < t[e]);")
    assert text.splitlines()[3:5] == [
        "% model.cpl:2: constraint forall(e in E where e > A)(t[A] < t[e]);",
        "constraint t[A] + 1 <= t[B];  % line 2: e = B",
    ]


def test_everything_has_an_origin_in_the_model():
    model = instance_of(XYZ + "constraint p \\/ all_different([x, y div z, [x, 3][y]]);").model
    assert all(constraint.origin.span.line() == 2 for constraint in model.constraints)


@pytest.mark.parametrize(
    ("model", "count"),
    [
        ("var 0..2: x; constraint not (2 div x = 1);", 2),
        ("var 0..3: i; constraint [1, 2][i] != 1 \\/ i = 3;", 2),
        ("var 0..2: x; constraint if x = 0 then 1 else 2 div x endif = 1;", 2),
        ("var 1..4: x; var bool: p; constraint p -> let { var 1..2: k } in x = 2 * k;", 6),
        (
            "function var int: twice(var int: a) :: promise_total = let { var 0..9: r; constraint r = 2 * a } in r;"
            "var 0..3: x; constraint not (twice(x) = 4);",
            3,
        ),
        (
            "predicate q(var int: a); predicate q_reif(var int: a, var bool: b) = b <-> a > 1;"
            "var 0..3: x; constraint not q(x);",
            2,
        ),
        (
            "function var int: big(var int: a) :: promise_total = let { var bool: r; constraint r <-> a > 1 } in r;"
            "var 0..2: x; constraint not (big(x) = 1);",
            2,
        ),
        (
            "predicate q(var int: a) = a > 1; predicate q_reif(var int: a, var bool: b) = b <-> q(a);"
            "var 0..3: x; constraint not q(x);",
            2,
        ),
        ("var 0..3: i; int: n = ub([5, 6][i]) + lb(6 div i); constraint n = 8;", 4),
        ('var 0..3: i; bool: b = lb([5, 6][i]) > 3; constraint assert(b, "no");', 4),
        ("var 1..3: x; int: n = if (let { constraint x > 1 } in 3) > 0 /\\ true then 1 else 2 endif;", 2),
        ('enum E = K(1..2); test K(string: s) = true; var E: e; constraint K("a") /\\ e != K(1);', 1),
        ("array[1..2] of var opt 0..1: o;", 9),
        ("var set(2) of 1..4: s;", 6),
        ("var tuple(1..2, bool): t; constraint t < (2, true);", 3),
        ("array[1..3] of var 1..2: a = [1, _, _];", 4),
        ("array[1..3] of var bool: a = [_, true, if true then _ else false endif];", 4),
        ("array[1..2] of var set of 1..2: a = [_, {1}];", 4),
        ("var set of 1..2: s; constraint s != 1..infinity;", 4),
        ("array[1..2] of var opt 1..2: o; constraint absent(max_weak(o)) \\/ min_weak(o) = 2;", 4),
        ("var 1..3: x; var 1..3: hidden :: no_output;", 3),
        ("var 1..0: x;", 0),
        ("var 0..2: x; var 0..2: y; constraint max(3 - max(2 * (x + y <= 1), x), y) + x >= 3;", 6),
        ("var 0..2: x; var 0..2: y; var bool: p; var bool: q; constraint (p -> x + y > 2) /\\ (q -> x + y > 2);", 18),
        ("var opt 1..2: i; constraint absent([5, 6][i]);", 1),
        ("annotation odd; var 1..3: x :: odd; var 1..2: y; constraint has_ann(x, odd) /\\ not has_ann(y, odd);", 6),
        ("var 1..3: x; constraint symmetry_breaking_constraint(x = 1);", 1),
        ("var 1..3: x; constraint redundant_constraint(x = 1); mzn_ignore_redundant_constraints = true;", 3),
        ("var int: total; array[1..2] of var 0..1: a; constraint total = sum(a); constraint ub(total) = 2;", 4),
    ],
)
def test_the_number_of_solutions(model, count):
    assert len(set(solutions(model))) == len(solutions(model)) == count


def test_an_overload_is_chosen_again_once_its_argument_is_fixed():
    model = """function var int: f(var int: a) = 1; function int: f(int: a) = 2;
        var 1..2: x :: no_output; array[1..2] of var int: a = [x, 5]; any: b :: output = [f(e) | e in a];"""
    assert solutions(model) == ["b = [1, 2];\n"]


def test_the_objective_is_exact_in_every_solution():
    model = "array[1..4] of var 0..3: a; var int: c = count(i in 1..3)(a[i] < a[i + 1]); solve maximize c;"
    for text in solutions(model + "output [show(c = count(i in 1..3)(a[i] < a[i + 1]))];"):
        assert text == "true"


def test_a_blank_among_booleans_is_an_ordinary_variable():
    assert solutions("array[1..2] of var bool: b :: output = [true, _]; constraint not b[2];") == [
        "b = [true, false];\n"
    ]


def test_a_shared_sum_follows_the_bounds_of_its_terms():
    model = XYZ + "var int: s = x + y; constraint x <= 1 /\\ y <= 1 /\\ [0: 5, 6, 7][x + y] > 5; output [show((x, y))];"
    assert sorted(solutions(model)) == ["(0, 1)", "(1, 0)", "(1, 1)"]


def test_a_shared_call_cannot_escape_a_negation_by_breaking_its_own_constraint():
    model = """function var int: twice(var int: a) = let { var 0..18: r; constraint r = 2 * a } in r;
        constraint p \\/ twice(x) > 2; constraint not (twice(x) = 4);"""
    assert "without a value" in error_of(XYZ + model).message


def test_unbounded_variables_are_all_tried_small_together():
    model = "var 1..: a; var 1..: b; var 1..: c; constraint a < b /\\ b < c /\\ a * a + b * b = c * c;"
    assert first_solution(model + "output [show(a * a + b * b = c * c /\\ c < 100)];") == "true"


def test_membership_of_a_variable_range_is_two_comparisons():
    assert constraints("constraint x in y..z;") == ["y <= x", "x <= z"]
    assert len(solutions(XYZ + "constraint p /\\ not (x in y<..<z);")) == 1000 - 120
