"""The energy or a tensor in several variables, as products of the terms that are new at each degree."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from symtensor.errors import Option, SymtensorError
from symtensor.exact import sparse
from symtensor.exact.numbers import are_rational
from symtensor.exact.polynomials import Polynomial
from symtensor.models.invariants.couplings import ENERGY, Couplings, Degrees, degrees_of_sum, reduced, scalar
from symtensor.models.invariants.polar import PolarForm
from symtensor.models.landau.engine import check_size
from symtensor.models.subgroups.quotient import Quotient
from symtensor.representations.invariants import TooMuchWork
from symtensor.tensors.components import components


@dataclass(frozen=True, eq=False)
class BasicTerm:
    """A term that is no sum of products of lower ones. Its polynomial holds the tensor's components."""

    degrees: Degrees
    polynomial: Polynomial
    gradient: bool = False

    @property
    def degree(self) -> int:
        return sum(self.degrees)


class TermProduct(NamedTuple):
    """A `basic` term times some basic invariants, which may repeat."""

    basic: BasicTerm
    invariants: tuple[BasicTerm, ...]
    polynomial: Polynomial

    @property
    def degree(self) -> int:
        return self.basic.degree + sum(each.degree for each in self.invariants)


def _by_orders_coupled(degrees: Degrees) -> tuple[object, ...]:
    return sum(map(bool, degrees)), [not n for n in degrees]


class CoupledExpansion:
    """All the terms of some `couplings`, perhaps with those that have one `gradient`."""

    def __init__(self, couplings: Couplings, gradient: bool) -> None:
        self.couplings, self.highest, self.gradient = couplings, couplings.highest, gradient
        self.is_energy = couplings.kind == ENERGY
        self.polar = PolarForm(() if couplings.values else couplings.variables)
        self._products: dict[tuple[Degrees, bool], list[TermProduct]] = {}
        self.invariants: list[BasicTerm] = []
        try:
            self._check()
            self._solve()
        except TooMuchWork as error:
            name = "the energy" if self.is_energy else couplings.kind.name
            raise SymtensorError(
                f"{name} to degree {self.highest} is too large: {error}. Lower {Option('order')}, or give "
                "fewer variables"
            ) from None

    def _check(self) -> None:
        variables, group = self.couplings.variables, self.couplings.symmetry.crystal.group
        arms = tuple(k for each in variables if each.irrep for k in each.irrep.star.arms)
        dim, size = (
            sum(len(each.symbols) for each in variables),
            len(components(self.couplings.kind.jahn.tree)),
        )
        # Time reversal forbids nothing if all is time-even, and few elements may act on small irreps.
        operations = min(Quotient(group, arms).order // 2, 2**dim * size)
        check_size(size, dim, self.highest, operations)
        if self.gradient and self.highest:
            check_size(3 * size * dim, dim, self.highest - 1, operations)

    def _solve(self) -> None:
        count, kinds = len(self.couplings.variables), (False, True) if self.gradient else (False,)
        every = [
            (degrees, gradient)
            for total in range(self.highest + 1)
            for degrees in sorted(degrees_of_sum(count, total), key=_by_orders_coupled)
            for gradient in kinds
        ]
        # The highest degree goes first, so that a refusal comes at once.
        bases = {each: self.couplings.basis(*each) for each in reversed(every)}
        if not self.is_energy:
            lowest = min(
                (sum(degrees) for (degrees, _), basis in bases.items() if basis), default=self.highest
            )
            energy = replace(self.couplings, kind=ENERGY, highest=self.highest - lowest)
            self.invariants = CoupledExpansion(energy, False).invariants
        for degrees, gradient in every:
            found = self._products[degrees, gradient] = self._sorted_out(
                bases[degrees, gradient], degrees, gradient
            )
            if self.is_energy and not gradient and any(degrees):
                new = [each.basic for each in found if not each.invariants]
                self.invariants += new
                # As a factor of later terms, a new invariant multiplies the constant.
                constant = self._products[(0,) * count, False][0].basic
                self._products[degrees, False] = [
                    each if each.invariants else TermProduct(constant, (each.basic,), each.polynomial)
                    for each in found
                ]

    def _of_lower_terms(self, degrees: Degrees, gradient: bool) -> Iterator[TermProduct]:
        seen = set()
        for invariant in self.invariants:
            rest = tuple(map(operator.sub, degrees, invariant.degrees))
            for lower in self._products.get((rest, gradient), ()):
                factors = tuple(sorted((*lower.invariants, invariant), key=self.invariants.index))
                if (lower.basic, factors) not in seen:
                    seen.add((lower.basic, factors))
                    yield TermProduct(lower.basic, factors, lower.polynomial * scalar(invariant.polynomial))

    @cached_property
    def _rotating(self) -> list[int]:
        """The places of the two-partner orders that some operation rotates by no multiple of 90 degrees."""
        matrices = self.couplings.matrices
        entries = {
            x.place: [n for m in matrices[x.place].matrices for n in sum(m, ())] for x in self.polar.variables
        }
        return [place for place, own in entries.items() if not are_rational(own)]

    def _plainest_first(self, basis: list[Polynomial], degrees: Degrees, gradient: bool) -> list[Polynomial]:
        """The shortest come first. For an order that rotates, that is cos(6 Phi) and not cos(3 Phi)^2."""
        if gradient or not any(degrees[place] for place in self._rotating):
            return sorted(basis, key=len)
        return sorted(reduced([*map(self.polar.of, basis)], basis), key=lambda each: len(self.polar.of(each)))

    def _sorted_out(self, basis: list[Polynomial], degrees: Degrees, gradient: bool) -> list[TermProduct]:
        """Span the terms of these degrees with products as far as they go, and then with new terms."""
        if not basis:
            return []
        # A term is known by its coefficients of the monomials that each member of the basis has alone.
        counts = sparse.collected((monomial, 1) for each in basis for monomial in each.terms)
        pivots = [next(monomial for monomial in each.terms if counts[monomial] == 1) for each in basis]

        def coordinates(polynomial: Polynomial) -> sparse.Row:
            return {n: polynomial.terms[each] for n, each in enumerate(pivots) if each in polynomial.terms}

        products = list(self._of_lower_terms(degrees, gradient))
        found = [products[n] for n in sparse.beyond([], [coordinates(each.polynomial) for each in products])]
        if len(found) < len(basis):
            candidates = self._plainest_first(basis, degrees, gradient)
            for n in sparse.beyond(
                [coordinates(each.polynomial) for each in found], [*map(coordinates, candidates)]
            ):
                new = BasicTerm(degrees, candidates[n].sorted().tidy(), gradient)
                found.append(TermProduct(new, (), new.polynomial))
        return found

    @cached_property
    def products(self) -> list[TermProduct]:
        """A basis of all terms, by rising degree. Those with a gradient come last."""
        every = (each for found in self._products.values() for each in found)
        return sorted(every, key=lambda each: each.basic.gradient)

    @cached_property
    def terms(self) -> list[BasicTerm]:
        """The new terms. Those of the energy are its basic invariants, and then its gradient terms."""
        own = [each.basic for each in self.products if not each.invariants]
        return [*self.invariants, *(each for each in own if each.gradient)] if self.is_energy else own

    def dof(self, gradient: bool = False) -> list[int]:
        degrees = [each.degree for each in self.products if each.basic.gradient == gradient]
        return [degrees.count(n) for n in range(self.highest + 1)]
