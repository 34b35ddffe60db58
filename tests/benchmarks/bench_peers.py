"""The exact solver beside other tools, on the first question.

Each answer is compared, and a missing peer is left out.
pip install spintensor findspingroup pymatgen pythmpg. pythmpg needs Python 3.12: if this Python is
older, name another one in PYTHMPG_PYTHON.
"""

import contextlib
import json
import os
import signal
import subprocess
import sys
import warnings
from importlib.util import find_spec

from tests.benchmarks.bench_solver import GROUPS, assert_same_span, exact, geometric_mean, operations_of
from tests.benchmarks.first_question import first_times
from tests.benchmarks.harness import Figure, best_time, main

# isort: split
import numpy as np
import sympy

import symtensor as st
from symtensor.exact.numbers import to_sympy
from tests.shared_data import MAGNDATA, magndata_rows

REPEATS = 3
ALLOWING_D3 = ("99.163", "160.65", "186.203", "216.74")  # All of GROUPS forbid it.
SYMPY_LIMIT = 20  # seconds
PYTHMPG = "pythmpg, which only counts"
PYTHMPG_SCRIPT = """
import gc, json, sys, time
from pythmpg import get_num_indep
symbol, group = sys.argv[1:]
gc.collect()
start = time.process_time()
(count,) = get_num_indep([symbol], [group])[symbol]
print(json.dumps([time.process_time() - start, count]))
"""


def swaps(rank):
    """The exchanges of neighbouring spatial indices of a moment tensor."""
    return [(*range(n), n + 1, n, *range(n + 2, rank)) for n in range(rank - 2)]


def spintensor(number, tensor):
    from spintensor.core import solve_tensor_constraints

    crystal, rank = st.load(number), int(tensor[1:])
    pairs = operations_of(crystal, only_generators=True)

    def question():
        given = [[spin, space] for space, spin in pairs()]
        return solve_tensor_constraints(given, 3, rank, symmetries=swaps(rank), spin_axes=(rank - 1,))

    return question, lambda answer: assert_same_span(crystal, tensor, answer[1].T)


def pythmpg_time(number, tensor):
    """It may be in another Python, and starts from the name of the point group."""
    group = st.info(number).to_dict()["group"]["point_group_class"]
    python = os.environ.get("PYTHMPG_PYTHON", sys.executable)
    command = [python, "-c", PYTHMPG_SCRIPT, f"ae[V{int(tensor[1:]) - 1}]V", group]
    runs = (json.loads(subprocess.check_output(command, text=True).splitlines()[-1]) for _ in range(REPEATS))
    seconds, count = min(runs)
    assert count == st.allowed_tensor(number, tensor).dof
    return seconds


def pymatgen(number, tensor):
    """It projects one tensor of numbers and has no time reversal, so this is for D."""
    from pymatgen.core.operations import SymmOp
    from pymatgen.core.tensors import Tensor

    crystal, general = st.load(number), st.allowed_tensor("1", tensor)
    pairs, given = operations_of(crystal), general.to_numpy(np.random.default_rng(0).normal(size=general.dof))

    def question():
        operations, numbers = (
            [SymmOp.from_rotation_and_translation(space) for space, _ in pairs()],
            Tensor(given),
        )
        return sum(numbers.transform(op) for op in operations) / len(operations)

    def check(fitted):
        assert np.linalg.norm(fitted) < 1e-9 or st.check(crystal, tensor, np.array(fitted))

    return question, check


