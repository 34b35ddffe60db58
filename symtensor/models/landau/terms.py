"""One term of a Landau expansion."""

from __future__ import annotations

from typing import NamedTuple

from symtensor.exact.polynomials import ZERO, Polynomial
from symtensor.models.landau.sublattices import PolynomialTensor


class LandauTerm(NamedTuple):
    """One free coefficient's polynomial for each index that has one.

    power:       that of k, for a term of the Hamiltonian. An index is then a spin axis and the factors of k.
    without_soc: whether it survives without spin-orbit coupling; None where that is not defined.
    is_switched_on: whether it needs the strain or the fields.
    field:       for a transverse torque, its effective field.
    is_staggered: on a site, whether the term, or its `field` if it has one, adds up to zero over the orbit.
    elsewhere:   the term on each other sublattice.
    """

    degree: int
    power: int | None
    polynomials: PolynomialTensor
    without_soc: bool | None
    is_switched_on: bool
    field: PolynomialTensor | None = None
    is_staggered: bool | None = None
    elsewhere: tuple[PolynomialTensor, ...] = ()

    @property
    def everywhere(self) -> tuple[PolynomialTensor, ...]:
        return self.polynomials, *self.elsewhere

    @property
    def part(self) -> str | None:
        """How the term is spread over the sublattices. Only a transverse torque can be mixed."""
        if self.is_staggered is None:
            return None
        if all(each == self.polynomials for each in self.elsewhere):
            return "uniform"
        indices = {index for each in self.everywhere for index in each}
        sums = (Polynomial.sum(each.get(index, ZERO) for each in self.everywhere) for index in indices)
        return "mixed" if any(sums) else "staggered"


def scaled(tensor: PolynomialTensor, factor: object) -> PolynomialTensor:
    return {index: each * factor for index, each in tensor.items()}
