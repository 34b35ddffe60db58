"""The little group of a wave vector: the operations that keep k, and the phases with which they multiply.

A translation t acts on a state at k as exp(-2 pi i k.t), and a primed operation conjugates and reverses k.
With that phase taken out of every operation, the matrices multiply up to roots of unity of low order, however
long the period of k is. Only those matrices are computed.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from symtensor.exact import matrices
from symtensor.exact.complexes import phase
from symtensor.exact.floats import Floats
from symtensor.exact.matrices import IDENTITY, ZERO, Matrix, Vector
from symtensor.exact.surds import Rational
from symtensor.groups import lattices
from symtensor.groups.frames.axes import axis_and_order
from symtensor.groups.operations import MagneticGroup, Operation, PointOperation
from symtensor.groups.subgroups import simplest_first
from symtensor.groups.wave_vectors import keeps_k, reduced_k, umklapp

MultiplicationTable = tuple[tuple[int, ...], ...]


@lru_cache(maxsize=256)
def _table(points: tuple[PointOperation, ...]) -> MultiplicationTable:
    rotations = list(dict.fromkeys(rotation for rotation, _ in points))
    place = {rotation: n for n, rotation in enumerate(rotations)}
    turned = [[place[matrices.multiply(a, b)] for b in rotations] for a in rotations]
    keys = [(place[rotation], primed) for rotation, primed in points]
    number = {key: n for n, key in enumerate(keys)}
    return tuple(tuple(number[turned[a][b], p != q] for b, q in keys) for a, p in keys)


def signed_order(rotation: Matrix, lattice: Floats) -> int:
    """Give n or -n, where the proper part rotates by 2 pi/n or -2 pi/n about its axis."""
    axis, order, improper = axis_and_order(rotation)
    if order <= 2:
        return order
    proper = matrices.scaled(rotation, -1 if improper else 1)
    volume = sum(matrices.determinant((axis, edge, matrices.apply(proper, edge))) for edge in IDENTITY)
    return order if volume * np.linalg.det(lattice) > 0 else -order


def _quaternion(rotation: Matrix, lattice: Floats) -> Floats:
    order = signed_order(rotation, lattice)
    half_angle = math.pi / order if order != 1 else 0
    axis = np.array(axis_and_order(rotation).axis, dtype=float) @ lattice
    return np.array([math.cos(half_angle), *math.sin(half_angle) * axis / np.linalg.norm(axis)])


@dataclass(frozen=True, eq=False)
class LittleGroup:
    """One operation for each pair (rotation, primed), the identity first.

    lattice: rows a, b, c, for the sense of a rotation.
    origin:  a point about which all translations are simple fractions.
    double:  whether the operations act on spinors.
    """

    operations: tuple[Operation, ...]
    lattice: Floats
    k: Vector = ZERO
    origin: Vector = ZERO
    double: bool = False

    @cached_property
    def points(self) -> tuple[PointOperation, ...]:
        return tuple(PointOperation(rotation, primed) for rotation, _, primed in self.operations)

    @cached_property
    def number(self) -> dict[PointOperation, int]:
        return {point: n for n, point in enumerate(self.points)}

    @cached_property
    def table(self) -> MultiplicationTable:
        """table[i][j] is operation j followed by operation i."""
        return _table(self.points)

    @cached_property
    def inverses(self) -> list[int]:
        return [row.index(0) for row in self.table]

    @cached_property
    def unitary(self) -> list[int]:
        return [n for n, point in enumerate(self.points) if not point.primed]

    @cached_property
    def antiunitary(self) -> list[int]:
        return [n for n, point in enumerate(self.points) if point.primed]

    def _shift(self, operation: Operation) -> Vector:
        return lattices.add(operation.apply(self.origin), self.origin, -1)

    def turn(self, operation: Operation) -> Rational:
        """The phase that is taken out of any operation of the group."""
        return -matrices.dot(self.k, self._shift(operation)) % 1 if any(self.k) else 0

    @cached_property
    def _turns(self) -> tuple[MultiplicationTable, int]:
        """The phases of `factor`, in steps of 1/unit."""
        gaps = [umklapp(self.k, point) for point in self.points]
        shifts = [self._shift(operation) if any(self.k) else ZERO for operation in self.operations]
        first, second = lattices.common_denominator(gaps), 2 * lattices.common_denominator(shifts)
        left = np.array([lattices.to_steps(gap, first) for gap in gaps], dtype=object)
        right = np.array([lattices.to_steps(shift, second) for shift in shifts], dtype=object)
        steps = left @ right.T + self._spinor_signs().astype(object) * (first * second // 2)
        return tuple(map(tuple, (steps % (first * second)).tolist())), first * second

    def _spinor_signs(self) -> Any:
        """True where two SU(2) matrices give minus that of the product. Time reversal squares to -1."""
        if not self.double:
            return np.zeros((len(self.points),) * 2, dtype=bool)
        quaternions = np.array([_quaternion(point.rotation, self.lattice) for point in self.points])
        a, u, b, v = (
            quaternions[:, None, :1],
            quaternions[:, None, 1:],
            quaternions[:, :1],
            quaternions[:, 1:],
        )
        products = np.dstack([a * b - (u * v).sum(2, keepdims=True), a * v + b * u + np.cross(u, v)])
        primed = np.array([point.primed for point in self.points])
        return ((products * quaternions[np.array(self.table)]).sum(2) < 0) ^ np.outer(primed, primed)

    def factor(self, i: int, j: int) -> Any:
        """The phase in D(i) D(j) = factor D(table[i][j]), where a primed i conjugates D(j)."""
        turns, unit = self._turns
        return _phase(turns[i][j], unit)

    def closure(self, generators: Iterable[int]) -> frozenset[int]:
        found, chosen = [0], set(generators)
        seen = {0}
        for element in found:
            new = {self.table[element][each] for each in chosen} - seen
            seen |= new
            found += new
        return frozenset(seen)

    def generators(self, members: Iterable[int] | None = None) -> list[int]:
        """Each member that the earlier ones do not give."""
        chosen: list[int] = []
        reached = frozenset([0])
        for n in range(len(self.points)) if members is None else members:
            if n not in reached:
                chosen.append(n)
                reached = self.closure(chosen)
        return chosen

    def conjugated(self, element: int, by: int) -> int:
        """by^-1 element by."""
        return self.table[self.inverses[by]][self.table[element][by]]


@lru_cache(maxsize=1024)
def _phase(steps: int, unit: int) -> Any:
    return phase(Fraction(steps, unit))


def primitive_periods(group: MagneticGroup) -> Matrix:
    """Rows that span all the translations, in the given cell."""
    unit = lattices.common_denominator(group.centrings)
    basis = lattices.cell_lattice((lattices.to_steps(each, unit) for each in group.centrings), unit)
    return tuple(lattices.from_steps(row, unit) for row in basis)


def little_group(
    group: MagneticGroup, lattice: Floats, k: Vector = ZERO, origin: Vector = ZERO, double: bool = False
) -> LittleGroup:
    """`k` is in fractions of the reciprocal of the given cell. Unprimed operations come first."""
    periods = primitive_periods(group)
    k = reduced_k(k, periods)
    cosets = dict(zip(group.point_operations, group.cosets))
    keeping = simplest_first(point for point in cosets if keeps_k(point, k, periods))
    ordered = sorted(keeping, key=lambda point: point.primed)
    return LittleGroup(tuple(cosets[point] for point in ordered), lattice, k, origin, double)
