"""One trial against MiniZinc, since the flattener and the interpreter might share a mistake."""

import re
import shlex
import subprocess
from collections import Counter
from dataclasses import replace
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from fuzz.oracle import rows_of, solutions_among
from fuzz.random_models import draw

# Where docs/differences.md says that MiniZinc gives another result, or lacks the constraint.
_KNOWN_TO_DIFFER = re.compile(
    r"\b(dag|span|alternative|seq_precede_chain|bin_packing_capa|piecewise_linear|neural_net|(cost_)?regular(_nfa)?"
    r"|symmetric_all_different|sequence|disjunctive_with_setups|selected_union|relation_\w+|transitive_closure"
    r"|rooted_tree|dominates|strict_lex2|at(least|most1?)|\w+_(int|bool|set|float)"
    r"|sliding_among|\w+_orbitope|value_precede_chain)\(|\b0 \* |opt bool.* xor |record\(var.*\bv\d = v\d",
    re.DOTALL,
)
_SECOND_OPINION = "--solver chuffed -O0"  # Gecode loses solutions at times
_SECONDS = 60


def _solutions_by(command, text):
    """None if it refuses the model, or does not get to the end."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "random.mzn")
        path.write_text(text)
        arguments = [*shlex.split(command), "-a", "--time-limit", str(1000 * _SECONDS), str(path)]
        output = subprocess.run(arguments, capture_output=True, text=True, timeout=3 * _SECONDS).stdout
    if "==========" not in output and "=====UNSATISFIABLE=====" not in output:
        return None
    return {line for line in output.splitlines() if line.endswith(".")}


def trial(name, tally, command="minizinc"):
    random = Random(name)
    while True:
        case = replace(draw(random, Counter())[0], goal="satisfy", objective=(), annotations=())
        if not case.is_extreme and not _KNOWN_TO_DIFFER.search(case.text()):
            break
    text = 'include "globals.mzn";\n' + re.sub(r" :: (decompose|\w+_propagation)", "", case.text())
    expected = {row.text for row in solutions_among(rows_of(case))}
    found = _solutions_by(command, text)
    if found is None or found == expected:
        tally["agreed" if found == expected else "MiniZinc gave no answer"] += 1
    elif _solutions_by(f"{command} {_SECOND_OPINION}", text) == expected:
        tally["agreed only with the second opinion"] += 1
    else:
        return f"only MiniZinc: {sorted(found - expected)[:3]}\nonly cpl: {sorted(expected - found)[:3]}\n{text}"
    return None
