"""The sum of T exp(2 pi i h.r) over the orbit of a site, with the site's free coordinates as symbols.

Sites whose phases depend on the free coordinates in the same way belong to one wave. Different waves are
linearly independent, so the sum vanishes for all coordinates only if that of each wave does.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any

from symtensor.errors import SymtensorError, quoted
from symtensor.exact import matrices, sparse
from symtensor.exact.cyclotomics import cos_2pi, sin_2pi
from symtensor.exact.matrices import ZERO, Matrix, Vector
from symtensor.groups import lattices
from symtensor.groups.actions import Action
from symtensor.groups.operations import Operation
from symtensor.groups.site_orbits import SiteOrbit
from symtensor.groups.wyckoff.flats import Flat, simplest_form
from symtensor.questions.symmetry import Symmetry

# Phases are roots of unity, and those of a higher order than this are too long to read.
MAX_DENOMINATOR = 48

# The coefficient of each (component, parameter).
SiteValues = dict[tuple[int, int], Any]
# The numbers of the sites in each wave.
Partition = tuple[tuple[int, ...], ...]


def _mean(vectors: Sequence[Vector]) -> Vector:
    return lattices.add(ZERO, reduce(lattices.add, vectors), Fraction(1, len(vectors)))


def _from_origin(operation: Operation, origin: Vector) -> Operation:
    return operation._replace(translation=operation.shift_about(origin))


def plain_origin(symmetry: Symmetry) -> Vector:
    """Return zero, or if the cell's origin is at a measured place, one that gives simple translations."""
    cosets, setting = symmetry.rules.space_group.cosets, symmetry.crystal.setting
    origins = [ZERO, setting.origin if setting else ZERO, _mean([each.translation for each in cosets])]
    sizes = [
        lattices.common_denominator(_from_origin(each, origin).translation for each in cosets)
        for origin in origins
    ]
    enough = MAX_DENOMINATOR * lattices.common_denominator(
        each.translation for each in symmetry.rules.space_group.translations
    )
    return next(origin for origin, size in zip(origins, sizes) if size <= max(enough, min(sizes)))


def _position(symmetry: Symmetry, origin: Vector) -> Flat:
    """An atom stands for the whole point, line or plane that its stabiliser fixes."""
    site = symmetry.site
    assert site is not None
    if not site.is_measured:
        # A phase needs a whole multiple of each coordinate, so (x, x/2, 0) becomes (2x, x, 0).
        whole = (lattices.to_steps(d, lattices.common_denominator([d])) for d in zip(*site.matrix))
        return Flat(lattices.add(site.offset, origin, -1), tuple(whole))
    fixing = [_from_origin(each, origin) for each in symmetry.rules.fixing(site)]
    directions = tuple(map(_mean, zip(*(matrices.transpose(each.rotation) for each in fixing))))
    return simplest_form(Flat(_mean([each.translation for each in fixing]), directions))


