"""The little group of a wave vector: the operations that keep k, and the phases with which they multiply.

A translation t acts on a state at k as exp(-2 pi i k.t), and a primed operation conjugates and reverses k.
With that phase taken out of every operation, the matrices multiply up to roots of unity of low order, however
long the period of k is. Only those matrices are computed.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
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
from symtensor.groups.group import Group, MultiplicationTable
from symtensor.groups.operations import Operation, umklapp
from symtensor.groups.subgroups import simplest_first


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


@dataclass(frozen=True, kw_only=True)
class LittleGroup(Group):
    """A group whose operations all keep k, with its factor system.

    lattice: rows a, b, c, for the sense of a rotation.
    origin:  a point about which all translations are simple fractions.
    double:  whether the operations act on spinors.
    """

    lattice: Floats = field(compare=False)
    k: Vector = ZERO
    origin: Vector = ZERO
    double: bool = False

    @cached_property
    def unitary(self) -> list[int]:
        return [n for n, each in enumerate(self.cosets) if not each.primed]

    @cached_property
    def antiunitary(self) -> list[int]:
        return [n for n, each in enumerate(self.cosets) if each.primed]

    def shift(self, operation: Operation) -> Vector:
        """Return the translation of an operation about the `origin`."""
        return operation.shift_about(self.origin)

    def bloch_phase(self, operation: Operation) -> Rational:
        """Return the phase, over 2 pi, that is taken out of any operation of the group."""
        return -lattices.rational_dot(self.k, self.shift(operation)) % 1 if any(self.k) else 0

    @cached_property
    def _factor_system(self) -> tuple[MultiplicationTable, int]:
        """The phases G(i).t(j) of `factor`, over 2 pi and in steps of 1/unit."""
        umklapps = [umklapp(self.k, each) for each in self.cosets]
        shifts = [self.shift(operation) if any(self.k) else ZERO for operation in self.cosets]
        first, second = lattices.common_denominator(umklapps), 2 * lattices.common_denominator(shifts)
        left = np.array([lattices.to_steps(each, first) for each in umklapps], dtype=object)
        right = np.array([lattices.to_steps(shift, second) for shift in shifts], dtype=object)
        steps = left @ right.T + self._spinor_signs().astype(object) * (first * second // 2)
        return tuple(map(tuple, (steps % (first * second)).tolist())), first * second

    def _spinor_signs(self) -> Any:
        """True where two SU(2) matrices give minus that of the product. Time reversal squares to -1."""
        if not self.double:
            return np.zeros((len(self.cosets),) * 2, dtype=bool)
        quaternions = np.array([_quaternion(each.rotation, self.lattice) for each in self.cosets])
        a, u, b, v = (
            quaternions[:, None, :1],
            quaternions[:, None, 1:],
            quaternions[:, :1],
            quaternions[:, 1:],
        )
        products = np.dstack([a * b - (u * v).sum(2, keepdims=True), a * v + b * u + np.cross(u, v)])
        primed = np.array([each.primed for each in self.cosets])
        return ((products * quaternions[np.array(self.table)]).sum(2) < 0) ^ np.outer(primed, primed)

    def factor(self, i: int, j: int) -> Any:
        """The phase in D(i) D(j) = factor D(table[i][j]), where a primed i conjugates D(j)."""
        steps, unit = self._factor_system
        return _phase(steps[i][j], unit)


@lru_cache(maxsize=1024)
def _phase(steps: int, unit: int) -> Any:
    return phase(Fraction(steps, unit))


def little_group(
    group: Group, lattice: Floats, k: Vector = ZERO, origin: Vector = ZERO, double: bool = False
) -> LittleGroup:
    """`k` is in fractions of the reciprocal of the given cell. Unprimed operations come first."""
    k = group.reduced_k(k)
    cosets = group.little_group(k).cosets
    place = {point: n for n, point in enumerate(simplest_first({each.point for each in cosets}))}
    ordered = tuple(sorted(cosets, key=lambda each: (each.primed, place[each.point])))
    return LittleGroup(
        ordered, group.centrings, group.periodic_axes, lattice=lattice, k=k, origin=origin, double=double
    )
