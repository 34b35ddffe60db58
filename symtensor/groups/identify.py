"""Which magnetic space group a set of operations is, and how its cell relates to the standard one.

The rotation axes leave a few dozen candidates for the standard cell. In each, the origin that brings the
generators onto the standard ones solves a system of linear congruences. No step uses a tolerance.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from symtensor.errors import SymtensorError
from symtensor.exact import matrices
from symtensor.exact.matrices import IDENTITY, ZERO, Matrix, Vector
from symtensor.groups import database, lattices
from symtensor.groups.cells import PrimitiveSetting, conventional_cells, in_cell, primitive_group
from symtensor.groups.closure import point_generators
from symtensor.groups.database import TWELFTHS
from symtensor.groups.group import Group
from symtensor.groups.lattices import add, wrapped
from symtensor.groups.names.group_types import GroupType, group_type
from symtensor.groups.names.hermann_mauguin import TIME_REVERSAL
from symtensor.groups.names.point_groups import crystal_class
from symtensor.groups.operations import PointOperation
from symtensor.groups.wyckoff.flats import anchored

__all__ = ["GroupType", "Setting", "identify", "is_setting_of"]


class NamedCell(NamedTuple):
    """A cell that a space-group symbol names: x_named = matrix x_standard + origin.

    Here the standard cell is that of the space group without primes, whose Wyckoff letters the symbol keeps.
    """

    matrix: Matrix
    origin: Vector
    rhombohedral: bool


@dataclass(frozen=True)
class Setting:
    """A group type and its standard (BNS) cell: x_given = matrix x_standard + origin, exactly.

    The columns of `matrix` are the standard a, b, c in the given cell. `named_cell` is the given cell, if a
    symbol in another setting named it.
    """

    type: GroupType
    matrix: Matrix = IDENTITY
    origin: Vector = ZERO
    named_cell: NamedCell | None = None


def _has_lattice(cell: Matrix, uni: int) -> bool:
    """Whether a cell, in primitive coordinates, is centred as the standard cell of a group is."""
    centrings = database.standard_operations(uni).centrings
    return abs(matrices.determinant(cell)) == len(centrings) and all(
        wrapped(matrices.apply(cell, centring), TWELFTHS) == ZERO for centring in centrings[1:]
    )


def _misfits(
    translations: Iterable[Vector], in_new_cell: Sequence[Any], cell: Matrix, uni: int, unit: int
) -> Any:
    """Each translation minus that of the same operation in a standard group; None if it lacks one."""
    standard = database.standard_operations(uni).cosets
    if not all(point in standard for point in in_new_cell):
        return None
    return [
        add(translation, matrices.apply(cell, standard[point]), -(unit // TWELFTHS))
        for translation, point in zip(translations, in_new_cell)
    ]


def _is_standard(group: PrimitiveSetting, setting: Setting) -> bool:
    """Whether the setting maps every operation onto the standard group, and misses none."""
    uni = setting.type.uni
    cell = lattices.divided(matrices.multiply(group.from_given, setting.matrix), 1)
    if cell is None or not _has_lattice(cell, uni):
        return False
    origin = matrices.apply(group.from_given, setting.origin)
    unit = math.lcm(group.unit, lattices.common_denominator([origin]))
    shift = lattices.to_steps(origin, unit)
    moved = (
        add(add(matrices.apply(point.rotation, shift), shift, -1), translation, unit // group.unit)
        for point, translation in group.cosets.items()
    )
    misfits = _misfits(moved, in_cell(group.cosets, cell), cell, uni, unit)
    return (
        misfits is not None
        and len(misfits) == len(database.standard_operations(uni).cosets)
        and all(wrapped(misfit, unit) == ZERO for misfit in misfits)
    )


def is_setting_of(group: Group, setting: Setting) -> bool:
    return _is_standard(primitive_group(group), setting)


def _simplest_origin(group: PrimitiveSetting, origins: Iterable[Vector], directions: Matrix) -> Vector:
    """The plainest of some origins, in the given cell. They may slide along the polar directions."""
    polar = tuple(matrices.apply(group.basis, direction) for direction in directions)
    unit = group.unit * group.scale
    lattice = matrices.scaled(matrices.transpose(group.basis), group.unit)
    slid = (anchored(matrices.apply(group.basis, origin), polar) for origin in origins)
    points = (lattices.from_steps(lattices.remainder(point, lattice), unit) for point in slid)
    return min(points, key=lambda p: (sum(x.denominator for x in p), p))


def _settings(group: PrimitiveSetting, cells: Sequence[Matrix], unis: Iterable[int]) -> Iterator[Setting]:
    """The settings in which the generators of a group are operations of one of some standard groups."""
    generators = point_generators(group.cosets)
    translations = [group.cosets[point] for point in generators]
    equations = lattices.congruences(tuple(row for r, _ in generators for row in lattices.displacement(r)))
    alike = [uni for uni in unis if len(database.standard_operations(uni).cosets) == len(group.cosets)]
    for cell in cells:
        in_new_cell = in_cell(generators, cell)
        for uni in alike:
            if not _has_lattice(cell, uni):
                continue
            misfits = _misfits(translations, in_new_cell, cell, uni, group.unit)
            if misfits is None:
                continue
            if origins := list(equations.solutions([x for misfit in misfits for x in misfit], group.unit)):
                axes = tuple(
                    lattices.from_steps(row, group.scale) for row in matrices.multiply(group.basis, cell)
                )
                yield Setting(group_type(uni), axes, _simplest_origin(group, origins, equations.directions))


def _search(group: PrimitiveSetting, handedness: int) -> Setting:
    """First the space group that the BNS number starts with, then the one magnetic group of that number."""
    grey = TIME_REVERSAL in group.cosets
    plain = {PointOperation(r): t for (r, primed), t in group.cosets.items() if not (grey and primed)}
    numbers = crystal_class(point.rotation for point in plain).space_groups
    cells = conventional_cells(group, handedness)
    for parent in _settings(replace(group, cosets=plain), cells, (database.unis_of(n)[0] for n in numbers)):
        for setting in _settings(group, cells, database.unis_of(parent.type.space_group)):
            if _is_standard(group, setting):
                return setting
        break
    raise SymtensorError("the operations do not form a magnetic space group")


def identify(
    group: Group,
    lattice: Any = None,
    hint: tuple[Matrix, Vector] | None = None,
    declared: str | None = None,
) -> Setting:
    """The type of a magnetic space group in any cell, and a standard cell that is right-handed in space.

    The cell is the given one if that is standard, else the change of cell `hint` if it is right, else a
    simple one. `lattice` holds the given axes as rows, and only its handedness counts. `declared` is a BNS
    number to try first. A wrong hint or number costs time, and never changes the type.
    """
    handedness = -1 if lattice is not None and matrices.determinant(lattice) < 0 else 1
    primitive = primitive_group(group)
    changes = [(IDENTITY, ZERO), hint] if hint else [(IDENTITY, ZERO)]
    preferred = [change for change in changes if matrices.determinant(change[0]) * handedness > 0]

    def verified(uni: int) -> Setting | None:
        settings = (Setting(group_type(uni), *change) for change in preferred)
        return next((setting for setting in settings if _is_standard(primitive, setting)), None)

    guess = database.uni_of_bns(declared.strip()) if declared else None
    if guess and (setting := verified(guess)):
        return setting
    found = _search(primitive, handedness)
    return verified(found.type.uni) or found
