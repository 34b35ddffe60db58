"""Which atom lies at a point, in constant time for each point, and the orbits that follow from it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import permutations, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symtensor.crystals.structure.atoms import Structure
from symtensor.crystals.structure.cells import distances
from symtensor.exact.floats import Floats, Ints

ROUNDING_ERROR = 1e-9  # Angstrom or Bohr magnetons: what floating point does to an exact structure
SMALLEST_BOX = 0.5  # Angstrom
MOST_BOXES = 2**16  # along one axis, so that a box's number fits an int64
OCCUPANCY_DECIMALS = 4
TIGHTENING = 0.8
REACH = 4  # in tolerances: how far from an image its atom is looked for
SMALLEST_REACH = 1e-5  # Angstrom
WITNESSES = 4

_CORNERS = np.array(list(product((-1, 1), repeat=3)))


def tightening(tolerance: float) -> Iterator[float]:
    """A tolerance, then ever smaller ones: to try in turn when what it accepts is not a group."""
    while tolerance > ROUNDING_ERROR:
        yield tolerance
        tolerance *= TIGHTENING
    yield ROUNDING_ERROR


def reach(tolerance: float) -> float:
    return max(REACH * tolerance, SMALLEST_REACH)


def lengths(vectors: NDArray[np.floating]) -> Floats:
    """The norm along the last axis."""
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))


def nearest_ints(values: NDArray[np.floating]) -> Ints:
    return np.rint(values).astype(np.int64)


def kinds_of(structure: Structure) -> Ints:
    """A number for each atom, equal where the species and their occupancies are."""
    atoms = structure.species or structure.occupants
    numbers: dict[object, int] = {}
    kind = {
        occupants: numbers.setdefault(
            tuple((element, round(share, OCCUPANCY_DECIMALS)) for element, share in occupants), len(numbers)
        )
        for occupants in dict.fromkeys(atoms)
    }
    return np.array([kind[occupants] for occupants in atoms], dtype=np.int64)


def shortening(lattice: Floats) -> Ints:
    """A matrix of determinant 1 that takes the rows of a lattice to short, nearly orthogonal ones."""
    # Lists are several times as fast as arrays of three numbers.
    change, rows = [[1, 0, 0], [0, 1, 0], [0, 0, 1]], lattice.tolist()
    shortened = True
    while shortened:
        shortened = False
        for i, j in permutations(range(3), 2):
            (x, y, z), (u, v, w) = rows[i], rows[j]
            steps = (x * u + y * v + z * w) / (u * u + v * v + w * w)
            if abs(steps) > 0.501:  # a hexagonal lattice sits at 1/2, and would go round in circles
                for table in (change, rows):
                    table[i] = [long - round(steps) * short for long, short in zip(table[i], table[j])]
                shortened = True
    return np.array(change, dtype=np.int64)


class AtomMatch(NamedTuple):
    """A fractional step that puts point i on the atom images[i]."""

    step: Floats
    images: Ints


class Locator:
    """Finds the nearest atom of a kind within a radius.

    The cell is cut into boxes at least twice the radius wide, and each atom is filed under every box
    that its sphere touches, so that a point looks into one box only.
    """

    def __init__(self, lattice: Floats, positions: Floats, kinds: Ints, radius: float) -> None:
        change = shortening(lattice)
        self._cell, self._given, self._radius = lattice, positions, radius
        self._lattice = change @ lattice
        self._to_short_cell = np.rint(np.linalg.inv(change))
        self._positions = positions @ self._to_short_cell
        self._kinds = kinds
        heights = 1 / lengths(np.linalg.inv(self._lattice).T)
        self._boxes = np.clip(heights // max(2 * radius, SMALLEST_BOX), 1, MOST_BOXES).astype(np.int64)
        touched = np.sort(self._box(self._positions[:, None] + _CORNERS * radius / heights), axis=1)
        atoms, corners = np.nonzero(np.diff(touched, axis=1, prepend=-1))
        order = np.argsort(touched[atoms, corners], kind="stable")
        self._filed_under, self._filed = touched[atoms, corners][order], atoms[order]

    def _box(self, points: Floats) -> Ints:
        cells = np.floor(points * self._boxes).astype(np.int64) % self._boxes
        return (cells[..., 0] * self._boxes[1] + cells[..., 1]) * self._boxes[2] + cells[..., 2]

    def nearest(self, points: Floats, kinds: Ints) -> tuple[Ints, Floats]:
        """For fractional points of any shape, each one's atom and distance; -1 and infinity for none."""
        shape = points.shape[:-1]
        wanted = np.broadcast_to(kinds, shape).ravel()
        points = points.reshape(-1, 3) @ self._to_short_cell
        boxes = self._box(points)
        slots = np.searchsorted(self._filed_under, boxes)
        ends = np.searchsorted(self._filed_under, boxes, side="right")
        found, nearest = np.full(len(points), -1), np.full(len(points), np.inf)
        while len(searching := np.flatnonzero(slots < ends)):
            atoms = self._filed[slots[searching]]
            apart = distances(self._lattice, points[searching] - self._positions[atoms])
            is_nearer = apart < np.minimum(nearest[searching], self._radius)
            better = is_nearer & (self._kinds[atoms] == wanted[searching])
            found[searching[better]], nearest[searching[better]] = atoms[better], apart[better]
            slots += 1
        return found.reshape(shape), nearest.reshape(shape)

    def matches(self, points: Floats, limit: float, orbit: Ints | None = None) -> Iterator[AtomMatch]:
        """The steps that put a moved copy of the atoms back on them, each atom within the limit.

        A step takes one point to an atom of the rarest kind. Of atoms with the same number in `orbit`,
        which the caller may update as it learns more, only one is tried.
        """
        targets = np.flatnonzero(self._kinds == np.bincount(self._kinds).argmin())
        start, tried = points[targets[0]], []
        while len(targets):
            step = self._given[targets[0]] - start
            tried.append(targets[0])
            targets = targets[1:]
            images, misses = self.nearest(points + step, self._kinds)
            if misses.max() < limit and are_permutations(images):
                yield AtomMatch(step, images)
            elif len(targets):
                targets = targets[self._unrefuted(self._given[targets] - start, points, step, misses, limit)]
            if orbit is not None:
                targets = targets[~np.isin(orbit[targets], orbit[tried])]

    def _unrefuted(self, steps: Floats, points: Floats, failed: Floats, misses: Floats, limit: float) -> Ints:
        """The steps that survive the points on which another step failed. This keeps a defect cheap."""
        worst = np.argsort(misses)[-WITNESSES:]
        _, apart = self.nearest(points[worst] + steps[:, None], self._kinds[worst])
        survivors = np.flatnonzero(np.all(apart < limit, axis=1))
        if np.isinf(misses[worst[-1]]) and len(survivors):
            # A point fell into a hole among the atoms, so a true step must put no point there.
            hole, kind = points[worst[-1]] + failed, self._kinds[worst[-1:]]
            copy = Locator(self._cell, points, self._kinds, self._radius - limit)
            survivors = survivors[copy.nearest(hole - steps[survivors], kind)[0] < 0]
        return survivors


def are_permutations(images: Ints) -> bool:
    """Whether each row names every atom once."""
    return bool(np.all(np.sort(images, axis=-1) == np.arange(images.shape[-1])))


def first_in_orbit(generators: Sequence[Ints] | Ints, count: int) -> Ints:
    """For each of `count` things, the first one that the permutations can take it to."""
    first = np.arange(count)
    while True:
        before = first
        for step in generators:
            # Doubling the step covers a cycle of any length in a logarithmic number of rounds.
            while np.any(first[step] < first):
                first, step = np.minimum(first, first[step]), step[step]
        if first is before:
            return first
