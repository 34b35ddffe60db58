"""Magnetic Wyckoff positions, in the cell in which a group is given.

Time reversal moves no point, so the positions are those of the family group: the space group that is left
when the primes are ignored. For types I to III that is the group of the BNS number, in the same cell. For
type IV the anti-translations make its cell smaller.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, lru_cache, reduce
from string import digits

from symtensor.errors import SymtensorError
from symtensor.exact import matrices
from symtensor.exact.matrices import IDENTITY, ZERO, Matrix, Vector
from symtensor.groups import database, lattices
from symtensor.groups.cells import in_cell, primitive_group
from symtensor.groups.closure import generate
from symtensor.groups.frames.axes import primitive, proper_part
from symtensor.groups.group import Group
from symtensor.groups.identify import Setting, identify
from symtensor.groups.lattices import add
from symtensor.groups.names.group_types import MONOCLINIC, GroupType, group_type
from symtensor.groups.operations import Operation, PointOperation
from symtensor.groups.wyckoff.flats import Flat, complexity, echelon_basis, simplest_form
from symtensor.groups.wyckoff.orbits import LAST_LETTER, positions_of
from symtensor.groups.wyckoff.site_symbols import site_symbol
from symtensor.groups.xyz import format_transform


@dataclass(frozen=True)
class WyckoffPosition:
    """A Wyckoff position, shown by the points `matrix` (x, y, z) + `offset` of the given cell.

    letter:       that of International Tables for the family group; see `letters_note`.
    multiplicity: the number of points in the BNS standard cell, or in the cell that a symbol named.
    operations:   the site symmetry of the points shown, in the given cell.
    symmetry:     its oriented symbol, whose places are the symmetry directions of that same cell.
    moment:       a basis of the moments allowed on the points shown, as multiples of the given a, b, c.

    Two positions of one group are equal if their labels are, whichever of their points they show.
    """

    letter: str
    multiplicity: int
    matrix: Matrix = field(compare=False)
    offset: Vector = field(compare=False)
    operations: tuple[PointOperation, ...] = field(compare=False)
    symmetry: str = field(compare=False)
    moment: tuple[Vector, ...] = field(compare=False)

    @property
    def label(self) -> str:
        """The multiplicity and the letter, like "4f"."""
        return f"{self.multiplicity}{self.letter}"

    @property
    def aliases(self) -> tuple[str, ...]:
        """Other labels to accept for this position. Only the 27th letter has several spellings."""
        return (f"{self.multiplicity}α", f"{self.multiplicity}A") if self.letter == LAST_LETTER else ()

    def answers_to(self, text: str) -> bool:
        """Whether a text like "4f" or "f" names this position."""
        return any(text in (label, label.lstrip(digits)) for label in (self.label, *self.aliases))


@cache
def _family(named: GroupType) -> tuple[Setting, tuple[Vector, ...]]:
    """The setting of the family group in the BNS cell, and its translations inside that cell."""
    group = database.standard_group(named.uni)
    if named.kind != 4:
        return Setting(group_type(database.unis_of(named.space_group)[0])), group.centrings
    family = generate([*(op._replace(primed=False) for op in group.cosets), *group.translations])
    return identify(family), family.centrings


def letters_note(setting: Setting) -> str:
    """For a group of type IV, whose Wyckoff letters are shown. Empty for the others, whose own they are."""
    if setting.type.kind != 4:
        return ""
    family, _ = _family(setting.type)
    counted = "cell of the symbol" if setting.named_cell else "BNS cell"
    return (
        f"Wyckoff letters are those of {family.type.space_group_symbol} (No. {family.type.space_group}), the "
        f"group with its primes ignored, in the cell {format_transform(family.matrix, family.origin)} of the "
        f"BNS cell. Multiplicities count the {counted}. Other tables may letter a type IV group differently."
    )


def _span_of_sum(terms: Iterable[Matrix]) -> Matrix:
    """A basis of the vectors that a group of matrices fixes: the columns of its sum span them."""
    total = reduce(lambda left, right: tuple(map(add, left, right)), terms)
    return tuple(map(primitive, echelon_basis(matrices.transpose(total))))


def allowed_moments(operations: Iterable[PointOperation]) -> Matrix:
    """Lattice directions that span the moments which a whole point group leaves unchanged."""
    return _span_of_sum(matrices.scaled(proper_part(r), -1 if primed else 1) for r, primed in operations)


def _places_cell(setting: Setting) -> Matrix:
    """The cell whose directions the places of a site symbol stand for."""
    named = setting.named_cell
    if named is None:
        return setting.matrix
    return named.matrix if named.rhombohedral or setting.type.space_group in MONOCLINIC else IDENTITY


class _GroupInCell:
    """A group in its given cell, with the map to it from the primitive cell of the family group."""

    def __init__(self, group: Group, setting: Setting) -> None:
        family, centrings = _family(setting.type)
        self.group, self.setting = group, setting
        self.primitive = primitive_group(group)
        self.positions = positions_of(family.type.space_group)
        named = setting.named_cell
        # The BNS axes depend on the primes, and would permute the letters of a symbol's own setting.
        lettered = named if named and setting.type.kind != 4 else setting
        self.centrings = [matrices.apply(lettered.matrix, centring) for centring in centrings]
        to_standard = matrices.multiply(family.matrix, self.positions.group.to_given)
        self.matrix = matrices.matrix(matrices.multiply(lettered.matrix, to_standard))
        self.inverse = matrices.inverse(self.matrix)
        self.origin = add(matrices.apply(lettered.matrix, family.origin), lettered.origin)
        self.symbol_axes = matrices.matrix(
            matrices.multiply(self.primitive.from_given, _places_cell(setting))
        )
        counted = 1 if named else abs(matrices.determinant(setting.matrix))
        self.general_multiplicity = int(len(group.cosets) * len(group.centrings) * counted)

    def representative(self, letter: str) -> Flat:
        unit = self.positions.group.unit
        flats = (
            Flat(lattices.from_steps(point, unit), directions).moved(self.matrix, self.origin)
            for point, directions in self.positions.flats[letter]
        )
        forms = (
            simplest_form(Flat(add(point, centring), directions))
            for point, directions in flats
            for centring in self.centrings
        )
        return min(forms, key=lambda flat: complexity(flat, self.setting.type.space_group))

    def letter_of(self, flat: Flat) -> str:
        unit = self.positions.group.unit
        point, directions = Flat(add(flat.point, self.origin, -1), flat.directions).moved(self.inverse)
        steps = Flat(add(ZERO, point, unit), tuple(map(primitive, directions)))
        return self.positions.letters.get(steps.key(unit), "")

    def _stabiliser(self, flat: Flat) -> dict[PointOperation, PointOperation]:
        """The point operations that fix a flat: each in the primitive cell, and in the given one."""
        point, directions = flat.moved(self.primitive.from_given)
        scale = lattices.common_denominator([point])
        unit = scale * self.primitive.unit
        steps = lattices.to_steps(point, unit)

        def fixes(rotation: Matrix, shift: Vector) -> bool:
            image = add(matrices.apply(rotation, steps), shift, scale)
            on_itself = lattices.wrapped(add(image, steps, -1), unit) == ZERO
            return on_itself and all(matrices.apply(rotation, each) == each for each in directions)

        pairs = zip(self.primitive.cosets.items(), self.group.point_operations)
        return {operation: given for (operation, shift), given in pairs if fixes(operation.rotation, shift)}

    def position(self, letter: str, flat: Flat) -> WyckoffPosition:
        """The position shown by a flat in its simplest form."""
        stabiliser = self._stabiliser(flat)
        standard = frozenset(PointOperation(*op) for op in in_cell(stabiliser, self.symbol_axes))
        operations = tuple(stabiliser.values())
        return WyckoffPosition(
            letter=letter,
            multiplicity=self.general_multiplicity // len(operations),
            matrix=matrices.transpose(flat.directions),
            offset=flat.point,
            operations=operations,
            symmetry=site_symbol(standard, self.setting.type),
            moment=allowed_moments(operations),
        )


# A report asks about each site of one crystal in turn.
_cell = lru_cache(maxsize=8)(_GroupInCell)


def wyckoff_positions(group: Group, setting: Setting) -> tuple[WyckoffPosition, ...]:
    """All positions of a group in its given cell, from the letter a to the general position."""
    cell = _cell(group, setting)
    return tuple(cell.position(letter, cell.representative(letter)) for letter in cell.positions.flats)


def position_of(group: Group, setting: Setting, stabiliser: Sequence[Operation]) -> WyckoffPosition:
    """The position of a site, from all the operations that fix the site itself, not a lattice translate.

    It is shown by the point, line or plane through this site, so `operations` and `moment` are the site's
    own.
    """
    operations = list(stabiliser) or [Operation(IDENTITY)]
    # The mean of the images of the origin is a fixed point.
    total = reduce(add, (operation.translation for operation in operations))
    point = add(ZERO, total, Fraction(1, len(operations)))
    flat = simplest_form(Flat(point, _span_of_sum(operation.rotation for operation in operations)))
    cell = _cell(group, setting)
    position = cell.position(cell.letter_of(flat), flat)
    given = {operation.point for operation in operations}
    if not position.letter or not given <= set(position.operations):
        raise SymtensorError(
            f"these {len(given)} operations are not the symmetry of a site of {setting.type.symbol}"
        )
    return position
