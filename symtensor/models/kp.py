"""H(k) = e(k) + h(k).sigma, order by order. An operation that reverses time also sends k to -k.

So the terms of power n are the invariants of M[Vn] for even n, and of aM[Vn] for odd n. In a layer k has two
components, and the terms with the third are left out.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from symtensor.errors import SymtensorError, whole_number
from symtensor.exact import matrices, sparse
from symtensor.exact.matrices import IDENTITY, Vector
from symtensor.exact.numbers import is_negative, reciprocal
from symtensor.exact.sparse import Row
from symtensor.groups.frames.axes import axis_and_order, primitive
from symtensor.groups.operations import PointOperation, acts_on_k
from symtensor.groups.spin import SpinOrder
from symtensor.questions.allowed import allowed
from symtensor.questions.k_points import KPoint
from symtensor.questions.models import FreeSpins, Model
from symtensor.questions.symmetry import Symmetry
from symtensor.tensors.components import AXES, components, multiplicities
from symtensor.tensors.jahn import Index, JahnSymbol, bracket, product
from symtensor.tensors.kinds import TensorKind
from symtensor.tensors.representation import invariant_basis

Polynomial = dict[str, Any]
MAX_ORDER = 20


def names_hamiltonian(given: object) -> bool:
    """Whether a `tensor` argument asks for the spin Hamiltonian."""
    return isinstance(given, str) and given.strip().lower() in ("kp", "k.p", "hamiltonian")


def spin_kind(power: int) -> TensorKind:
    jahn = JahnSymbol(product(Index(spin=True), bracket(Index(), power)), time_odd=power % 2 == 1)
    return TensorKind(str(jahn), jahn)


class Term(NamedTuple):
    """One free coefficient's h(k), and the same as a row over the components of `spin_kind(power)`.

    If h is one polynomial times a fixed spin direction, `separated` holds the two.
    """

    power: int
    h: tuple[Polynomial, ...]
    tensor: Row
    separated: tuple[Polynomial, Vector] | None


class NodalPlane(NamedTuple):
    """A plane through the expansion point, by its normal: a lattice direction, and Cartesian."""

    direction: Vector
    normal: Vector


def tidy_scale(coefficients: Sequence[Any]) -> Any:
    """The factor that makes the first coefficient positive, and all of them coprime integers if it can."""
    scale = reciprocal(coefficients[0])
    ratios = [c * scale for c in coefficients]
    if all(isinstance(ratio, (int, Fraction)) for ratio in ratios):
        return scale * math.lcm(*(ratio.denominator for ratio in ratios))
    return scale


def term_of(power: int, row: Row) -> Term:
    tree = spin_kind(power).jahn.tree
    indices, counts = components(tree), multiplicities(tree)

    def polynomials(scale: Any) -> tuple[Polynomial, ...]:
        return tuple(
            {indices[n][1:]: x * counts[n] * scale for n, x in row.items() if indices[n][0] == a}
            for a in AXES
        )

    h = polynomials(1)
    last = next(polynomial for polynomial in reversed(h) if polynomial)
    lead = min(last)
    direction = matrices.vector(polynomial.get(lead, 0) * reciprocal(last[lead]) for polynomial in h)
    separates = all(polynomial == (sparse.times(last, d) if d else {}) for polynomial, d in zip(h, direction))
    scale = tidy_scale([c for polynomial in ([last] if separates else h) for c in polynomial.values()])
    separated = (sparse.times(last, scale), direction) if separates else None
    return Term(power, polynomials(scale), sparse.times(row, scale), separated)


def collinear_axis(symmetry: Symmetry) -> Vector | None:
    """Without SOC, the unit vector along collinear moments, in the spin axes. Its last entry is positive."""
    rules = symmetry.rules
    if not isinstance(rules, FreeSpins) or rules.spin_group.order is not SpinOrder.COLLINEAR:
        return None
    axis = matrices.transpose(rules.to_lattice or IDENTITY)[2]
    sign = -1 if is_negative([x for x in axis if x][-1]) else 1
    return matrices.vector(sign * x for x in axis)


@dataclass(frozen=True, eq=False)
class Expansion:
    """The expansion to `order` about `at`, in fractions of the reciprocal cell."""

    symmetry: Symmetry
    order: int
    at: Vector = matrices.ZERO

    @cached_property
    def point(self) -> KPoint:
        return KPoint(self.symmetry, self.at)

    def _in_plane(self, jahn: JahnSymbol, rows: list[Row], spins: int) -> list[Row]:
        if self.point.normal is None:
            return rows
        indices = components(jahn.tree)
        return [row for row in rows if AXES[self.point.normal] not in indices[min(row)][spins:]]

    def basis(self, power: int) -> list[Row]:
        kind = spin_kind(power)
        if self.symmetry.model is Model.PARENT:
            return self._in_plane(kind.jahn, [] if power % 2 else allowed(kind, self.symmetry).basis, 1)
        return self._in_plane(kind.jahn, invariant_basis(kind.jahn, self.point.group.generators), 1)

    @cached_property
    def terms(self) -> list[list[Term]]:
        return [[term_of(power, row) for row in self.basis(power)] for power in range(self.order + 1)]

    def leading_terms(self) -> list[Term]:
        """The terms of the lowest power that has any; none if the bands are not split up to `order`."""
        bases = ((power, self.basis(power)) for power in range(self.order + 1 if self.splits() else 0))
        return next(([term_of(power, row) for row in basis] for power, basis in bases if basis), [])

    @cached_property
    def dispersion(self) -> list[list[Polynomial]]:
        """The spin-independent terms, for each power."""
        found = []
        for power in range(self.order + 1):
            jahn = JahnSymbol(bracket(Index(), power), time_odd=power % 2 == 1)
            in_model = self.symmetry.model is not Model.PARENT or power % 2 == 0
            indices, counts = components(jahn.tree), multiplicities(jahn.tree)
            rows = (
                self._in_plane(jahn, invariant_basis(jahn, self.point.group.generators), 0)
                if in_model
                else []
            )
            polynomials = ({indices[n]: x * counts[n] for n, x in row.items()} for row in rows)
            found.append([sparse.times(p, tidy_scale(list(p.values()))) for p in polynomials])
        return found

    def _on_k(self, operation: PointOperation) -> matrices.Matrix:
        """What an operation does to the Cartesian k. In a layer, the axis that is left out stays."""
        matrix = matrices.scaled(self.point.group.elements[operation].space, -1 if operation.primed else 1)
        return self._flattened(matrix)

    def _flattened(self, matrix: matrices.Matrix) -> matrices.Matrix:
        return tuple(IDENTITY[n] if n == self.point.normal else row for n, row in enumerate(matrix))

    def keeps_every_k(self, operation: PointOperation) -> bool:
        return self._on_k(operation) == IDENTITY

    def polarises(self, keeps: Callable[[PointOperation], bool]) -> bool:
        """Whether a spin polarisation survives a subgroup."""
        return bool(invariant_basis(spin_kind(0).jahn, self.point.group.subgroup(keeps).generators))

    def splits(self, keeping_k: Sequence[matrices.Matrix] = (IDENTITY,)) -> bool:
        """Whether it survives the operations that act on the Cartesian k as one of these matrices."""
        chosen = [self._flattened(matrix) for matrix in keeping_k]
        return self.polarises(lambda operation: self._on_k(operation) in chosen)

    @cached_property
    def nodal_planes(self) -> list[NodalPlane] | None:
        """The planes on which a collinear magnet's splitting vanishes at every order, without SOC.

        In a layer they are lines. None where that has no meaning: with SOC, for other order, or if there
        is no splitting at all.
        """
        if collinear_axis(self.symmetry) is None or not self.splits():
            return None
        actions = {self._on_k(operation): acts_on_k(operation) for operation in self.point.group.elements}
        planes = [
            NodalPlane(self._reversed_direction(in_lattice), _mirror_normal(mirror))
            for mirror, in_lattice in actions.items()
            if matrices.trace(mirror) == 1
            and matrices.determinant(mirror) == -1
            and not self.splits((IDENTITY, mirror))
        ]
        return sorted(
            planes, key=lambda plane: (sum(map(bool, plane.normal)), [-float(x) for x in plane.normal])
        )

    def _reversed_direction(self, mirror: matrices.Matrix) -> Vector:
        """The lattice direction that a mirror reverses. In a layer a half turn in the plane is one too."""
        axis = axis_and_order(mirror).axis
        if self.point.layer is None or matrices.determinant(mirror) == -1:
            return axis
        rows = (tuple(x + (i == j) for j, x in enumerate(row)) for i, row in enumerate(mirror))
        direction = primitive(matrices.cross(next(row for row in rows if any(row)), self.point.layer.plane))
        return max(direction, tuple(-x for x in direction))


def _mirror_normal(mirror: matrices.Matrix) -> Vector:
    rows = (tuple((i == j) - x for j, x in enumerate(row)) for i, row in enumerate(mirror))
    normal = next(row for row in rows if any(row))
    scale = tidy_scale([x for x in normal if x])
    return matrices.vector(x * scale for x in normal)


def expansion(symmetry: Symmetry, order: Any, at: Vector) -> Expansion:
    result = Expansion(symmetry, whole_number("the order", order, MAX_ORDER), at)
    if any(at) and symmetry.crystal.group.periodic and symmetry.model is Model.PARENT:
        raise SymtensorError(
            "the parent model holds only at k = 0: use the spin group of a structure with moments"
        )
    result.point.check()
    result.terms  # noqa: B018  (a refusal must come now, not when the result is printed)
    return result
