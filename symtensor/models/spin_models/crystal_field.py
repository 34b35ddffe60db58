"""The crystal field that a site of the paramagnet allows, and the levels into which it splits a multiplet."""

from __future__ import annotations

import numbers
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.sites import Site, atom_sites
from symtensor.crystals.structure.labels import listed
from symtensor.errors import Option, SymtensorError, quoted
from symtensor.exact import matrices, sparse
from symtensor.exact.complexes import conjugate, phase
from symtensor.exact.matrices import IDENTITY, Matrix
from symtensor.exact.sparse import Row
from symtensor.exact.surds import Rational, simplest
from symtensor.models.irreps.groups import irrep_set
from symtensor.models.spin_models import stevens
from symtensor.models.spin_models.parent import parent_crystal, parent_site, parent_symmetry
from symtensor.models.spin_models.stevens import OPERATORS, RANKS, Operator
from symtensor.questions.symmetry import Symmetry
from symtensor.representations.angular_momentum import projections
from symtensor.representations.irreps import Labelled
from symtensor.representations.little_groups import signed_order
from symtensor.tensors.representation import invariant_basis

MAX_J = 25


class SiteField(NamedTuple):
    """The field on one site: a row over the operators for each parameter.

    In the `axes`, which are rows in the frame, it has the form that the first site has in the frame.
    """

    site: Site | None
    axes: Matrix
    basis: list[Row]

    @property
    def forms(self) -> list[Row]:
        """Each operator's coefficient as a row over the parameters."""
        return sparse.transposed(self.basis, len(OPERATORS))


@dataclass(frozen=True, eq=False)
class CrystalField:
    symmetry: Symmetry

    @cached_property
    def basis(self) -> list[Row]:
        """In reduced echelon form, so that each parameter is the coefficient of its first operator."""
        generators = self.symmetry.group.generators
        return sparse.echelon(
            stevens.coefficients(rank, tensor)
            for rank in RANKS
            for tensor in invariant_basis(stevens.trace_free(rank), generators)
        )

    @property
    def free(self) -> list[Operator]:
        return [OPERATORS[min(row)] for row in self.basis]

    @cached_property
    def unperturbed(self) -> CrystalField:
        return CrystalField(self.symmetry.unperturbed)

    @property
    def switched_on(self) -> list[Operator]:
        """Those that are zero without the strain and fields."""
        forms = zip(OPERATORS, self.first.forms, self.unperturbed.first.forms)
        return [each for each, now, before in forms if now and not before]

    @property
    def first(self) -> SiteField:
        return SiteField(self.symmetry.site, IDENTITY, self.basis)

    @cached_property
    def orbit(self) -> list[SiteField]:
        """Every equivalent site of the cell. The ranks are even, so only proper parts of rotations count."""
        if self.symmetry.site is None:
            return [self.first]
        images = [
            (site, matrices.scaled(rotation, matrices.determinant(rotation)))
            for site, (rotation, _) in self.symmetry.orbit
        ]
        bases = {
            rotation: [stevens.rotated(row, rotation) for row in self.basis]
            for rotation in {t for _, t in images}
        }
        return [SiteField(site, matrices.transpose(rotation), bases[rotation]) for site, rotation in images]

    def levels(self, j: Rational) -> list[tuple[int, Labelled]]:
        """How often each co-representation of the site occurs in a multiplet of even parity."""
        irreps = irrep_set(self.symmetry, None, double=j.denominator == 2)
        group, found = irreps.group, []
        orders = {n: signed_order(group.cosets[n].rotation, group.lattice) for n in group.unitary}
        traces = {
            order: sum(phase(Fraction(m, order)) if order != 1 else 1 for m in projections(j))
            for order in set(orders.values())
        }
        for member in irreps.complex:
            characters = member.irrep.characters
            overlap = sum(traces[order] * conjugate(characters[n]) for n, order in orders.items())
            if overlap:
                norm = sum(characters[n] * conjugate(characters[n]) for n in orders)
                found.append((int(overlap // norm), member))
        return sorted(found, key=lambda each: each[1].irrep.dim)


def crystal_field_of(crystal: CrystalData, site: Any, frame: Any, exact: bool = True) -> CrystalField:
    """A point group is itself the symmetry of the site."""
    if site is None and crystal.group.periodic:
        labels = listed(each.label for each in atom_sites(parent_crystal(crystal)))
        raise SymtensorError(
            f"a crystal field belongs to a site: give one with {Option('site')}, "
            + (f"from {labels}" if labels else "such as a Wyckoff position")
        )
    found = None if site is None else parent_site(crystal, site)
    if found is None and isinstance(frame, str) and frame.strip().lower() == "site":
        frame = "magnetic"  # The same rule, for the whole group.
    return CrystalField(parent_symmetry(crystal, found, frame, exact))


def angular_momentum_of(given: Any) -> Rational:
    """A `j` argument, such as 4, 2.5 or "7/2"."""
    is_number = isinstance(given, (str, numbers.Real)) or getattr(given, "is_Rational", False)
    text = str(given).strip() if is_number and not isinstance(given, (bool, np.bool_)) else ""
    if found := re.fullmatch(r"(?:[jJ] *= *)?([0-9]{1,6}(?:/[12]|\.[0-9]{0,20})?)", text):
        j = Fraction(found[1])
        if (2 * j).denominator == 1 and j <= MAX_J:
            return simplest(j)
    raise SymtensorError(
        f"J is a whole or half number from 0 to the limit of {MAX_J}, such as 4 or 7/2, not {quoted(given)}"
    )
