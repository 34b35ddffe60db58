"""A Landau theory on one direction of its primary orders, and the secondary ones that this induces."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from symtensor.errors import SymtensorError
from symtensor.exact import sparse
from symtensor.exact.monomials import Role, Variable
from symtensor.exact.polynomials import Polynomial
from symtensor.exact.sparse import Row
from symtensor.models.invariants.couplings import Couplings, degrees_of_sum, reduced, scalar
from symtensor.models.invariants.variables import LandauVariable
from symtensor.models.landau.engine import MAX_UNKNOWNS, monomials
from symtensor.models.subgroups.phases import IsotropyClass
from symtensor.models.subgroups.secondary import secondary_irreps
from symtensor.representations.invariants import TooMuchWork
from symtensor.representations.isotropy import amplitude_names

HIGHEST_POWER = 12


class Induced(NamedTuple):
    """A secondary order, which the `forces` drive: each is a polynomial of the degree `power` in a, b, c.

    symbol: its free component; None for a whole irrep that is not among the variables.
    power:  None if it is too high or too costly to find.
    """

    variable: LandauVariable
    symbol: Variable | None
    power: int | None
    forces: list[Polynomial]


@dataclass(frozen=True, eq=False)
class Restriction:
    """The `variables` where they obey an isotropy `subgroup`."""

    variables: Sequence[LandauVariable]
    subgroup: IsotropyClass

    @cached_property
    def primary(self) -> list[LandauVariable]:
        found: list[LandauVariable] = []
        for irrep in self.subgroup.order.irreps:
            if not (alike := [each for each in self.variables if each.is_irrep(irrep) and each not in found]):
                raise SymtensorError(
                    f"the direction is one of {irrep.label.standard}, which is not among the variables"
                )
            found.append(alike[0])
        return found

    def _fixed(self, variable: LandauVariable) -> list[Row]:
        return sparse.fixed_space([*map(variable.matrix, self.subgroup.generators)])

    def _values(self, variable: LandauVariable, amplitudes: Iterator[Variable]) -> dict[Variable, Polynomial]:
        basis = self._fixed(variable)
        free = [next(amplitudes) if variable in self.primary else variable.symbols[min(row)] for row in basis]
        forms = sparse.transposed(basis, len(variable.symbols))
        return {symbol: Polynomial.linear(form, free) for symbol, form in zip(variable.symbols, forms)}

    @cached_property
    def values(self) -> dict[Variable, Polynomial]:
        """Each symbol in the amplitudes a, b, c of the primary orders, or in its own free components."""
        names = amplitude_names(len(self.subgroup.direction.basis))
        amplitudes = (Variable(Role.ORDER_PARAMETER, (-1, n), x, x, x) for n, x in enumerate(names))
        ordered = dict.fromkeys([*self.primary, *self.variables])
        return {symbol: x for each in ordered for symbol, x in self._values(each, amplitudes).items()}

    def _driven(self, variable: LandauVariable, is_whole: bool) -> list[Induced]:
        """Raise the degree until each free component is linear in an invariant, or any of a whole irrep."""
        values = {**self.values, **self._values(variable, iter(()))}
        free, dim = [variable.symbols[min(row)] for row in self._fixed(variable)], self.subgroup.order.dim
        found: dict[Variable, Induced] = {}
        with suppress(TooMuchWork):
            for power in range(1, HIGHEST_POWER + 1):
                if len(found) == len(free) or (is_whole and found):
                    break
                if len(monomials(dim, power)) * len(variable.symbols) > MAX_UNKNOWNS:
                    break
                couplings = Couplings(variable.symmetry, [*self.primary, variable], power + 1, values=values)
                degrees = degrees_of_sum(len(self.primary), power)
                terms = [scalar(term) for each in degrees for term in couplings.basis((*each, 1))]
                for symbol in (each for each in free if each not in found):
                    forces = [term.derivative(symbol) for term in terms]
                    if forces := [each.sorted().tidy() for each in reduced(forces, forces)]:
                        found[symbol] = Induced(variable, symbol, power, forces)
        if is_whole:
            return [Induced(variable, None, min((x.power or 0 for x in found.values()), default=None), [])]
        return [found.get(each, Induced(variable, each, None, [])) for each in free]

    @cached_property
    def induced(self) -> list[Induced]:
        """The other variables that can be non-zero, and then all other secondary irreps by their power."""
        given = [each for each in self.variables if each not in self.primary]
        symmetry, place = self.variables[0].symmetry, len(self.variables)
        irreps = secondary_irreps([self.subgroup])[self.subgroup]
        others = [
            LandauVariable(symmetry, x, "", place) for x in irreps if not any(y.is_irrep(x) for y in given)
        ]
        whole = [each for variable in others for each in self._driven(variable, is_whole=True)]
        whole.sort(key=lambda each: each.power or HIGHEST_POWER + 1)
        return [*(each for variable in given for each in self._driven(variable, is_whole=False)), *whole]
