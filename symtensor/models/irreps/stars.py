"""The irreps of a paramagnet over a whole star."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace

from symtensor.errors import Option, SymtensorError
from symtensor.exact.complexes import conjugate
from symtensor.exact.matrices import Vector, determinant
from symtensor.models.irreps.groups import irrep_set
from symtensor.questions.symmetry import Symmetry, symmetry_of
from symtensor.representations.induction import IrrepMatrices, scaled_matrix
from symtensor.representations.stars import Star, StarIrrep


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
        StarIrrep(star, each.label.with_time_parity(magnetic), _with_plain_phase(star, each.irrep), magnetic)
        for each in members
    ]
