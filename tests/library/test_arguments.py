"""A wrong argument gets a message that names it, at the user's call."""

import pytest
from support import error_of, solutions

DECLARATIONS = "array[1..2] of var 1..3: x; array[0..1] of var 1..3: y; array[1..2] of var bool: p; var int: free;\n"
DIAGRAM = "2, [1, 2], 3, [1, 1, 2]"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("cumulative(x, [1], [1, 1], 2)", "`start` and `duration` must have the same index set, but they have 2 and 1"),
        ("cumulative(x, [1, -2], [1, 1], 2)", "cumulative: `duration` cannot be negative, but has -2"),
        ("cumulative([1, 2], [1, 1], [-1, 1], 2)", "cumulative: `resource` cannot be negative, but has -1"),
        ("disjunctive(x, y)", "disjunctive: `start` and `duration` must have the same index set, but theirs differ"),
        ("diffn(x, x, x, y)", "diffn: `x` and `dy` must have the same index set"),
        ("bin_packing(3, x, [1, -1])", "bin_packing: `weight` cannot be negative"),
        ("global_cardinality(x, [1, 2], [0], [1, 1])", "`cover` and `lower_bound` must have the same index set"),
        ("inverse([free])[1] = 1", "inverse: the items of `f` need finite bounds"),
        ("table(x, [|1, 2, 3|])", "table: `xs` has 2 items, but `tuples` has 3 columns"),
        ("regular(x, 1, 2, [|1, 2|], 1, {1})", "regular: `d` must lie in 0..1, but has 2"),
        ("regular(x, 2, 2, [|1, 2|], 1, {1})", "the index sets of `d` must be 1..2 and 1..2, but are 1..1 and 1..2"),
        ('regular(x, "(1 2")', "expected `)`"),
        ('regular(x, "1 two")', "expected an integer or a member of an enum"),
        ('regular(x, "1{3,2}")', "expected the lesser count first"),
        ('regular(x, "1 2) 3")', "expected the end"),
        (f"mdd(x, {DIAGRAM}, [{{1}}, {{1, 2}}, {{1}}], [2, 2, 0])", "mdd: edges 1 and 2 leave the same node"),
        (f"mdd(x, {DIAGRAM}, [{{1}}, {{2}}, {{1}}], [2, 0, 0])", "mdd: edge 2 must lead one level down"),
        ("lex_chain_lesseq_orbitope([|x[1], 2|], 0)", "the items of `xs` must lie in 0..1"),
        ("tree([1, 2], [2, 3], 1, p, p)", "tree: `to` must lie in 1..2, but has 3"),
        ("dpath(3, 2, [1, 2], [2, 1], 1, 2, p, p)", "dpath: the index set of `ns` must be 1..3, but is 1..2"),
        ("var_perm_sym(x, [|1, 2|2, 2|])", "each row of `permutations` must list every position of `xs` once"),
        ("neural_net([], [], [1.0], [1], [0.0], [1.0], [1], [1])", "neural_net: the edges cannot make a cycle"),
    ],
)
@pytest.mark.parametrize("context", ["{}", "p[1] <-> {}"])
def test_message(call, message, context):
    model = f"{DECLARATIONS}constraint {context.format(call)};"
    error = error_of(model)
    assert message in str(error)
    assert (error.span.source.name, error.span.start) == ("model.cpl", model.index(call))


def test_a_duration_that_may_be_negative_is_constrained():
    assert solutions("var -1..1: d; constraint cumulative([0], [d], [1], 1); output [show(d)];") == ["0", "1"]


def test_an_entry_of_an_orbitope_is_constrained_to_a_bit():
    model = "var -1..3: v; constraint lex_chain_lesseq_orbitope([|0, 1|0, v|], 0); output [show(v)];"
    assert sorted(solutions(model)) == ["0", "1"]


@pytest.mark.parametrize("file", ["all_different_int", "count_fn", "cumulative_opt", "regular_regexp", "arg_max"])
def test_files_of_minizincs_library_can_be_included(file):
    assert len(solutions(f'include "{file}.mzn"; var 1..2: x;')) == 2
