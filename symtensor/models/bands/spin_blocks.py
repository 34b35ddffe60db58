"""A collinear magnet without SOC, whose bands have spin up or spin down along the moments.

The operations that keep the spin form a grey group on the orbitals: complex conjugation is a symmetry, since
a half turn of the spins undoes time reversal. An irrep of that group gives the bands with spin up. An
operation A that reverses the spin and keeps k makes those with spin down of them.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from symtensor.crystals.search.other_groups import spin_group_of
from symtensor.exact import matrices, split
from symtensor.exact.matrices import IDENTITY, ZERO
from symtensor.exact.split import Split
from symtensor.exact.surds import Rational
from symtensor.groups.actions import Action
from symtensor.groups.identify import identify
from symtensor.groups.operations import MagneticGroup, Operation, PointOperation
from symtensor.groups.subgroups import simplest_first
from symtensor.models.bands.basis import BandGenerator, Shell, direct_sum, generator_numbers
from symtensor.questions.k_points import KPoint
from symtensor.representations.irreps import IrrepSet
from symtensor.representations.little_groups import LittleGroup, little_group

# By (reverses the spin, primed), with z along the moments. On the two spins each is a real matrix.
_SPIN_TURNS = {
    (False, False): IDENTITY,
    (False, True): ((1, 0, 0), (0, -1, 0), (0, 0, 1)),
    (True, False): ((-1, 0, 0), (0, 1, 0), (0, 0, -1)),
    (True, True): ((-1, 0, 0), (0, -1, 0), (0, 0, -1)),
}
# For terms that are at most linear in a field, a quarter turn says as much as every turn about z.
_QUARTER_TURN = Action(IDENTITY, ((0, -1, 0), (1, 0, 0), (0, 0, 1)))


def _operations(point: KPoint, sign: int) -> dict[PointOperation, Operation]:
    """Those that keep the spin (1) or reverse it (-1), each with and without complex conjugation."""
    spins = spin_group_of(point.symmetry.crystal)
    reversing = [each for each in spins.translations if each.spin != IDENTITY][:1]
    cosets = [*spins.cosets, *(shift.after(coset) for shift in reversing for coset in spins.cosets)]
    return {
        PointOperation(each.rotation, primed): Operation(each.rotation, each.translation, primed)
        for each in cosets
        if each.spin[2][2] == sign
        for primed in (False, True)
    }


def one_spin_irreps(point: KPoint) -> IrrepSet:
    """Of the operations that keep the spin and k."""
    crystal, frame = point.symmetry.crystal, point.symmetry.frame
    spins, origin = spin_group_of(crystal), ZERO
    if any(point.at):
        spatial = tuple(Operation(each.rotation, each.translation) for each in spins.cosets)
        shifts = tuple(each.translation for each in spins.translations)
        origin = identify(MagneticGroup(spatial, shifts), frame.lattice).origin
    centrings = tuple(each.translation for each in spins.translations if each.spin == IDENTITY)
    group = MagneticGroup(tuple(_operations(point, 1).values()), centrings, crystal.group.periodic)
    return IrrepSet(little_group(group, frame.lattice @ frame.axes.T, point.at, origin), frame.cartesian)


def _inverse(operation: Operation) -> Operation:
    rotation = matrices.matrix(matrices.inverse(operation.rotation))
    back = tuple(-x for x in matrices.apply(rotation, operation.translation))
    return Operation(rotation, back, operation.primed)


def _factor(group: LittleGroup, second: Operation, first: Operation) -> Rational:
    """The turn in D(second) D(first) = exp(2 pi i turn) D(second first), once the Bloch phases are out."""
    own = group.turn(second) + group.turn(first) * (-1 if second.primed else 1)
    return group.turn(second.after(first)) - own


def block_generators(point: KPoint, irreps: IrrepSet, shells: Sequence[Shell]) -> list[BandGenerator]:
    """On all orbitals with spin up, then all with spin down."""
    group, size = irreps.group, sum(shell.size for shell in shells)
    up, down = range(size), range(size, 2 * size)
    reversing = _operations(point, -1)
    actions = point.group.elements
    choices = simplest_first(reversing.keys() & actions.keys())
    # One that only permutes the axes keeps square roots out of the block with spin down.
    choices.sort(key=lambda op: (op.primed, any(row.count(0) < 2 for row in actions[op].space)))
    tie = reversing[choices[0]] if choices else None

    def orbital(operation: Operation) -> Split:
        return direct_sum(shells, group.number[PointOperation(operation.rotation, operation.primed)])

    def generator(operation: Operation, matrix: Split, reverses: bool = False) -> BandGenerator:
        action = Action(irreps.cartesian(operation.rotation), _SPIN_TURNS[reverses, operation.primed])
        return BandGenerator(operation, action, matrix, group.turn(operation))

    def with_spin_down(operation: Operation) -> Split:
        if tie is None:
            return orbital(operation)
        seen = _inverse(tie).after(operation).after(tie)
        turn = _factor(group, operation, tie) - _factor(group, tie, seen)
        return split.times_phase(split.conjugate(orbital(seen), tie.primed), turn)

    found = [
        generator(op, split.placed(orbital(op), up, up) | split.placed(with_spin_down(op), down, down))
        for op in (group.operations[n] for n in generator_numbers(irreps))
    ]
    if tie is not None:
        back = split.times_phase(orbital(tie.after(tie)), _factor(group, tie, tie) + Fraction(1, 2))
        exchange = split.placed(split.identity(size), down, up) | split.placed(back, up, down)
        found.append(generator(tie, exchange, reverses=True))
    quarter = {(n, n, 0): 1 for n in up} | {(n, n, 1): 1 for n in down}
    return [*found, BandGenerator(None, _QUARTER_TURN, quarter, Fraction(-1, 8))]
