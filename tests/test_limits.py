"""What is large must work, what is endless must be refused, and a run must keep within what it is given."""

import os
import sys

import pytest

from cpl import pipeline
from cpl.base.budget import Budget, OutOfTimeError
from cpl.base.pace import ascending
from cpl.base.source import Source
from cpl.interpret.machine import Settings

IMPROVING = "var 1..10^9: x; solve :: int_search([x], input_order, indomain_min) maximize x;"
needs_proc = pytest.mark.skipif(not os.path.exists("/proc/self/statm"), reason="needs Linux")


@pytest.fixture
def cpl(shell, tmp_path):
    def run(model, flags="", before=""):
        (tmp_path / "m.cpl").write_bytes(model if isinstance(model, bytes) else model.encode())
        return shell(f"{before} cpl solve m.cpl {flags}")

    return run


def test_a_sum_of_100000_terms(cpl):
    terms = " + ".join(f"{i % 7} * x" for i in range(100_000))
    assert cpl(f"var 0..9: x; constraint {terms} = {3 * sum(i % 7 for i in range(100_000))};").stdout[:6] == "x = 3;"


def test_a_domain_of_a_quadrillion(cpl):
    printed = cpl("var 0..10^15: x; var 0..10^15: y; constraint x + y = 10^15 /\\ x - y = 12;").stdout
    assert printed.startswith("x = 500000000000006;\ny = 499999999999994;\n")


@needs_proc
@pytest.mark.parametrize(
    ("model", "complaint"),
    [
        ("var int: x; predicate p(int: n) = x > n \\/ p(n + 1); constraint p(0);", "does this recursion end"),
        (f"int: a = {'(' * 100_000}1{')' * 100_000};", "nested too deeply"),
        ("array[1..10^12] of var 0..1: x;", "the limit is"),
        ("array[int] of int: a = [i | i in 1..10^12];", "more than"),
        ("int: a = b; int: b = a;", "depends on itself"),
        ("int: a = 2^62 * 4;", "overflow"),
        (bytes(range(256)), "not a text file"),
        (
            'function string: d(string: s, int: n) = if n = 0 then s else d(s ++ s, n - 1) endif; any: a = d("a", 50);',
            "more memory",
        ),
    ],
    ids=["recursion", "brackets", "variables", "comprehension", "cycle", "overflow", "binary", "memory"],
)
def test_the_endless_is_refused_with_its_place(cpl, model, complaint):
    result = cpl(model, before="ulimit -v 2000000;")
    assert result.returncode == 1
    assert result.stderr.startswith("m.cpl:1:")
    assert complaint in result.stderr


@pytest.mark.parametrize("text", [f"[{'1 + 1, ' * 2000}]", f"[{'1, ' * 100}]"], ids=["tokens", "numbers"])
def test_reading_keeps_to_the_budget(text):
    budget, model = Budget(), [Source("m.cpl", f"any: a = {text};")]
    budget.cancel()
    with pytest.raises(OutOfTimeError), budget.ruling():
        pipeline.check_model(model)
    assert pipeline.check_model(model).globals[0].name == "a"


def test_one_large_declaration_keeps_to_the_budget():
    program, budget = pipeline.check_model([Source("m.cpl", "var set of 1..100000: s;")]), Budget()
    budget.cancel()
    with pytest.raises(OutOfTimeError):
        pipeline.flatten(program, Settings(budget))


@needs_proc
def test_the_memory_limit_ends_compiling(cpl):
    result = cpl("array[1..10^8] of var 0..1: x;", "--memory-limit 80")
    assert (result.returncode, result.stdout) == (0, "=====UNKNOWN=====\n")
    assert "memory limit of 80 MB" in result.stderr


@needs_proc
def test_the_memory_limit_keeps_the_solutions_so_far(cpl):
    model = 'var 1..10^9: x; output [show(x), format(100000, ".")];'
    result = cpl(model, "-a --memory-limit 60 | cut -c 1-10 | tail -n 1")
    assert result.stdout == "----------\n"
    assert "memory limit of 60 MB" in result.stderr


