"""Torques that are transverse to the moment. Each is m x B, for an effective field B of one degree less."""

from __future__ import annotations

from symtensor.errors import Option, SymtensorError
from symtensor.exact import sparse
from symtensor.exact.matrices import Vector
from symtensor.exact.numbers import reciprocal
from symtensor.exact.sparse import Row
from symtensor.models.landau.engine import monomials
from symtensor.models.landau.order import LandauOrder
from symtensor.models.landau.sublattices import Sublattices
from symtensor.tensors.components import components
from symtensor.tensors.field_terms import parts_without_soc
from symtensor.tensors.jahn import Index, IndexProduct, factors
from symtensor.tensors.kinds import TensorKind


def _can_be_torque(kind: TensorKind) -> bool:
    """Whether the first index is a spin index that nothing ties to another, with or without SOC."""
    tree = kind.jahn.tree
    is_tied = (isinstance(tree, IndexProduct) and tree.lacks) or (kind.named and kind.named.made_from)
    return [*factors(tree)][:1] == [Index(spin=True)] and not is_tied and not parts_without_soc(kind)


def check_torque(kind: TensorKind | None) -> None:
    if kind is None or not _can_be_torque(kind):
        name = "kp" if kind is None else "the energy" if kind.name == "1" else kind.name
        raise SymtensorError(
            f"{Option('transverse')} is for a tensor whose first index is that of a spin alone, and not for "
            f"{name}: give field-like-torque (MV), damping-like-torque (aMV), or a symbol such as aM or M[V2]"
        )


def moment_weights(order: LandauOrder, sublattices: Sublattices | None) -> Vector:
    """Give the weights f for which the unit moment is the sum of f_a L_a. For the crystal it is N."""
    if sublattices is None:
        if order.vectors == 1:
            return (1,)
        raise SymtensorError(
            f"the order is {order.group.order.value}, so a torque is transverse only to the moment of one "
            f"atom: choose it with {Option('on-site')}"
        )
    if sublattices.moment is not None:
        return sublattices.moment
    label = sublattices.site.label
    why = (
        f"symmetry gives the direction of the moment of {label} no closed form in the order parameter"
        if sublattices.is_magnetic
        else f"{label} has no moment in this order"
    )
    raise SymtensorError(
        f"{why}: choose another atom, or leave out {Option('transverse')} and expand the effective field "
        "itself, as edelstein and magnetic-edelstein"
    )


def torque_rows(kind: TensorKind, moment: Vector, degree: int, fields: list[Row]) -> list[Row]:
    """Give m x B of this degree for each field. The cross product acts on the first index."""
    variables, stride = 3 * len(moment), len(components(kind.jahn.tree)) // 3
    lower, counts = list(monomials(variables, degree - 1).items()), monomials(variables, degree)
    place = {each: n for n, each in enumerate(counts)}

    def image(column: int) -> Row:
        component, monomial = divmod(column, len(lower))
        (axis, rest), (old, count) = divmod(component, stride), lower[monomial]
        found = {}
        for a, weight in enumerate(moment):
            # (m x B)_i = m_(i+1) B_(i+2) - m_(i+2) B_(i+1)
            for step, sign in ((1, 1), (2, -1)) if weight else ():
                new = tuple(sorted((*old, 3 * a + (axis - step) % 3)))
                target = ((axis + step) % 3 * stride + rest) * len(place) + place[new]
                found[target] = weight * (sign * count) * reciprocal(counts[new])
        return found

    return [sparse.combine(dict(enumerate(row.values())), [*map(image, row)]) for row in fields]
