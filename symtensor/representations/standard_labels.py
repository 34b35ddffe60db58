"""The standard labels of the irreps that we compute, such as R4+.

No characters are stored. The irreps of a little group are carried to the tabulated arm in the standard
setting and sorted by their characters, and `standard_labels.json` has the labels in that order.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from symtensor.exact import matrices
from symtensor.exact.complexes import approximate
from symtensor.exact.matrices import Vector
from symtensor.groups import lattices
from symtensor.groups.cells import primitive_group
from symtensor.groups.identify import Setting
from symtensor.groups.operations import Operation
from symtensor.groups.wyckoff.flats import anchored
from symtensor.representations.induction import IrrepMatrices
from symtensor.representations.k_types import NamedK, named_k, space_group
from symtensor.representations.little_groups import LittleGroup


def sorting_key(characters: Iterable[complex]) -> list[tuple[int, int]]:
    """Take characters in the order of their rotations, each without the phase of its translation.

    They are sums of a few roots of unity, so two that differ do so by far more than the rounding.
    """
    return [(round(100 * x.real), round(100 * x.imag)) for x in characters]


def tabulated_k(setting: Setting, k: Vector) -> NamedK:
    """Name our irreps' k. It is -k in ISO-IR, where a translation acts as exp(+2 pi i k.t)."""
    standard = matrices.apply(matrices.transpose(setting.matrix), k)
    return named_k(setting.type.space_group, matrices.negated(matrices.vector(standard)))


def suffixes_of(
    group: LittleGroup, irreps: Sequence[IrrepMatrices], setting: Setting
) -> dict[IrrepMatrices, str]:
    """Give the suffix, such as 4+, of each single-valued irrep of the unprimed operations.

    In the opposite of a tabulated star, an irrep has the suffix of its complex conjugate.
    """
    named = tabulated_k(setting, group.k)
    cell = Operation(setting.matrix, setting.origin).after(named.operation)
    back, sign = matrices.inverse(cell.rotation), -1 if named.is_opposite else 1
    k = matrices.vector(matrices.apply(matrices.transpose(back), named.k_type.at(named.parameters)))
    numbers = sorted(
        group.unitary, key=lambda n: matrices.product(back, group.cosets[n].rotation, cell.rotation)
    )

    def phase(operation: Operation) -> complex:
        if not any(k):
            return 1
        tabulated = lattices.rational_dot(k, operation.shift_about(cell.translation))
        return cmath.exp(1j * math.tau * ((group.bloch_phase(operation) - sign * tabulated) % 1))

    phases = {n: phase(group.cosets[n]) for n in numbers}

    def key(irrep: IrrepMatrices) -> list[tuple[int, int]]:
        characters = (approximate(irrep.characters[n]) * phases[n] for n in numbers)
        return sorting_key(x.conjugate() if named.is_opposite else x for x in characters)

    return dict(zip(sorted(irreps, key=key), named.k_type.suffixes, strict=True))


def other_origins(setting: Setting) -> list[Setting]:
    """List the settings with the same axes and operations. A shift along a polar axis changes no label."""
    group = space_group(setting.type.space_group)
    primitive = primitive_group(group)
    rows = tuple(row for rotation, _ in primitive.cosets for row in lattices.displacement(rotation))
    equations = lattices.congruences(tuple(dict.fromkeys(rows)))
    polar = tuple(matrices.apply(primitive.basis, direction) for direction in equations.directions)
    shifts = []
    for steps in list(equations.solutions([0] * len(equations.left), primitive.unit))[1:]:
        shift = matrices.apply(primitive.to_given, lattices.from_steps(steps, primitive.unit))
        same = (lattices.wrapped(anchored(lattices.add(shift, each), polar), 1) for each in group.centrings)
        shifts.append(min(same, key=lambda each: (len(set(each)) > 1, sum(each), each)))
    cell = Operation(setting.matrix, setting.origin)
    return [replace(setting, origin=matrices.vector(cell.apply(shift))) for shift in sorted(shifts)]
