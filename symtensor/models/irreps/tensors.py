"""Tensors, multipoles and polynomials sorted by the irreps of a point group."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, groupby
from typing import NamedTuple

from symtensor.errors import SymtensorError
from symtensor.exact import sparse
from symtensor.exact.monomials import Role, vector_variables
from symtensor.exact.numbers import reciprocal, tidy_scale
from symtensor.exact.polynomials import Polynomial
from symtensor.exact.sparse import Row
from symtensor.models.irreps.groups import action_of
from symtensor.multipoles.decomposition import irreducible_multipoles
from symtensor.multipoles.families import family_kind, multiplet
from symtensor.multipoles.multipole import Multipole
from symtensor.representations.invariants import TooMuchWork
from symtensor.representations.irreps import IrrepSet, Labelled
from symtensor.representations.partners import Partners, independent, partner_sets
from symtensor.tensors.components import components, multiplicities, trace_conditions
from symtensor.tensors.jahn import Index, JahnSymbol, bracket, product
from symtensor.tensors.kinds import TensorKind, tensor_kind
from symtensor.tensors.representation import representation_of

FAMILIES = "QMGT"
ROTATION = JahnSymbol(Index(), axial=True)


def raman_kind() -> TensorKind:
    """The derivative of the polarisability with respect to a mode."""
    kind = tensor_kind("polarizability")
    assert kind.named
    equation, latex = "R_ij = d alpha_ij / d Q", r"R_{ij} = \partial\alpha_{ij}/\partial Q"
    named = replace(
        kind.named, name="raman", title="Raman tensor", letter="R", equation=equation, latex=latex
    )
    return kind._replace(name=named.name, named=named)


def tensor_sets(
    irreps: IrrepSet, target: Labelled, jahn: JahnSymbol, traceless: bool = False
) -> list[Partners]:
    """The tensors that transform as the partners of an irrep, in one parameter for each set."""
    points, numbers = irreps.group.point_operations, irreps.group.generators
    space = representation_of(jahn, [action_of(irreps, points[n]) for n in numbers])
    generators = [(target.irrep.matrices[n], points[n].primed) for n in numbers]
    try:
        return partner_sets(
            target.irrep.dim, generators, space, target.is_real, trace_conditions(jahn.tree, traceless)
        )
    except TooMuchWork as error:
        raise SymtensorError(f"{jahn} is too large to sort by irreps: {error}. Lower the rank") from None


def _weighted(partners: Partners, jahn: JahnSymbol) -> Partners:
    """Convert tensors to the weights of the combinations of components that measure them."""
    counts = multiplicities(jahn.tree)
    return [{n: x * counts[n] for n, x in row.items()} for row in partners]


def tidy(partners: Partners) -> Partners:
    """Scaled alike, so that the first partner has small whole numbers."""
    scale = tidy_scale([x for _, x in sorted(partners[0].items())])
    return [dict(sorted(sparse.times(row, scale).items())) for row in partners]


BasisFunction = tuple[Polynomial, ...]  # one for each partner


def _as_polynomial(row: Row, jahn: JahnSymbol) -> Polynomial:
    """Contract a tensor with x, y, z, but its last index with a rotation R or a moment M if it is axial."""
    indices, terms = components(jahn.tree), sorted(row.items())
    if jahn != ROTATION and not any(index.spin for index in jahn.indices):
        return Polynomial.sum(Polynomial.from_indices([(indices[n], 1)]) * x for n, x in terms)
    last = vector_variables(Role.COMPONENT, "R" if jahn == ROTATION else "M")
    return Polynomial.sum(
        Polynomial.from_indices([(indices[n][:-1], 1)]) * Polynomial.of(last[indices[n][-1]]) * x
        for n, x in terms
    )


def _function_spaces(is_time_odd: bool) -> Iterator[JahnSymbol]:
    for degree in count():
        powers = bracket(Index(), degree)
        yield JahnSymbol(product(powers, Index(spin=True)) if is_time_odd else powers)
        if degree == 2 and not is_time_odd:
            yield ROTATION


def basis_function(irreps: IrrepSet, target: Labelled) -> BasisFunction:
    """The shortest of the lowest degree. It has a factor M only if no polynomial in x, y, z can do."""
    is_odd = irreps.is_grey and target.is_real and target.irrep.characters[irreps.group.antiunitary[0]] < 0
    for jahn in _function_spaces(is_odd):
        if sets := tensor_sets(irreps, target, jahn):
            shortest = min(sets, key=lambda each: sum(map(len, each)))
            return tuple(_as_polynomial(row, jahn) for row in _weighted(shortest, jahn))
    raise AssertionError("the spaces never end")


class MultipoleSet(NamedTuple):
    """Combinations of the members of one multiplet, as rows over them."""

    members: Sequence[Multipole]
    partners: Partners


def in_multiplet(sets: Sequence[Partners], members: Sequence[Multipole]) -> list[MultipoleSet]:
    """Write the part of some tensors that lies in one multiplet, in any orthogonal basis of it."""
    size, dim = len(members), len(sets[0]) if sets else 0
    weights = sparse.transposed(
        (sparse.times(each.weights, reciprocal(each.square)) for each in members),
        1 + max(max(row) for row in (*(m.weights for m in members), *(r for s in sets for r in s))),
    )
    flat = (
        {j * size + m: x for j, row in enumerate(each) for m, x in sparse.combine(row, weights).items()}
        for each in sets
    )
    found: list[Partners] = [
        [{n % size: x for n, x in row.items() if n // size == j} for j in range(dim)]
        for row in sparse.echelon(flat)
    ]
    return [MultipoleSet(members, tidy(found[n])) for n in independent(found)]


class Share(NamedTuple):
    """The part of a tensor that belongs to one irrep.

    sets: every real solution. Where the irrep joins a complex pair, there are two for each of the `copies`.
    """

    target: Labelled
    sets: list[Partners]
    copies: list[Partners]


def shares(irreps: IrrepSet, kind: TensorKind, targets: Sequence[Labelled]) -> list[Share]:
    found = []
    for target in targets:
        sets = tensor_sets(irreps, target, kind.jahn, kind.mixed_traces_vanish)
        chosen = independent(sets) if len(target.irrep.pieces) > 1 else range(len(sets))
        found.append(Share(target, sets, [sets[n] for n in chosen]))
    return found


def component_sets(share: Share, kind: TensorKind) -> list[Partners]:
    """The combinations of Cartesian components that transform as the partners."""
    return [tidy(_weighted(each, kind.jahn)) for each in share.copies]


def multipole_sets(share: Share, kind: TensorKind) -> list[MultipoleSet]:
    multiplets = groupby(irreducible_multipoles(kind), lambda each: (each.family, each.l, each.copy))
    return [found for _, members in multiplets for found in in_multiplet(share.sets, list(members))]


def multiplet_sets(irreps: IrrepSet, target: Labelled, family: str, l: int) -> list[MultipoleSet]:
    return in_multiplet(tensor_sets(irreps, target, family_kind(family, l).jahn), multiplet(family, l))


def family_sets(irreps: IrrepSet, target: Labelled, family: str, highest: int) -> list[MultipoleSet]:
    """The multipoles of one family, up to a rank."""
    return [found for l in range(highest + 1) for found in multiplet_sets(irreps, target, family, l)]
