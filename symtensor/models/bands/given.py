"""A user's own matrices for some operations, checked against the group law."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from symtensor.errors import SymtensorError, quoted
from symtensor.exact import matrices, sparse, split
from symtensor.exact.complexes import polar
from symtensor.exact.parsing import complex_parts
from symtensor.exact.split import Split
from symtensor.groups.operations import Operation
from symtensor.groups.xyz import format_operation, parse_operation
from symtensor.models.bands.basis import BandGenerator, Shell, check_band_count, locked_generator
from symtensor.models.bands.shells import CARTESIAN_MOMENTUM
from symtensor.representations.angular_momentum import momentum_of
from symtensor.representations.irreps import IrrepSet
from symtensor.representations.little_groups import LittleGroup

_SAME_PHASE = 1e-7
_HIGHEST_TWICE_J = 7


class Relation(NamedTuple):
    """Generator `step` after operation `first` gives exp(2 pi i cycles) times the matrix found before."""

    step: int
    first: int
    cycles: float


def _rows(value: Any) -> list[Any]:
    value = value.tolist() if hasattr(value, "tolist") else value
    if not isinstance(value, (list, tuple)):
        raise SymtensorError(f"give a list of rows, not {quoted(value)}")
    return list(value)


def _unitary(value: Any) -> tuple[Split, int]:
    rows = [_rows(row) for row in _rows(value)]
    check_band_count(len(rows))
    if not rows or any(len(row) != len(rows) for row in rows):
        raise SymtensorError("it is not square")
    entries = ((i, j, complex_parts(x)) for i, row in enumerate(rows) for j, x in enumerate(row))
    matrix = {(i, j, p): x for i, j, both in entries for p, x in enumerate(both) if x}
    if split.product(matrix, split.adjoint(matrix)) != split.identity(len(rows)):
        raise SymtensorError("it is not unitary")
    return matrix, len(rows)


def _operation(text: Any, group: LittleGroup) -> Operation:
    operation = parse_operation(str(text))
    n = group.number.get(operation.point)
    if n is None:
        where = "that keeps this wave vector" if any(group.k) else "of these bands"
        raise SymtensorError(f"{quoted(text)} is not an operation of the group {where}")
    if not any(group.cosets[n].shifted(t) == operation.shifted() for t in group.centrings):
        own = format_operation(group.cosets[n])
        raise SymtensorError(f'{quoted(text)} has the wrong translation: in this cell it is "{own}"')
    return operation


class GivenBands:
    """The matrices of the generators, and of every operation as one product of them."""

    def __init__(self, given: Mapping[Any, Any], irreps: IrrepSet) -> None:
        self.irreps, self.generators, sizes = irreps, list[BandGenerator](), set()
        for text, value in given.items():
            operation = _operation(text, irreps.group)
            try:
                matrix, self.size = _unitary(value)
            except SymtensorError as error:
                raise SymtensorError(f"the matrix of {quoted(text)}: {error}") from None
            sizes.add(self.size)
            self.generators.append(locked_generator(irreps, operation, matrix))
        if len(sizes) != 1:
            raise SymtensorError(f"give matrices of one size, not of the sizes {sorted(sizes)}")
        self._operations = [each.operation for each in self.generators if each.operation]
        self._numbers = [irreps.group.number[each.point] for each in self._operations]
        self._products = {0: split.identity(self.size)}
        self._steps: dict[int, tuple[int, int]] = {}
        self._relations = list(self._multiplied_out())
        if missing := [op for n, op in enumerate(irreps.group.cosets) if n not in self._products]:
            raise SymtensorError(
                f"the matrices give only {len(self._products)} of the {len(irreps.group.cosets)} "
                f'operations: add one for "{format_operation(missing[0])}", or load the smaller group'
            )

    def _multiplied_out(self) -> Iterator[Relation]:
        group, reached = self.irreps.group, [0]
        for first in reached:
            for step, (n, generator) in enumerate(zip(self._numbers, self.generators)):
                inner = split.conjugate(self._products[first], generator.action.primed)
                matrix, whole = split.product(generator.matrix, inner), group.table[n][first]
                if whole not in self._products:
                    self._products[whole], self._steps[whole] = matrix, (step, first)
                    reached.append(whole)
                    continue
                ratio = split.product(matrix, split.adjoint(self._products[whole]))
                corner = {(0, 0, p): ratio[0, 0, p] for p in (0, 1) if (0, 0, p) in ratio}
                if ratio != split.kronecker(corner, split.identity(self.size), self.size):
                    raise SymtensorError(
                        f"the matrices break the group law: the products {self._word(step, first)} and "
                        f"{self._word(*self._steps[whole]) if whole else '1'} are the same operation, and "
                        "their matrices differ by more than a phase. Column j is the image of state j"
                    )
                yield Relation(step, first, cmath.phase(split.approximate(corner, 1)[0, 0]) / math.tau)

    def _word(self, step: int, first: int) -> str:
        name = f"({format_operation(self._operations[step])})"
        return f"{name} {self._word(*self._steps[first])}" if first else name

    def _after(self, group: LittleGroup, step: int, first: int, known: dict[int, sparse.Row]) -> sparse.Row:
        """Find the phase by which a product exceeds the matrix that the group law asks for.

        The key -1 holds a phase, and each other key the count of one generator's own, unknown phase.
        """
        operation = self._operations[step]
        cycles = group.bloch_phase(operation) + polar(group.factor(self._numbers[step], first))[1]
        return sparse.combine({0: 1, 1: -1 if operation.primed else 1}, [{-1: cycles, step: 1}, known[first]])

    def _excesses(self, group: LittleGroup) -> dict[int, sparse.Row]:
        known: dict[int, sparse.Row] = {0: {}}
        for whole, (step, first) in self._steps.items():
            known[whole] = self._after(group, step, first, known)
        return known

    def _misfits(self, group: LittleGroup) -> list[sparse.Row]:
        known, rows = self._excesses(group), []
        for step, first, cycles in self._relations:
            sides = [self._after(group, step, first, known), known[group.table[self._numbers[step]][first]]]
            rows.append(sparse.combine({0: 1, 1: -1, 2: -1}, [*sides, {-1: cycles}]))
        return rows

    def obeys(self, group: LittleGroup) -> bool:
        """Whether they multiply with the very phases of the group."""
        return all(_is_whole(row.get(-1, 0)) for row in self._misfits(group))

    def own_phases(self, group: LittleGroup) -> dict[int, float] | None:
        """A phase for each generator without which they would; None if there is none.

        Euclid's algorithm makes the conditions triangular.
        """
        rows, pivots = self._misfits(group), {}
        for step in range(len(self.generators)):
            while holding := sorted((row for row in rows if step in row), key=lambda row: abs(row[step])):
                pivots[step], *others = holding
                pivot = pivots[step]
                reduced = [sparse.combine({0: 1, 1: -(r[step] // pivot[step])}, [r, pivot]) for r in others]
                rows = [*(row for row in rows if step not in row), *reduced]
                if any(step in row for row in reduced):
                    rows.append(pivot)
        if not all(_is_whole(row.get(-1, 0)) for row in rows):
            return None
        phases: dict[int, float] = {}
        for step, pivot in reversed(pivots.items()):
            phases[step] = -(pivot.get(-1, 0) + _weighted(pivot, phases)) / pivot[step]
        return phases

    def _matrix(self, excesses: dict[int, sparse.Row], n: int) -> Split:
        return split.times_phase(self._products[n], -excesses[n].get(-1, 0))

    def shell(self, group: LittleGroup) -> Shell:
        """Make the shell, with J or L matrices if those rotate as an angular momentum in the user's basis."""
        excesses, phases = self._excesses(group), self.own_phases(group) or {}
        own = [_weighted(excesses[n], phases) for n in range(len(excesses))]
        shell = Shell(self.size, partial(self._matrix, excesses), excess=own.__getitem__)
        choices = [("J", momentum_of(self.size - 1))] if 1 <= self.size - 1 <= _HIGHEST_TWICE_J else []
        for letter, triple in choices + ([("L", CARTESIAN_MOMENTUM)] if self.size == 3 else []):
            if all(_rotates_as_spin(triple, generator) for generator in self.generators):
                return shell._replace(momentum=triple, letter=letter)
        return shell


def _weighted(counts: sparse.Row, phases: Mapping[int, float]) -> float:
    return sum(counts.get(step, 0) * phase for step, phase in phases.items())


def _is_whole(cycles: float) -> bool:
    return abs(cycles - round(cycles)) < _SAME_PHASE


def _rotates_as_spin(triple: Sequence[Split], generator: BandGenerator) -> bool:
    return all(
        split.image(each, generator.matrix, generator.action.primed)
        == sparse.combine(dict(enumerate(column)), triple)
        for each, column in zip(triple, matrices.transpose(generator.action.spin))
    )
