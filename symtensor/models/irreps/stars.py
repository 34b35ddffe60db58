"""The irreps of a paramagnet over a whole star, and the patterns that they make on its atoms."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace

from symtensor.errors import Option, SymtensorError
from symtensor.exact import sparse
from symtensor.exact.complexes import conjugate
from symtensor.exact.matrices import Matrix, Vector, determinant
from symtensor.groups.closure import point_generators
from symtensor.groups.operations import Operation
from symtensor.models.irreps.groups import irrep_set
from symtensor.questions.symmetry import Symmetry, symmetry_of
from symtensor.representations.induction import IrrepMatrices, matrix_product, scaled_matrix
from symtensor.representations.labels import Label
from symtensor.representations.partners import Partners, partner_sets
from symtensor.representations.products import Matrices
from symtensor.representations.stars import Star, StarIrrep

LocalMatrix = Callable[[Operation], Matrix]  # on the components of a quantity on one atom


def _with_parity(label: Label, magnetic: bool) -> Label:
    return label._replace(standard=label.standard and label.standard._replace(magnetic=magnetic))


def _with_plain_phase(star: Star, small: IrrepMatrices) -> IrrepMatrices:
    """Choose the zero of the phase of a single complex amplitude: a rotation that reverses k conjugates it.

    So Phi = 0 is the polar phase of the hexagonal manganites, as in the literature.
    """
    little = star.little
    proper = [n for n in little.antiunitary if determinant(little.cosets[n].rotation) > 0]
    if star.is_real or small.dim > 1 or not proper:
        return small
    undo = conjugate(small.matrices[proper[0]][0][0])
    rephased = {n: scaled_matrix(small.matrices[n], undo) for n in little.antiunitary}
    return replace(small, matrices={**small.matrices, **rephased})


def _key(irrep: IrrepMatrices) -> Hashable:
    return frozenset(irrep.characters.items())


def star_irreps(symmetry: Symmetry, k: Vector, magnetic: bool) -> list[StarIrrep]:
    """List the irreps of a paramagnet at the star of k that have one parity under time reversal."""
    crystal, irreps = symmetry.crystal, irrep_set(symmetry.at(None), k)
    if len(irreps.group.periodic_axes) == 2:
        raise SymtensorError(
            f"the third axis of the layer {crystal.name} leans, so its stack lacks operations that keep this "
            f"k: make that axis normal to the layer, or read a bulk crystal with {Option('no-layer')}"
        )
    star = crystal.remember(("star", irreps), lambda: Star(crystal.group, irreps.group))
    if irreps.has_real_forms:
        # The partners are those of the default frame, so that a direction means the same in every frame.
        usual = {_key(each.irrep): each.irrep for each in irrep_set(symmetry_of(crystal), k).real}
        alike = (each for each in irreps.real if each.label.sign == ("-" if magnetic else "+"))
        members = [each._replace(irrep=usual[_key(each.irrep)]) for each in alike]
    else:
        members = irreps.complex
    return [
        StarIrrep(star, _with_parity(each.label, magnetic), _with_plain_phase(star, each.irrep), magnetic)
        for each in members
    ]


def site_patterns(irrep: StarIrrep, fixing: Sequence[Operation], local: LocalMatrix) -> list[Partners]:
    """Return a basis of the values that the partners can have on an atom whose stabiliser is `fixing`."""
    by_point = {each.point: each for each in fixing}
    chosen = [by_point[point] for point in point_generators(by_point)]
    size = len(local(fixing[0]))
    space = Matrices(size, tuple(map(local, chosen)))
    return partner_sets(irrep.dim, [(irrep.matrix(each), False) for each in chosen], space, is_real=True)


def carried(irrep: StarIrrep, pattern: Partners, operation: Operation, local: LocalMatrix) -> Partners:
    """Return the values of the partners on the image of the atom: V(g) values D(g)^-1."""
    rotated = matrix_product(pattern, sparse.from_dense(zip(*local(operation))))
    return matrix_product(irrep.matrix(operation), rotated)