class Scatterer:
    """The tensors on the sites of one orbit, leaving out the copies that the centrings make.

    position: the first site, counted from `origin`.
    free:     which of its coordinates x, y, z are free.
    slopes:   for each site, how it moves with each free coordinate.
    """

    def __init__(self, symmetry: Symmetry, origin: Vector, values: Callable[[Action], SiteValues]) -> None:
        assert symmetry.site is not None
        rules, self.site, self.origin = symmetry.rules, symmetry.site, origin
        group, self.position = rules.space_group, _position(symmetry, origin)
        self.free = [n for n, direction in enumerate(self.position.directions) if any(direction)]
        typed = ZERO if self.site.is_measured else self.position.point
        if lattices.common_denominator([typed]) > MAX_DENOMINATOR:
            raise SymtensorError(
                f"the phases of the site {quoted(self.site.label)} are too long to write: give its free "
                "coordinates as x, y and z, or all three as decimals"
            )
        cosets = SiteOrbit(group, rules.fixing(self.site)).representatives
        shifts = {each.spin: each for each in reversed(group.translations)}.values()
        operations = [_from_origin(shift.after(coset), origin) for shift in shifts for coset in cosets]
        directions = [self.position.directions[n] for n in self.free]
        self.slopes = [tuple(matrices.apply(each.rotation, d) for d in directions) for each in operations]
        points = [each.apply(self.position.point) for each in operations]
        self._unit = lattices.common_denominator([*points, *group.centrings])
        self._points = [lattices.to_steps(each, self._unit) for each in points]
        self._centrings = [lattices.to_steps(each, self._unit) for each in group.centrings]
        self._values = [*map(lru_cache(maxsize=None)(values), map(rules.action, operations))]
        self.sums: dict[tuple[tuple[int, ...], ...], tuple[SiteValues, SiteValues]] = {}

    @property
    def count(self) -> int:
        """The number of sites in the cell."""
        return len(self._points) * len(self._centrings)

    @property
    def measured(self) -> list[float | None]:
        """The values of the free coordinates, if the site has any."""
        if not self.site.is_measured:
            return [None] * len(self.free)
        return [(self.site.offset[n] - self.origin[n]) / self.position.directions[n][n] for n in self.free]

    def partition(self, basis: Matrix) -> Partition:
        """Sort the sites into waves, for a general reflection in the span of these rows."""
        waves: dict[tuple[Any, ...], list[int]] = {}
        for n, slopes in enumerate(self.slopes):
            waves.setdefault(tuple([matrices.dot(h, d) for h in basis for d in slopes]), []).append(n)
        return tuple(map(tuple, waves.values()))

    def period(self, h: Vector, partition: Partition) -> int:
        """Return the multiple of h that can be added to a reflection without a change of absence."""
        steps = [matrices.dot(h, each) for each in self._points]
        differences = [steps[n] - steps[wave[0]] for wave in partition for n in wave]
        centrings = [matrices.dot(h, each) for each in self._centrings]
        return self._unit // math.gcd(self._unit, *differences, *centrings)

    def _sum(self, wave: tuple[int, ...], steps: tuple[int, ...]) -> tuple[SiteValues, SiteValues]:
        """Return the real and the imaginary part."""
        if (wave, steps) not in self.sums:
            phases = [Fraction(each, self._unit) for each in steps]
            real, imaginary = (
                sparse.combine({n: x for n, cycles in zip(wave, phases) if (x := part(cycles))}, self._values)
                for part in (cos_2pi, sin_2pi)
            )
            self.sums[wave, steps] = real, imaginary
        return self.sums[wave, steps]

    def is_on_lattice(self, h: Vector) -> bool:
        return not any(matrices.dot(h, each) % self._unit for each in self._centrings)

    def parts(self, h: Vector, partition: Partition | None = None) -> Iterator[SiteValues]:
        """Yield the real and imaginary parts of the waves, up to a phase each, where they do not vanish."""
        for wave in (partition or self.partition((h,))) if self.is_on_lattice(h) else ():
            steps = [matrices.dot(h, self._points[n]) for n in wave]
            yield from filter(None, self._sum(wave, tuple([(x - steps[0]) % self._unit for x in steps])))

    def waves(self, h: Vector) -> Iterator[tuple[list[int], SiteValues, SiteValues]]:
        """Yield (n, A, B) for each term (A + iB) exp(2 pi i n.(x, y, z)) of the sum over the whole cell."""
        for wave in self.partition((h,)) if self.is_on_lattice(h) else ():
            parts = self._sum(wave, tuple([matrices.dot(h, self._points[n]) % self._unit for n in wave]))
            real, imaginary = (sparse.times(each, len(self._centrings)) for each in parts)
            yield [int(matrices.dot(h, d)) for d in self.slopes[wave[0]]], real, imaginary


def vectors_of(part: SiteValues) -> list[Vector]:
    """Return the vector that each parameter of a dipole multiplies."""
    return [tuple(part.get((axis, n), 0) for axis in range(3)) for n in {n for _, n in part}]
