"""Our solver against SymPy's DomainMatrix, on the first solve in a fresh process.

Both start from the same exact generators and end with the same reduced echelon basis. SymPy is timed twice:
on all of `solver="sympy"`, and on the null space alone, with its number field and equations made beforehand.
"""

from tests.benchmarks.bench_solver import mean_first_times
from tests.benchmarks.harness import Figure, main

# isort: split
from symtensor.api.sources import question
from symtensor.questions import by_sympy
from symtensor.questions.allowed import OWN_SOLVER
from symtensor.tensors.kinds import tensor_kind


def problem(number, tensor):
    return tensor_kind(tensor).jahn, question(number, None, True, "crystal", None).group.generators, False


def _side(solver, other, number, tensor):
    given = problem(number, tensor)

    def check(basis):
        assert basis == other.invariants(*given)

    return lambda: solver.invariants(*given), check


def ours(number, tensor):
    return _side(OWN_SOLVER, by_sympy.sympy_solver(), number, tensor)


def whole_sympy_route(number, tensor):
    return _side(by_sympy.sympy_solver(), OWN_SOLVER, number, tensor)


def null_space_alone(number, tensor):
    jahn, generators, traces = problem(number, tensor)
    symbolic = by_sympy._Transformed(jahn, generators)
    equations = symbolic.tensor.equations(symbolic.matrices(), traces)

    def check(basis):
        assert symbolic.field.rows(basis.rref()[0]) == OWN_SOLVER.invariants(jahn, generators, traces)

    return equations.nullspace, check


def run():
    figures = []
    for tensor in ("M3", "M4", "M5", "M6"):
        own, whole, alone = mean_first_times((ours, whole_sympy_route, null_space_alone), tensor)
        figures += [
            Figure(f"{tensor}: our solver against SymPy's DomainMatrix, from the generators", whole / own, 1),
            Figure(f"{tensor}: the same, with SymPy given its equations", alone / own),
        ]
    return figures


if __name__ == "__main__":
    main(run)
