"""The irreps of the parent group that a structure's moments belong to.

The moments are measured, so they are projected in floating point, on exact characters. An irrep counts if its
part of some moment exceeds the crystal's tolerance for moments.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.disordering import paramagnet
from symtensor.crystals.search.parent import Parent, searched_parent
from symtensor.crystals.search.sublattices import fourier
from symtensor.exact import matrices
from symtensor.exact.complexes import phased
from symtensor.exact.floats import Floats, points_within
from symtensor.exact.matrices import Vector
from symtensor.groups.operations import Operation
from symtensor.models.irreps.groups import irrep_set
from symtensor.questions.symmetry import symmetry_of
from symtensor.representations.labels import Label

MOST_STARS = 6
Amplitudes = NDArray[np.complex128]  # a vector for each site of the primitive cell


class MomentIrrep(NamedTuple):
    """`k` is one arm of a star, in the given cell. `share` is the part of the summed squared moments."""

    label: Label
    dim: int
    k: Vector
    share: float


def _as_typed(x: float) -> Fraction:
    """A component of a wave vector. Within 0.0002 of a twelfth, as 0.3333 is, symmetry holds it there."""
    held = Fraction(round(12 * x), 12)
    is_held = held.denominator > 1 and abs(x - held) < 2e-4
    return held if is_held else Fraction(x).limit_denominator(10**6)


@dataclass(frozen=True, eq=False)
class MomentAnalysis:
    """The split of a structure's moments into irreps."""

    crystal: CrystalData

    @cached_property
    def paramagnet(self) -> CrystalData:
        return paramagnet(self.crystal)

    @cached_property
    def _parent(self) -> Parent:
        assert self.crystal.structure is not None
        return searched_parent(self.crystal.structure, self.crystal.tolerance)

    @cached_property
    def _present(self) -> tuple[dict[Vector, Amplitudes], float]:
        """The waves that matter, strongest first, and the sum of all squared amplitudes."""
        structure, modulation = self.crystal.structure, self.crystal.modulation
        assert structure is not None
        if modulation:
            from symtensor.crystals.search.spectrum import Spectrum

            spectrum = Spectrum.of(self._parent, structure, modulation, self.crystal.moment_tolerance)
            points, values = spectrum.k, spectrum.amplitudes
        else:
            tiling = self._parent.tiling
            points, values = fourier(structure.moments[tiling.atoms], tiling.cells)
        sizes = np.linalg.norm(values, axis=2).max(axis=1)
        order = np.argsort(-sizes.round(6), kind="stable")
        chosen = order[: max(1, int((sizes > self.crystal.moment_tolerance / 2).sum()))]
        waves: dict[Vector, Amplitudes] = {}
        for k, n in zip(map(self.paramagnet.group.reduced_k, self._in_given_cell(points[chosen])), chosen):
            waves[k] = waves.get(k, 0) + values[n]
        return waves, float((abs(values) ** 2).sum())

    def _in_given_cell(self, points: Floats) -> list[Vector]:
        return [
            matrices.vector(map(_as_typed, k)) for k in (points @ self._parent.tiling.supercell.T).tolist()
        ]

    def _shortest(self, arms: list[Vector]) -> Vector:
        """Choose the arm in the first zone that has plain, positive entries in the parent's standard cell."""
        tiling, setting = self._parent.tiling, self.paramagnet.setting
        assert setting is not None
        wrapped = (np.array(arms, dtype=float) @ np.linalg.inv(tiling.supercell).T + 0.5) % 1 - 0.5
        points = (wrapped[:, None] + points_within((1, 1, 1))).reshape(-1, 3)
        lengths = np.linalg.norm(points @ np.linalg.inv(tiling.lattice).T, axis=1)
        nearest = self._in_given_cell(points[lengths <= lengths.min() * 1.001])

        def plainness(k: Vector) -> tuple[Any, ...]:
            standard = self.in_standard_cell(k)
            return -sum(x < 0 for x in standard), standard.count(0), standard

        return max(nearest, key=plainness)

    def in_standard_cell(self, k: Vector) -> Vector:
        assert self.paramagnet.setting is not None
        return matrices.vector(
            map(Fraction, matrices.apply(matrices.transpose(self.paramagnet.setting.matrix), k))
        )

    def _moved(self, operation: Operation, values: Amplitudes, k: Vector, soc: bool) -> Amplitudes:
        """The wave after an operation that takes it to k."""
        tiling, rotation = self._parent.tiling, np.array(operation.rotation, dtype=float)
        images = self._parent.site_map.images[self._numbers[operation.rotation]]
        to_given = np.linalg.inv(tiling.supercell)
        sites = tiling.sites @ to_given
        shifts = sites @ rotation.T + np.array(operation.translation, dtype=float) - sites[images]
        phases = np.rint(shifts @ tiling.supercell) @ to_given @ np.array(k, dtype=float)
        if soc:
            lattice = tiling.supercell @ tiling.lattice
            values = values @ np.linalg.inv(lattice) @ rotation.T @ lattice * np.linalg.det(rotation)
        moved = np.empty_like(values)
        moved[images] = (values.conj() if operation.primed else values) * np.exp(-2j * np.pi * phases)[
            :, None
        ]
        return moved

    @cached_property
    def _numbers(self) -> dict[matrices.Matrix, int]:
        return {coset.rotation: n for n, coset in enumerate(self._parent.group.cosets)}

    @cached_property
    def _stars(self) -> list[tuple[Vector, dict[Vector, Operation]]]:
        """For each star one arm, and an operation that takes each arm with moments to it."""
        group, left = self.paramagnet.group, dict(self._present[0])
        stars: list[tuple[Vector, dict[Vector, Operation]]] = []
        while left and len(stars) <= MOST_STARS:
            k = self._shortest([arm for arm in group.star(next(iter(left))) if arm in left])
            stars.append((k, {arm: operation for arm, operation in group.star(k).items() if arm in left}))
            left = {arm: values for arm, values in left.items() if arm not in stars[-1][1]}
        return stars

    @property
    def is_cut(self) -> bool:
        """Whether there are more stars than are analysed."""
        return len(self._stars) > MOST_STARS

    def _in_star(
        self, k: Vector, arms: dict[Vector, Operation], soc: bool
    ) -> Iterator[tuple[MomentIrrep, float]]:
        irreps = irrep_set(symmetry_of(self.paramagnet), k)
        group, (present, total) = irreps.group, self._present
        waves = [self._moved(operation, present[arm], k, soc) for arm, operation in arms.items()]
        operations = [group.cosets[n] for n in group.unitary]
        images = np.array([[self._moved(op, wave, k, soc) for wave in waves] for op in operations])
        for label, irrep, _ in irreps.complex:
            characters = [
                phased(irrep.characters[n], group.bloch_phase(op)) for n, op in zip(group.unitary, operations)
            ]
            weights = np.array([each.approximate() for each in characters]).conj()
            part = abs(np.tensordot(weights * irrep.dim / (abs(weights) ** 2).sum(), images, 1)) ** 2
            # Without SOC the irrep is that of a pattern of signs, which has no time parity.
            signed = label.with_time_parity(soc)._replace(sign="-" if soc and irreps.has_real_forms else "")
            yield (
                MomentIrrep(signed, irrep.dim, k, float(part.sum() / total)),
                part.sum(axis=(0, 2)).max() ** 0.5,
            )

    @cached_property
    def _by_limit(self) -> dict[bool, list[MomentIrrep]]:
        return {}

    def irreps(self, soc: bool) -> list[MomentIrrep]:
        """The strongest first. Without SOC an operation moves the moments and does not rotate them."""
        if soc not in self._by_limit:
            found = [each for k, arms in self._stars[:MOST_STARS] for each in self._in_star(k, arms, soc)]
            found.sort(key=lambda each: -round(each[0].share, 6))
            least = self.crystal.moment_tolerance
            self._by_limit[soc] = [each for n, (each, size) in enumerate(found) if not n or size > least]
        return self._by_limit[soc]


def moment_analysis(crystal: CrystalData) -> MomentAnalysis | None:
    if crystal.structure is None or not crystal.has_moments:
        return None
    if crystal.modulation and (crystal.modulation.has_other_waves or not crystal.modulation.waves):
        return None
    base = crystal.unperturbed
    return base.remember("moment irreps", lambda: MomentAnalysis(base))
