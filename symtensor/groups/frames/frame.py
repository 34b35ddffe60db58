"""Cartesian frames, and the exact matrix of a lattice rotation in one.

The axes are made orthogonal over the rationals but not normalised. A rotation is then a rational
matrix, and each Cartesian entry is a rational times one square root.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import starmap
from typing import NamedTuple

import numpy as np

from symtensor.exact import matrices
from symtensor.exact.floats import Floats
from symtensor.exact.matrices import IDENTITY, Matrix, Vector
from symtensor.exact.surds import signed_root
from symtensor.groups.frames.axes import AxisPair, float_axes, handedness, primitive
from symtensor.groups.frames.metric import averaged_lattice, nominal_lattice, sample_metrics


class AxisDirection(NamedTuple):
    """An axis along the lattice direction [uvw], or if `reciprocal` along the normal of the plane (hkl)."""

    indices: Vector
    reciprocal: bool


class OrthogonalAxes:
    """A frame's axes as integer vectors that are orthogonal in one sample metric."""

    def __init__(self, directions: AxisPair, metric: Matrix, hand: int) -> None:
        self.metric, self._hand = metric, hand
        first, second = directions.first, directions.second
        first_dual = matrices.apply(metric, first)
        overlap, length = matrices.dot(first_dual, second), matrices.dot(first_dual, first)
        axes = {
            directions.first_axis: first,
            directions.second_axis: primitive(length * s - overlap * f for s, f in zip(second, first)),
        }
        third = 3 - directions.first_axis - directions.second_axis
        duals = [matrices.apply(metric, axes[(third + step) % 3]) for step in (1, 2)]
        axes[third] = primitive(hand * entry for entry in matrices.cross(*duals))
        self.direct = tuple(axes[n] for n in range(3))
        self.dual = tuple(matrices.apply(metric, axis) for axis in self.direct)
        self.lengths = tuple(map(matrices.dot, self.direct, self.dual))
        self._columns = matrices.transpose(self.direct)
        # If the axes are the cell's edges, equally long in this sample, no rotation changes its matrix.
        self.keep_matrices = self.direct == IDENTITY and len(set(self.lengths)) == 1

    def along(self, directions: AxisPair) -> OrthogonalAxes:
        """Return other axes in the same metric."""
        return OrthogonalAxes(directions, self.metric, self._hand)

    def overlaps(self, rotation: Matrix) -> Matrix:
        """The Cartesian entries, each times the lengths of its two axes."""
        return matrices.multiply(self.dual, matrices.multiply(rotation, self._columns))

    def are_permuted_by(self, rotation: Matrix) -> bool:
        """Whether x and y each land on an axis, which leaves z no choice."""
        for axis in self.direct[:2]:
            if matrices.apply(self.dual, matrices.apply(rotation, axis)).count(0) != 2:
                return False
        return True

    def signed_squares(self, rotation: Matrix) -> list[tuple[int, int]]:
        """r * |r| for each Cartesian entry r, row by row. These are rational, and in lowest terms."""
        squares = []
        for row, m in zip(self.overlaps(rotation), self.lengths):
            for x, n in zip(row, self.lengths):
                if x:
                    above, below = x.numerator * abs(x.numerator), m * n * x.denominator**2
                    shared = math.gcd(above, below)
                    squares.append((above // shared, below // shared))
                else:
                    squares.append((0, 1))
        return squares


@dataclass(frozen=True, eq=False)
class Frame:
    """Right-handed Cartesian axes.

    axes:     float rows x, y, z in the crystal frame of the input cell.
    lattice:  rows a, b, c in that crystal frame.
    along:    the lattice directions that fix the axes before any `rotation`.
    rotation: for a frame given as an exact matrix, its rows in the frame that it started from.
    """

    name: str
    axes: Floats
    lattice: Floats
    notes: tuple[str, ...] = ()
    needs_special_angles: bool = False
    rotation: Matrix | None = None
    along: AxisPair | None = None
    _samples: tuple[OrthogonalAxes, ...] = ()
    _matrices: dict[Matrix, Matrix] = field(default_factory=dict)

    @property
    def is_exact(self) -> bool:
        """Whether the rotations that the frame was made for have a closed form in it."""
        return bool(self._samples)

    @property
    def _keeps_matrices(self) -> bool:
        return self.rotation is None and self._samples[0].keep_matrices

    def cartesian(self, rotation: Matrix) -> Matrix:
        """The exact matrix of one of those rotations."""
        if self._keeps_matrices:
            return rotation
        if rotation not in self._matrices:
            entries = tuple(starmap(signed_root, self._samples[0].signed_squares(rotation)))
            exact = entries[:3], entries[3:6], entries[6:]
            self._matrices[rotation] = exact if self.rotation is None else conjugated(exact, self.rotation)
        return self._matrices[rotation]

    def permutes_axes(self, rotation: Matrix) -> bool:
        """Whether its matrix only exchanges and reverses axes. That is quicker to tell than the matrix."""
        if self.rotation or self._keeps_matrices:
            return matrices.permutes_axes(self.cartesian(rotation))
        return self._samples[0].are_permuted_by(rotation)

    def measured(self, rotation: Matrix) -> Floats:
        """The float matrix of a rotation, from the measured cell alone."""
        to_frame = self.axes @ self.lattice.T
        return to_frame @ np.array(rotation, dtype=float) @ np.linalg.inv(to_frame)

    def rotated(self, rotation: Matrix) -> Frame:
        """The frame whose axes are the rows of an exact rotation matrix, in this frame."""
        total = rotation if self.rotation is None else matrices.multiply(rotation, self.rotation)
        axes = np.array(rotation, dtype=float) @ self.axes
        return replace(self, name="custom", axes=axes, rotation=total, _matrices={})

    def unrotated(self) -> Frame:
        """The frame that `rotated` started from."""
        if self.rotation is None:
            return self
        axes = np.array(self.rotation, dtype=float).T @ self.axes
        return replace(self, axes=axes, rotation=None, _matrices={})

    @cached_property
    def directions(self) -> tuple[AxisDirection | None, ...]:
        """For x, y and z before any `rotation`, the lattice direction that symmetry fixes it to, if any."""
        return shared_directions(*self._samples) if self._samples else (None, None, None)


def shared_directions(one: OrthogonalAxes, other: OrthogonalAxes) -> tuple[AxisDirection | None, ...]:
    """For x, y and z, the lattice direction or the plane's normal that it is in both sample metrics."""

    def direction(n: int) -> AxisDirection | None:
        if one.direct[n] == other.direct[n]:
            return AxisDirection(one.direct[n], False)
        normal = primitive(one.dual[n])
        return AxisDirection(normal, True) if normal == primitive(other.dual[n]) else None

    return tuple(direction(n) for n in range(3))


def conjugated(matrix: Matrix, rotation: Matrix) -> Matrix:
    """Return rotation @ matrix @ rotation.T."""
    return matrices.product(rotation, matrix, matrices.transpose(rotation))


def conventional_frame(metric: Matrix, measured: Floats | None, rotations: Iterable[Matrix]) -> Frame:
    """The crystal frame of a cell whose angles the rotations fix to those of the metric."""
    lattice = nominal_lattice(metric) if measured is None else averaged_lattice(measured, sorted(rotations))
    hand = handedness(lattice)
    directions = AxisPair(0, (1, 0, 0), 1, (0, hand, 0))
    sample = OrthogonalAxes(directions, metric, hand)
    return Frame("crystal", np.array(IDENTITY, float), lattice, along=directions, _samples=(sample, sample))


def frame_along(
    name: str, directions: AxisPair, generators: Sequence[Matrix], lattice: Floats, free_angles: bool = False
) -> Frame:
    """The frame along lattice directions; it `is_exact` if the generators have a closed form in it.

    With `free_angles` the angles of the lattice are stand-ins, and none is taken as exact.
    """
    axes = float_axes(directions, lattice)
    for special_angles in (False,) if free_angles else (False, True):
        metrics = sample_metrics(generators, lattice, special_angles)
        samples = tuple(OrthogonalAxes(directions, metric, handedness(lattice)) for metric in metrics)
        if samples and all(samples[0].signed_squares(g) == samples[1].signed_squares(g) for g in generators):
            return Frame(name, axes, lattice, (), special_angles, along=directions, _samples=samples)
    return Frame(name, axes, lattice, along=directions)