def sympy_null_space(number, tensor):
    """It is given the exact generators and the conditions. A run that is stopped gives a lower bound."""
    rank, blocks = int(tensor[1:]), []
    size = 3**rank
    for action in st.allowed_tensor(number, "V")._symmetry.group.generators:
        space, spin = (sympy.Matrix([[to_sympy(x) for x in row] for row in matrix]) for matrix in action)
        blocks.append(sympy.kronecker_product(*[space] * (rank - 1), spin) - sympy.eye(size))
    for order in swaps(rank):
        permuted = np.arange(size).reshape((3,) * rank).transpose(order).ravel().tolist()
        blocks.append(sympy.eye(size)[permuted, :] - sympy.eye(size))

    def stop(*_):
        raise TimeoutError

    def question():
        signal.signal(signal.SIGVTALRM, stop)
        signal.setitimer(signal.ITIMER_VIRTUAL, SYMPY_LIMIT)
        with contextlib.suppress(TimeoutError):
            return len(sympy.Matrix.vstack(*blocks).nullspace())

    def check(count):
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        assert count in (None, st.allowed_tensor(number, tensor).dof)

    return question, check


def ratios(tensor, sides, with_pythmpg=False):
    """For each of {name: (side, repeats)}, how many times faster symtensor is."""
    found = {name: [] for name in [*sides, *[PYTHMPG] * with_pythmpg]}
    for number in GROUPS:
        (ours,) = first_times([(exact, number, tensor)], REPEATS)
        for name, (side, repeats) in sides.items():
            found[name].append(first_times([(side, number, tensor)], repeats)[0] / ours)
        if with_pythmpg:
            found[PYTHMPG].append(pythmpg_time(number, tensor) / ours)
    return [Figure(f"{tensor}: faster than {name}", geometric_mean(each), 1) for name, each in found.items()]


def against_pymatgen_where_d3_is_allowed():
    times = first_times(
        [(side, number, "D3") for number in ALLOWING_D3 for side in (exact, pymatgen)], REPEATS
    )
    ratio = geometric_mean(times[1::2]) / geometric_mean(times[::2])
    return Figure("D3 in four groups that allow it: faster than pymatgen", ratio)


def against_findspingroup(files=100):
    from findspingroup import find_spin_group_basic

    def ours(path):
        order = st.classify(path).to_dict()
        return order["spin_order"], order["leading_power"]

    def theirs(path):
        found = find_spin_group_basic(str(path))
        return found["conf"].lower(), (found["spin_texture_config_no_soc"] or {}).get("order")

    rows = [row for row in magndata_rows() if row["kp_no_soc"]]
    paths = [MAGNDATA / row["file"] for row in rows[:: len(rows) // files][:files]]
    warnings.simplefilter("ignore")
    ours(MAGNDATA / "0.15_MnF2.mcif"), theirs(MAGNDATA / "0.15_MnF2.mcif")  # Imports are not timed.
    runs = [[best_time(lambda: side(path), 1) for side in (ours, theirs)] for path in paths]  # noqa: B023
    total, their_total = (sum(seconds for seconds, _ in side) for side in zip(*runs))
    return [
        Figure(f"Classifying {files} MAGNDATA files, faster than findspingroup", their_total / total, 20),
        Figure(
            "  files with the same order and leading power",
            sum(a[1] == b[1] for a, b in runs),
            files,
            unit="",
        ),
    ]


def run():
    installed = {name: bool(find_spec(name)) for name in ("spintensor", "pythmpg", "pymatgen")}
    installed["pythmpg"] |= "PYTHMPG_PYTHON" in os.environ
    for name in (name for name, is_there in installed.items() if not is_there):
        print(f"left out, since it is not installed: {name}", file=sys.stderr)
    sides = {"spintensor, given only generators": (spintensor, REPEATS)} if installed["spintensor"] else {}
    sides["sympy.Matrix.nullspace"] = (sympy_null_space, 1)
    figures = []
    for rank in (3, 4, 5):
        figures += ratios(f"M{rank}", sides, installed["pythmpg"])
        if installed["pymatgen"]:
            figures += ratios(f"D{rank}", {"pymatgen, which projects one tensor": (pymatgen, REPEATS)})
    if installed["pymatgen"]:
        figures.append(against_pymatgen_where_d3_is_allowed())
    if find_spec("findspingroup") and MAGNDATA.is_dir():
        return figures + against_findspingroup()
    print("left out, since it or the MAGNDATA files are missing: findspingroup", file=sys.stderr)
    return figures


if __name__ == "__main__":
    main(run)