def test_sigterm_is_as_ctrl_c(cpl):
    stop = "-i > out & until grep -q -e --- out; do sleep 0.1; done; kill -TERM $!; wait $! && tail -n 1 out"
    assert cpl(IMPROVING, stop, "touch out;").stdout == "----------\n"


@pytest.mark.parametrize("path", ["../secret.mzn", "{folder}/secret.mzn", "link.mzn", "../allowed2/other.mzn"])
def test_a_sandbox_hides_what_lies_outside_the_given_folders(shell, tmp_path, path):
    for folder in ("allowed", "allowed2"):
        (tmp_path / folder).mkdir()
    for name in ("secret.mzn", "allowed2/other.mzn"):
        (tmp_path / name).write_text('output ["secret"];')
    (tmp_path / "allowed/link.mzn").symlink_to(tmp_path / "secret.mzn")
    (tmp_path / "allowed/part.mzn").write_text(f'include "{path.format(folder=tmp_path)}";')
    (tmp_path / "m.cpl").write_text('include "globals.mzn"; include "part.mzn";')
    assert "secret" in shell("cpl solve m.cpl -I allowed").stdout
    for command in ("solve", "check", "explain"):
        result = shell(f"cpl {command} m.cpl -I allowed --sandbox", merged=True)
        assert result.returncode == 1
        assert "part.mzn:1:1: error: cannot find" in result.stdout


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs Linux")
def test_a_full_disk_gets_a_message(cpl):
    result = cpl("var 1..3: x;", "-o /dev/full")
    assert (result.returncode, result.stderr) == (1, "cpl: error: cannot write to /dev/full: No space left on device\n")


def test_an_output_that_does_not_fit_leaves_the_old_file(cpl, tmp_path):
    (tmp_path / "out").write_text("old")
    result = cpl('output [format(100000, ".")];', "-o out", "ulimit -f 8;")
    assert (result.returncode, (tmp_path / "out").read_text()) == (1, "old")


def test_a_pipe_is_written_in_place(cpl):
    result = cpl("var 1..3: x;", "-a -o pipe & grep -c x pipe; wait", "mkfifo pipe;")
    assert result.stdout == "3\n"


@pytest.mark.parametrize("flags", ["", "--debug"])
def test_a_fault_of_our_own(shell, tmp_path, flags):
    (tmp_path / "m.cpl").write_text("var 1..3: x;")
    (tmp_path / "broken.py").write_text("from cpl import pipeline\npipeline.flatten = None\nimport cpl.__main__\n")
    result = shell(f"{sys.executable} broken.py solve m.cpl {flags}")
    assert result.returncode == 70
    assert "please report it" in result.stderr.splitlines()[-1]
    assert ("Traceback" in result.stderr) == bool(flags) == (len(result.stderr.splitlines()) > 1)


@pytest.mark.parametrize("key", ["(i * 7919) mod 1009", "((i * 7919) mod 1009) / 2", "((i * 7919) mod 1009, 0)"])
def test_a_long_sort_is_stable(cpl, key):
    model = f"any: a = arg_sort([{key} | i in 1..250000]); output [show(a)];"
    assert cpl(model).stdout.splitlines()[0] == str(sorted(range(1, 250_001), key=lambda i: i * 7919 % 1009))


def test_a_long_sort_keeps_to_the_budget():
    budget = Budget()
    budget.cancel()
    with pytest.raises(OutOfTimeError), budget.ruling():
        ascending(list(range(200_000)))


def test_a_time_table_that_pauses_still_reaches_its_fixpoint(shell, tmp_path):
    (tmp_path / "m.cpl").write_text("""
        array[1..500] of var 0..9999: start;
        constraint cumulative([2 * i | i in 0..999] ++ start, [1 | _ in 0..999] ++ [2 | _ in start],
                              [3 | _ in 0..999] ++ [1 | _ in start], 3);""")
    assert shell("cpl propagate m.cpl").stdout.count(" in 1999..9999") == 500
