"""The scalar functions of direction that lobes can show.

A vector-valued moment has no single sign, and multipoles of two families have opposite parities, so
their sum would not have the symmetry of the site. One family does, and so does the part along the moments.
"""

from __future__ import annotations

import math
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from symtensor.exact.floats import Floats
from symtensor.figures.cell import DrawnCell
from symtensor.figures.scene import NOISE
from symtensor.figures.shapes import unit
from symtensor.figures.site_tensors import SiteTensors
from symtensor.multipoles.harmonics import harmonic, sphere_mean
from symtensor.writing import notation
from symtensor.writing.document import Line, Math

# Canted moments still have one clear axis while the second singular value is below this share of the first.
_CANTING = 0.25


class Projection(NamedTuple):
    """f(n) = sum of coefficients[site, monomial, parameter] n^monomial, with n in the frame."""

    monomials: list[str]
    coefficients: Floats
    symbol: Math
    meaning: Line

    def strength(self, parameters: Floats) -> float:
        return float(np.linalg.norm(self.coefficients @ parameters))


@lru_cache(maxsize=256)
def _normalised_harmonic(l: int, m: int) -> dict[str, float]:
    """With a mean square of 1 / (2l + 1), so that the one with m = 0 is 1 along z."""
    polynomial = harmonic(l, m)
    size = math.sqrt((2 * l + 1) * sphere_mean(polynomial * polynomial))
    return {monomial: c / size for monomial, c in polynomial.by_index().items()}


class Projections:
    """The choices for one tensor, by name: "moments", a family letter, or "x", "y", "z"."""

    def __init__(self, tensors: SiteTensors, cell: DrawnCell) -> None:
        self._tensors, self._cell = tensors, cell

    @cached_property
    def choices(self) -> dict[str, Projection]:
        tensors = self._tensors
        found: dict[str, Projection] = {}
        if tensors.has_spin_moment:
            found |= self._along_moments()
        for family in dict.fromkeys(each.family for each in tensors.irreducible):
            found[family] = self._family(family)
        if tensors.shape is not None and tensors.shape.moment is not None:
            for axis, direction in zip("xyz", tensors.moment_axes):
                meaning = f"the {axis} channel alone, which symmetry may mix with the other two"
                found[axis] = self._along(direction, Math(f"mu_{axis}", rf"\mu_{{{axis}}}"), meaning)
        return {
            name: each for name, each in found.items() if np.abs(each.coefficients).max(initial=0) > NOISE
        }

    def _family(self, family: str) -> Projection:
        tensors = self._tensors
        members = [each for each in tensors.irreducible if each.family == family]
        harmonics = [_normalised_harmonic(each.l, each.m) for each in members]
        names = sorted({monomial for polynomial in harmonics for monomial in polynomial})
        table = np.array([[polynomial.get(name, 0) for polynomial in harmonics] for name in names])
        orthonormal = table / np.sqrt([float(each.square) for each in members])
        symbol = Math(f"sum {family}_lm Y_lm", rf"\Sigma\,{family}_{{lm}}Y_{{lm}}")
        meaning: Line = ["the irreducible multipoles of the family ", notation.plain(family)]
        return Projection(names, (orthonormal @ tensors.values(members))[tensors.group_of], symbol, meaning)

    def _along(self, directions: Floats, symbol: Math, meaning: Line) -> Projection:
        names, coefficients = self._tensors.vector_polynomials()
        on_sites = coefficients[self._tensors.group_of]
        directions = np.broadcast_to(directions, (len(on_sites), 3))
        return Projection(names, np.einsum("smjp,sj->smp", on_sites, directions), symbol, meaning)

    @cached_property
    def _common_axis(self) -> Floats | None:
        structure = self._cell.structure
        if structure is None or not structure.is_magnetic:
            return None
        squares, axes = np.linalg.eigh(structure.moments.T @ structure.moments)
        if squares[1] > _CANTING**2 * squares[2]:
            return None
        along = structure.moments @ axes[:, 2]
        return axes[:, 2] * np.sign(along[np.abs(along) > np.abs(along).max() / 2][0])

    def _along_moments(self) -> dict[str, Projection]:
        symbol, structure = Math("mu.e", r"\mu\cdot e"), self._cell.structure
        if self._common_axis is not None:
            axis = notation.decimals((self._tensors.moment_axes @ self._common_axis).tolist(), 2)
            meaning: Line = ["the spin density along the axis of the moments, ", "e = " + axis]
            return {"moments": self._along(self._common_axis, symbol, meaning)}
        if structure is None or not self._cell.is_on_atoms:
            return {}
        meaning = ["the spin density along the direction ", notation.plain("e"), " of each atom's own moment"]
        return {"moments": self._along(unit(structure.moments[self._cell.site_atoms]), symbol, meaning)}

    def showing(self, name: str) -> str:
        """The choice that best shows one multipole, with the symmetry of the site if there is such a one."""
        multipole = self._tensors.allowed[name]
        if multipole.direction is None:
            return multipole.family
        alone = self._tensors.links.row(name)
        return next(choice for choice, each in self.choices.items() if each.strength(alone) > NOISE)

    def leading(self) -> str:
        """The multipole to start from: a ferro one if there is one, and of the highest l."""
        tensors = self._tensors
        candidates = tensors.links.sets["irreducible"] or tensors.links.sets["channel"]
        if self._common_axis is not None or not tensors.symmetry.has_soc:
            spin_like = [name for name in tensors.links.sets["channel"] if self.showing(name) == "moments"]
            candidates = tuple(spin_like) or candidates

        def merit(name: str) -> tuple[bool, int, float]:
            multipole = tensors.allowed[name]
            values = tensors.values([multipole])[:, 0]
            share = np.linalg.norm(values[0]) / math.sqrt(multipole.square)
            return bool(np.allclose(values, values[0])), multipole.l, round(float(share), 6)

        return max(candidates, key=merit)
