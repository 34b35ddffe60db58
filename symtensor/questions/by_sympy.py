"""The solver that `solver="sympy"` chooses, and the equations that it solves."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache, partial
from typing import Any

import sympy

from symtensor.errors import TooLargeForSympy
from symtensor.exact.matrices import Matrix, is_improper
from symtensor.exact.number_fields import Extension, NumberField, number_field
from symtensor.exact.numbers import Number, to_sympy
from symtensor.groups.actions import Action
from symtensor.questions.allowed import AllowedTensor, Solver, Summand
from symtensor.tensors.jahn import JahnSymbol, component_count
from symtensor.tensors.symbolic import SymbolicTensor, row_space

MAX_RANK = 10
MAX_DEGREE = 24
# Work is counted in operations on the rational coefficients of numbers.
MAX_WORK = 5_000_000
MAX_WORK_FOR_A_CHECK = 200_000
_STEPS_PER_TERM = 5

Rows = Sequence[dict[int, Number]]


def _check(jahn: JahnSymbol, what: str, size: int, limit: int) -> None:
    if size > limit:
        raise TooLargeForSympy(f"{jahn} is too large for SymPy: {what} is {size}, and the limit is {limit}")


def _acting(jahn: JahnSymbol, action: Action) -> list[Matrix]:
    """Give R and U. Where one meets no index only its determinant counts, which keeps the field small."""
    kinds = {index.spin for index in jahn.indices}
    return [
        matrix if is_spin in kinds else ((-1 if is_improper(matrix) else 1, 0, 0), (0, 1, 0), (0, 0, 1))
        for is_spin, matrix in ((False, action.space), (True, action.spin))
    ]


def _field(jahn: JahnSymbol, numbers: Iterable[Number]) -> NumberField:
    extension = Extension.holding(numbers)
    _check(jahn, "the degree of its number field", extension.degree_bound, MAX_DEGREE)
    return number_field(extension)


class _Transformed:
    """A symbolic tensor, and the matrix of each action on its unknowns. Too much work is refused first."""

    def __init__(self, jahn: JahnSymbol, actions: Sequence[Action], max_work: int = MAX_WORK) -> None:
        _check(jahn, "its rank", jahn.rank, MAX_RANK)
        acting = [_acting(jahn, action) for action in actions]
        self.field = _field(jahn, (x for pair in acting for matrix in pair for row in matrix for x in row))
        self.tensor, self.max_work = SymbolicTensor(jahn, self.field.domain), max_work
        self.pairs = [
            [self.field.matrix([dict(enumerate(row)) for row in matrix], 3) for matrix in pair]
            for pair in acting
        ]
        self.check_work(_STEPS_PER_TERM * sum(self.tensor.count_terms(*pair) for pair in self.pairs))

    def check_work(self, steps: int) -> None:
        _check(self.tensor.jahn, "the estimated work", steps * self.field.degree, self.max_work)

    def matrices(self) -> list[Any]:
        return [self.tensor.transformed(*pair) for pair in self.pairs]


@lru_cache(maxsize=256)
def _invariants(
    jahn: JahnSymbol, generators: tuple[Action, ...], mixed_traces_vanish: bool, max_work: int
) -> list[dict[int, Number]]:
    problem = _Transformed(jahn, generators, max_work)
    problem.check_work(problem.tensor.elimination_steps(problem.pairs))
    equations = problem.tensor.equations(problem.matrices(), mixed_traces_vanish)
    return problem.field.rows(row_space(equations.nullspace()))


def _linear_map(summand: Summand, max_work: int = MAX_WORK) -> Rows:
    """Write each component of the sum as a row over those of a summand."""
    if not summand.images:
        return summand.rows
    orbit = _Transformed(summand.tensor.kind.jahn, summand.images, max_work)
    first, *others = orbit.matrices()
    return orbit.field.rows(sum(others, first))


def _span(jahn: JahnSymbol, summands: Sequence[Summand], max_work: int) -> list[dict[int, Number]]:
    maps, bases = [_linear_map(each, max_work) for each in summands], [each.tensor.basis for each in summands]
    field = _field(jahn, (x for rows in (*maps, *bases) for row in rows for x in row.values()))
    images = field.matrix([], component_count(jahn.tree))
    for summand, rows, basis in zip(summands, maps, bases):
        size = len(summand.tensor.components)
        images = images.vstack(field.matrix(basis, size) * field.matrix(rows, size).transpose())
    return field.rows(row_space(images))


def sympy_solver(max_work: int = MAX_WORK) -> Solver:
    return Solver(partial(_invariants, max_work=max_work), partial(_span, max_work=max_work))


class Derivation:
    """The linear equations for a tensor, in a symbol for each distinct Cartesian component.

    own:      the symbols of the tensor itself, such as M_xyz.
    unknowns: those, and then the symbols of the tensors that it is made from, such as M_xyz_1.
    """

    def __init__(self, tensor: AllowedTensor, letter: str, suffix: str = "") -> None:
        self.own = [sympy.Symbol(f"{letter}_{index or 0}{suffix}") for index in tensor.components]
        self.unknowns, self.sides = list(self.own), []
        if tensor.summands is None:
            problem = _Transformed(tensor.kind.jahn, tensor.group.generators)
            traces = problem.tensor.vanishing(tensor.kind.mixed_traces_vanish)
            self.sides += [(each, sympy.S.Zero) for each in self.sums(problem.field.rows(traces))]
            for matrix in problem.matrices():
                self.sides += zip(self.own, self.sums(problem.field.rows(matrix)))
            return
        totals = [sympy.S.Zero for _ in self.own]
        for n, summand in enumerate(tensor.summands, 1):
            names = (tensor.source.kind.letter, suffix) if tensor.source else (letter, f"{suffix}_{n}")
            part = Derivation(summand.tensor, *names)
            self.unknowns += part.unknowns
            self.sides += part.sides
            totals = [total + term for total, term in zip(totals, part.sums(_linear_map(summand)))]
        self.sides += zip(self.own, totals)

    def sums(self, rows: Rows) -> list[Any]:
        return [sympy.Add(*(to_sympy(x) * self.own[n] for n, x in row.items())) for row in rows]

    @property
    def equations(self) -> tuple[Any, ...]:
        """Those that always hold, and repeats, are left out."""
        return tuple(sympy.Eq(a, b, evaluate=False) for a, b in dict.fromkeys(self.sides) if a != b)
