"""A tensor, the energy or the spin Hamiltonian, degree by degree in an order parameter."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from symtensor.errors import Option, SymtensorError, whole_number
from symtensor.exact import sparse
from symtensor.exact.monomials import Role, vector_variables
from symtensor.exact.numbers import tidy_scale
from symtensor.exact.polynomials import Polynomial
from symtensor.exact.sparse import Row
from symtensor.models.kp import spin_kind
from symtensor.models.landau.covariants import Covariants
from symtensor.models.landau.engine import MAX_DEGREE, check_size, monomials, row_terms
from symtensor.models.landau.order import LandauOrder
from symtensor.models.landau.rigid import new_at_fixed_length
from symtensor.questions.allowed import check_defined
from symtensor.questions.k_points import KPoint
from symtensor.questions.models import Model
from symtensor.questions.symmetry import read_soc
from symtensor.representations.invariants import TooMuchWork
from symtensor.tensors.components import AXES, components, multiplicities
from symtensor.tensors.kinds import TensorKind

MAX_K_ORDER = 8


class LandauTerm(NamedTuple):
    """One free coefficient's polynomial for each index that has one.

    power:       that of k, for a term of the Hamiltonian. An index is then a spin axis and the factors of k.
    without_soc: whether it survives without spin-orbit coupling; None where that is not defined.
    is_switched_on: whether it needs the strain or the fields.
    """

    degree: int
    power: int | None
    polynomials: dict[str, Polynomial]
    without_soc: bool | None
    is_switched_on: bool


class LandauExpansion:
    """Of the tensor `kind`, or if that is None of the spin Hamiltonian up to the power `k_order`."""

    def __init__(
        self, order: LandauOrder, kind: TensorKind | None, highest: Any, soc: bool, k_order: Any
    ) -> None:
        self.order, self.kind, self.soc = order, kind, read_soc(soc)
        self.highest = whole_number("the degree in the order parameter", highest, MAX_DEGREE)
        self.k_order = None if kind else whole_number("the power of k", k_order, MAX_K_ORDER)
        letters = ["N"] if order.vectors == 1 else [f"L{a + 1}" for a in range(order.vectors)]
        self.variables = [
            v for each in letters for v in vector_variables(Role.ORDER_PARAMETER, each).values()
        ]
        self._kinds = [kind] if kind else [spin_kind(n) for n in range((self.k_order or 0) + 1)]
        self._solved: dict[tuple[TensorKind, int], list[list[Row]]] = {}
        try:
            self._check()
            # The highest degree goes first, so that a refusal comes at once.
            for degree in range(self.highest, -1, -1):
                for each in reversed(self._kinds):
                    self._solved[each, degree] = self._bases(each, degree)
        except TooMuchWork as error:
            raise self._too_large(str(error)) from None

    def _too_large(self, why: str) -> SymtensorError:
        name = {"1": "the energy"}.get(self.kind.name, self.kind.name) if self.kind else "the Hamiltonian"
        return SymtensorError(f"{name} to degree {self.highest} is too large: {why}. Lower {Option('order')}")

    def _check(self) -> None:
        symmetry = self.order.symmetry
        if not self.soc and symmetry.crystal.magnetic_field:
            raise SymtensorError("a Landau theory in a magnetic field needs spin-orbit coupling")
        if self.kind and not self.soc:
            check_defined(self.kind, Model.SPIN_GROUP)
        size = sum(len(components(each.jahn.tree)) for each in self._kinds)
        check_size(size, len(self.variables), self.highest, 2 * len(self.order.lowered.cosets))

    @cached_property
    def knows_limit_without_soc(self) -> bool:
        is_mixed = self.kind and self.kind.named and self.kind.named.made_from
        return not (is_mixed or self.order.symmetry.crystal.magnetic_field)

    @cached_property
    def _spaces(self) -> list[Covariants]:
        """The spaces, from the narrowest to the one asked for. A term is marked by the first it is in."""
        limits = [False] if self.knows_limit_without_soc else []
        limits += [True] if self.soc else []
        perturbed = [False, True] if self.order.symmetry.crystal.perturbations else [False]
        return [Covariants(self.order, self.highest, soc, each) for each in perturbed for soc in limits]

    @cached_property
    def normal(self) -> int | None:
        """In a layer, the axis of k that the Hamiltonian leaves out."""
        return None if self.kind else KPoint(self.order.symmetry).normal

    def _bases(self, kind: TensorKind, degree: int) -> list[list[Row]]:
        *narrower, asked = self._spaces
        whole = asked.basis(kind, degree)
        bases = [
            each.basis(kind, degree) if whole and each.can_be_new(kind, degree) else [] for each in narrower
        ]
        bases.append(whole)
        if self.normal is None:
            return bases
        indices, size = components(kind.jahn.tree), len(monomials(len(self.variables), degree))
        return [
            [row for row in rows if AXES[self.normal] not in indices[min(row) // size][1:]] for rows in bases
        ]

    @property
    def dof(self) -> list[int]:
        """All independent terms of each degree, with no condition on lengths or angles."""
        return [sum(len(self._solved[each, n][-1]) for each in self._kinds) for n in range(self.highest + 1)]

    @cached_property
    def terms(self) -> list[LandauTerm]:
        """Those that are new at fixed lengths and angles, by rising degree."""
        return sorted(
            (term for each in self._kinds for term in self._new_terms(each)), key=lambda term: term.degree
        )

    def _new_terms(self, kind: TensorKind) -> Iterator[LandauTerm]:
        candidates = [
            (degree, space, row)
            for degree in range(self.highest + 1)
            for space, rows in zip(self._spaces, self._solved[kind, degree])
            for row in sorted(rows, key=lambda row: (len(row), -min(row)))  # then those with most z
        ]
        rows = [(degree, row) for degree, _, row in candidates]
        chosen = [
            candidates[n]
            for n in new_at_fixed_length(rows, len(self.variables), len(components(kind.jahn.tree)))
        ]
        chosen.sort(key=lambda each: (each[0], self._spaces.index(each[1]), min(each[2])))
        for degree, space, row in chosen:
            yield LandauTerm(
                degree,
                None if self.kind else kind.jahn.rank - 1,
                self._polynomials(kind, degree, row),
                not space.soc if self.knows_limit_without_soc else None,
                space.is_perturbed,
            )

    def _polynomials(self, kind: TensorKind, degree: int, row: Row) -> dict[str, Polynomial]:
        indices, tree = components(kind.jahn.tree), kind.jahn.tree
        # An entry with indices of k counts once for each of their orders, like one of the order parameter.
        weights: Sequence[int] = [1] * len(indices) if self.kind else multiplicities(tree)
        terms = row_terms(row, [(self.variables, degree)])
        found = {indices[n]: sparse.times(each, weights[n]) for n, each in terms.items()}
        scale = tidy_scale([x for terms in found.values() for x in terms.values()])
        return {index: Polynomial(terms) * scale for index, terms in found.items()}
