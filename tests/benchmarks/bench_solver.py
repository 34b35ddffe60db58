"""The exact solver beside the paper's eigensolver, on the first question to a loaded group.

Both start from the group's operations in lattice coordinates. symtensor chooses a frame, solves, and makes
a finished `to_dict()`. The eigensolver makes Cartesian matrices in floats, and solves.
"""

import math
import sys
import time
import tracemalloc

from tests.benchmarks.first_question import first_times
from tests.benchmarks.harness import Figure, best_time, main

# isort: split
import numpy as np
import sympy.polys.matrices  # noqa: F401  (No import is timed.)

import symtensor as st
from symtensor import allowed_tensor
from symtensor.api.sources import as_crystal
from symtensor.groups.closure import point_generators
from symtensor.tensors.arrays import float_rows
from symtensor.tensors.kinds import tensor_kind
from symtensor.tensors.numeric import numeric_basis

GROUPS = ("136.499", "167.106", "194.268", "227.131")


def geometric_mean(values):
    return math.exp(np.mean(np.log(list(values))))


def mean_first_times(sides, tensor, repeats=3):
    """For each side, the geometric mean over the groups."""
    times = first_times([(side, number, tensor) for number in GROUPS for side in sides], repeats)
    return [geometric_mean(times[n :: len(sides)]) for n in range(len(sides))]


def operations_of(crystal, only_generators=False):
    """What a peer needs: a function for the float pairs (R, U), with x along a. Generators cost nothing."""
    cosets = as_crystal(crystal).group.cosets
    chosen = [*range(len(cosets))]
    if only_generators:
        points = as_crystal(crystal).group.point_operations
        chosen = [*map(points.index, point_generators(points))]

    def pairs():
        turns = np.array([coset.rotation for coset in cosets], dtype=float)
        cell = np.linalg.cholesky((turns.transpose(0, 2, 1) @ turns).mean(axis=0)).T
        spaces = cell @ turns[chosen] @ np.linalg.inv(cell)
        signs = np.linalg.det(spaces).round() * [-1 if cosets[n].primed else 1 for n in chosen]
        return list(zip(spaces, spaces * signs[:, None, None]))

    return pairs


def assert_same_span(crystal, tensor, rows):
    allowed = allowed_tensor(crystal, tensor)._tensor
    exact = float_rows(allowed.kind.jahn.tree, allowed.basis)
    assert len(rows) == len(exact), (crystal, tensor)
    assert not len(rows) or np.linalg.matrix_rank(np.vstack([exact, rows]), tol=1e-6) == len(exact)


def exact(number, tensor):
    crystal = st.load(number)
    return lambda: allowed_tensor(crystal, tensor).to_dict(), len


def exact_basis(number, tensor):
    """As far as the eigensolver goes: no names, relations or description."""
    crystal = st.load(number)
    return lambda: allowed_tensor(crystal, tensor).dof, int


def eigensolver(number, tensor, only_generators=False):
    crystal, kind = st.load(number), tensor_kind(tensor)
    pairs = operations_of(crystal, only_generators)
    return lambda: numeric_basis(kind, pairs()), lambda rows: assert_same_span(crystal, tensor, rows)


def eigensolver_on_generators(number, tensor):
    return eigensolver(number, tensor, only_generators=True)


def empty_caches():
    for name, module in list(sys.modules.items()):
        if name.startswith("symtensor."):
            for value in vars(module).values():
                if hasattr(value, "cache_clear") and value.__module__ == name:
                    value.cache_clear()


def peak_megabytes(number, tensor):
    empty_caches()
    question, _ = exact(number, tensor)
    tracemalloc.start()
    question()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def all_groups_against_a_hundred():
    empty_caches()
    start = time.process_time()
    crystals = [st.load(f"uni:{uni}") for uni in range(1, 1652)]
    counts = [[allowed_tensor(crystal, f"M{rank}").dof for rank in range(1, 6)] for crystal in crystals]
    ours = time.process_time() - start
    chosen = np.linspace(0, 1650, 100).astype(int)
    operations = [operations_of(crystals[n])() for n in chosen]
    theirs, found = best_time(lambda: [len(numeric_basis(tensor_kind("M5"), ops)) for ops in operations], 1)
    assert found == [counts[n][4] for n in chosen]
    return theirs / ours


def run():
    figures = []
    for tensor, target in (("M3", 2), ("M4", 1), ("M5", 20), ("M6", 200)):
        sides = (exact, exact_basis, eigensolver, eigensolver_on_generators)
        ours, basis, whole, few = mean_first_times(sides, tensor)
        figures += [
            Figure(f"{tensor}: exact solver, first question", 1000 * ours, unit="ms"),
            Figure(f"{tensor}: faster than the eigensolver", whole / ours, target),
            Figure(f"{tensor}: faster than the eigensolver given only generators", few / ours, 1),
            Figure(f"{tensor}: the exact basis alone, faster than the eigensolver", whole / basis),
        ]
    pairs = (first_times([(eigensolver, number, "M6"), (exact, number, "M20")], 2) for number in GROUPS)
    peak = max(peak_megabytes(number, "M20") for number in GROUPS)
    name = "Loading all 1651 groups and M1 to M5, faster than the eigensolver's M5 on 100"
    return [
        *figures,
        Figure("M20 faster than the eigensolver's M6, worst group", min(a / b for a, b in pairs), 1),
        Figure("M20: peak memory allocated, worst group", peak, 200, False, "MB"),
        Figure(name, all_groups_against_a_hundred(), 1),
    ]


if __name__ == "__main__":
    main(run)
