"""The tensors that are polynomials of one degree in an order parameter, and that every operation keeps.

The rows are those of the engine. The variable 3a + i is component i of vector a.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from symtensor.crystals.structure.perturbations import all_keep
from symtensor.exact import matrices, sparse
from symtensor.exact.matrices import IDENTITY, Matrix
from symtensor.exact.sparse import Row
from symtensor.groups.actions import Action, ActionGroup, locked_action
from symtensor.groups.closure import point_generators
from symtensor.groups.operations import Operation, PointOperation
from symtensor.groups.spin import ANY_ROTATION_ABOUT_Z
from symtensor.models.landau.engine import covariant_rows, monomials
from symtensor.models.landau.order import LandauOrder
from symtensor.representations.products import Matrices
from symtensor.tensors.components import components
from symtensor.tensors.derived import derivation_from_magnetic
from symtensor.tensors.field_terms import parts_without_soc
from symtensor.tensors.jahn import IndexSymmetry
from symtensor.tensors.kinds import TensorKind

# These give every rotation of the spins. The first two only permute axes, and leave few unknowns.
_SPIN_ROTATIONS = (
    ((0, -1, 0), (1, 0, 0), (0, 0, 1)),
    ((0, 0, 1), (1, 0, 0), (0, 1, 0)),
    ANY_ROTATION_ABOUT_Z,
)


class OrderGenerator(NamedTuple):
    """`mixing` acts among the vectors of the order parameter, and `action.spin` on each of them."""

    action: Action
    mixing: Matrix

    @property
    def matrix(self) -> Matrix:
        rows = itertools.product(self.mixing, self.action.spin)
        return matrices.matrix((x * y for x in among for y in within) for among, within in rows)


def _has_high_order(spin: Matrix, degree: int) -> bool:
    """Whether it keeps z, and it or its square rotates about z in more steps than the degree."""
    rotation = np.array(spin, dtype=float)
    rotation = rotation if rotation[2, 2] > 0 else rotation @ rotation
    if not np.isclose(rotation[2, 2], 1) or np.linalg.det(rotation) < 0:
        return False
    return not any(
        np.allclose(np.linalg.matrix_power(rotation, n), np.eye(3)) for n in range(1, max(degree, 6) + 1)
    )


def _modulo_z_rotations(spin: Matrix) -> Matrix:
    """What is left of a U that keeps the z axis, once every rotation about z is a symmetry."""
    return (IDENTITY[0], (0, spin[0][0] * spin[1][1] - spin[0][1] * spin[1][0], 0), spin[2])


def _sources(kind: TensorKind, soc: bool) -> list[tuple[TensorKind, list[Row] | None]]:
    """The tensors to solve for, each with the rows that give the components of `kind` from its own."""
    if not soc and kind.mixes_spin_and_space:
        return [derivation_from_magnetic(kind)]
    return [*parts_without_soc(kind)] if not soc and parts_without_soc(kind) else [(kind, None)]


@dataclass(frozen=True, eq=False)
class Covariants:
    """Up to the degree `highest`. Unless `is_perturbed`, the strain and the fields are left out.

    fixing: for the tensors of one site, its stabiliser.
    sign:   a further factor that each generator gives the tensor.
    """

    order: LandauOrder
    highest: int
    soc: bool
    is_perturbed: bool
    fixing: Sequence[Operation] = ()
    sign: Callable[[OrderGenerator], int] | None = None

    @cached_property
    def _spins(self) -> tuple[dict[Matrix, Matrix], list[Matrix]]:
        """The U of each rotation, and those of the translations.

        No polynomial tells a rotation of more steps than its degree from a continuous one, which is quicker.
        """
        group = self.order.group
        cosets = {op.rotation: op.spin for op in self.fixing or group.cosets}
        alone = [] if self.fixing else group.translation_spins
        if not any(_has_high_order(spin, self.highest) for spin in alone):
            return cosets, alone
        flips = {rotation: _modulo_z_rotations(spin) for rotation, spin in cosets.items()}
        return flips, [ANY_ROTATION_ABOUT_Z, *map(_modulo_z_rotations, alone)]

    def _generators(self, with_primes: bool) -> Iterator[OrderGenerator]:
        order, (cosets, alone) = self.order, self._spins
        frame, unmixed = order.symmetry.frame, order.mixing(IDENTITY)
        perturbations = order.symmetry.crystal.perturbations if self.is_perturbed else ()
        locked = ActionGroup(
            {
                PointOperation(rotation, primed): locked_action(frame.cartesian(rotation), primed)
                for rotation in cosets
                for primed in ((False, True) if with_primes else (False,))
                if all_keep(perturbations, rotation, primed)
            }
        )
        for operation in point_generators(locked.ordered):
            action = locked.elements[operation]
            if not self.soc:
                action = Action(action.space, matrices.scaled(IDENTITY, -1 if operation.primed else 1))
            yield OrderGenerator(action, order.mixing(cosets[operation.rotation]))
        yield from (OrderGenerator(Action(IDENTITY, IDENTITY), order.mixing(spin)) for spin in alone)
        for space in order.symmetry.rules.continuous:
            yield OrderGenerator(Action(space, space if self.soc else IDENTITY), unmixed)
        yield from (
            OrderGenerator(Action(IDENTITY, spin), unmixed) for spin in _SPIN_ROTATIONS if not self.soc
        )

    @cached_property
    def _prepared(self) -> dict[bool, tuple[list[Action], Matrices, list[Matrices]]]:
        return {}

    def _solved(self, kind: TensorKind, degree: int) -> list[Row]:
        # A primed operation sends one tensor of a linked pair to the other, so it constrains neither.
        with_primes = not kind.jahn.has(IndexSymmetry.LINKED)
        if with_primes not in self._prepared:
            generators = list(self._generators(with_primes))
            variables = Matrices(3 * self.order.vectors, tuple(each.matrix for each in generators))
            signs = [Matrices(1, tuple(((self.sign(each),),) for each in generators))] if self.sign else []
            self._prepared[with_primes] = [each.action for each in generators], variables, signs
        actions, variables, signs = self._prepared[with_primes]
        return covariant_rows(kind, actions, [(variables, degree), *((each, 1) for each in signs)])

    def can_be_new(self, kind: TensorKind, degree: int) -> bool:
        """Without SOC each spin index takes one vector or a cross product, and a scalar the triple product.

        A higher degree only adds lengths and angles.
        """
        spins = max(
            sum(index.spin for index in source.jahn.indices) for source, _ in _sources(kind, self.soc)
        )
        return self.soc or degree <= max(3, 2 * spins)

    def basis(self, kind: TensorKind, degree: int) -> list[Row]:
        """Give the basis in reduced echelon form."""
        size, found = len(monomials(3 * self.order.vectors, degree)), []
        for source, rows in _sources(kind, self.soc):
            if rows is None:
                return self._solved(source, degree)
            shares = sparse.transposed(rows, len(components(source.jahn.tree)))
            found += [_mapped(row, shares, size) for row in self._solved(source, degree)]
        return sparse.echelon(found)


def _mapped(row: Row, shares: Sequence[Row], size: int) -> Row:
    images = ({n * size + column % size: x for n, x in shares[column // size].items()} for column in row)
    return sparse.combine(dict(enumerate(row.values())), list(images))
