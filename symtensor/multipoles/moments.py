"""The paper's multipoles of a moment tensor T[I, j] = integral of r^I mu_j.

Each is the integral of mu against a vector field made from P = r^2p r^l Y_lm:

    ordinary   grad P                      toroidal   grad P x r        (that is, (r x mu) . grad P)
    channel    P along one axis            poloidal   (grad P x r) x r  (that is, (r x (r x mu)) . grad P)

so its weights are the coefficients of that field.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from symtensor.exact import sparse
from symtensor.exact.polynomials import Polynomial
from symtensor.exact.sparse import Row
from symtensor.multipoles.harmonics import R_VECTOR, gradient, harmonic, orders
from symtensor.multipoles.multipole import Multipole, scaled_multipole, without
from symtensor.tensors.components import AXES, multiplicities, summed
from symtensor.tensors.derived import CYCLIC
from symtensor.tensors.jahn import Bracket, Index, IndexProduct, IndexSymmetry, JahnSymbol, Node, rank_of
from symtensor.tensors.kinds import TensorKind

VectorField = dict[str, Polynomial]

# The families of the ordinary, toroidal and poloidal parts, by the family of the tensor's highest l.
_FAMILIES = {"Q": "QGE", "M": "MTH", "G": "GQG", "T": "TMT"}
_FAMILIES_OF_DUALS = {"G": "GE", "T": "TH", "E": "EG", "H": "HT"}
_MOMENT_LETTERS = {"Q": "P", "M": "M", "G": "g", "T": "t", "E": "e", "H": "h"}


class MomentShape(NamedTuple):
    """A tensor with `degree` symmetric indices, and a moment index before or after them or none."""

    tree: Node
    degree: int
    moment: int | None

    def row(self, field: VectorField) -> Row:
        """The weights of a vector field; of the polynomial under "" if there is no moment index."""
        terms = ((axis, *term) for axis, each in field.items() for term in each.by_index().items())
        return summed(self.tree, [(a + i if self.moment == 0 else i + a, c) for a, i, c in terms])


def family_by_parity(jahn: JahnSymbol, l: int, time_sign: int = 1) -> str:
    """Q, M, G or T, from how a part of angular momentum l behaves under inversion and time reversal."""
    spins = sum(index.spin for index in jahn.indices)
    axial = (jahn.rank - spins + jahn.axial + l) % 2
    time_odd = (spins + jahn.time_odd + (time_sign < 0)) % 2
    return ("QG", "TM")[time_odd][axial]


def _symmetric_degree(node: Node) -> int | None:
    if isinstance(node, Bracket):
        return node.copies if node.part == Index() and node.symmetry is IndexSymmetry.SYMMETRIC else None
    return rank_of(node) if node in (Index(), IndexProduct(())) else None


def moment_shape(kind: TensorKind) -> MomentShape | None:
    """The shape of a tensor that is built like a moment tensor, whatever it is called."""
    tree = kind.jahn.tree
    if isinstance(tree, Index) and kind.family not in ("Q", "N"):
        return MomentShape(tree, 0, 0)
    if (degree := _symmetric_degree(tree)) is not None:
        return MomentShape(tree, degree, None)
    if isinstance(tree, IndexProduct) and len(tree.parts) == 2:
        for moment in (1, 0):
            if isinstance(tree.parts[moment], Index) and (
                degree := _symmetric_degree(tree.parts[1 - moment])
            ):
                return MomentShape(tree, degree, moment)
    return None


def _crossed_with_r(field: VectorField) -> VectorField:
    pairs = ((axis, *pair) for axis, pair in CYCLIC.items())
    return {axis: field[a] * R_VECTOR[b] - field[b] * R_VECTOR[a] for axis, a, b in pairs}


def irreducible_moments(kind: TensorKind, shape: MomentShape) -> Iterator[Multipole]:
    rank, counts = kind.jahn.rank, multiplicities(shape.tree)
    families = _FAMILIES_OF_DUALS.get(
        kind.family if rank else "", _FAMILIES[family_by_parity(kind.jahn, rank)]
    )
    if shape.moment is None:
        for l, m in _orders_below(rank):
            yield scaled_multipole(families[0], l, m, shape.row({"": harmonic(l, m, rank)}), counts)
        return
    # Where the traces vanish, a poloidal multipole is only a multiple of the ordinary one of the same l.
    for duals, family in enumerate(families[:2] if kind.mixed_traces_vanish else families):
        for l, m in _orders_below(rank - duals):
            field = gradient(harmonic(l, m, rank - duals))
            for _ in range(duals):
                field = _crossed_with_r(field)
            row = shape.row(field)
            if kind.mixed_traces_vanish and duals == 0 and l < rank:
                radial = harmonic(l, m, rank - 2)
                row = without(row, [shape.row({axis: radial * x for axis, x in R_VECTOR.items()})], counts)
            if kind.family in ("E", "H") and duals == 1:
                row = sparse.times(row, -1)  # The third dual is minus the trace of the first.
            if row:
                yield scaled_multipole(family, l, m, row, counts)


def channel_moments(kind: TensorKind, shape: MomentShape) -> Iterator[Multipole]:
    letter = _MOMENT_LETTERS.get(kind.family) or _MOMENT_LETTERS[family_by_parity(kind.jahn, kind.jahn.rank)]
    for axis in [""] if shape.moment is None else AXES:
        for l, m in sorted(_orders_below(shape.degree), key=lambda order: order[0]):
            row = shape.row({axis: harmonic(l, m, shape.degree)})
            yield scaled_multipole(letter if axis else "", l, m, row, multiplicities(shape.tree), axis)


def _orders_below(degree: int) -> list[tuple[int, int]]:
    """Each (l, m) that a polynomial of this degree holds, highest l first."""
    return [(l, m) for l in range(degree, -1, -2) for m in orders(l)]
