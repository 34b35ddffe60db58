"""The tensors of one kind that a symmetry allows."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

from symtensor.crystals.sites import Site, atom_sites
from symtensor.errors import Option, SymtensorError
from symtensor.exact import matrices, sparse
from symtensor.exact.matrices import Matrix
from symtensor.exact.numbers import are_rational
from symtensor.exact.sparse import Row
from symtensor.groups.actions import Action, ActionGroup
from symtensor.groups.closure import NEUTRAL
from symtensor.groups.operations import PointOperation
from symtensor.questions.models import Model
from symtensor.questions.symmetry import Symmetry
from symtensor.tensors.components import components
from symtensor.tensors.derived import derivation_from_magnetic
from symtensor.tensors.field_terms import FieldTerm, field_terms, part_without_soc
from symtensor.tensors.jahn import IndexSymmetry, JahnSymbol
from symtensor.tensors.kinds import TensorKind
from symtensor.tensors.representation import action_rows, invariant_basis, parity


class Contribution(NamedTuple):
    """What one action of a magnetic field allows."""

    term: FieldTerm
    tensor: AllowedTensor

    def embedded(self, forms: list[Row]) -> list[Row]:
        """Convert forms for the components of the term to a tensor of the property for each parameter."""
        return sparse.transposed((sparse.combine(row, forms) for row in self.term.rows), self.tensor.dof)


class Summand(NamedTuple):
    """A solved tensor that another is made from: by `rows` over its components, or as the sum of `images`."""

    tensor: AllowedTensor
    rows: Sequence[Row] = ()
    images: tuple[Action, ...] = ()


class Solver(NamedTuple):
    """The linear algebra behind `allowed`. Both functions give a reduced echelon basis."""

    invariants: Callable[[JahnSymbol, tuple[Action, ...], bool], list[Row]]
    span: Callable[[JahnSymbol, Sequence[Summand]], list[Row]]


@dataclass(frozen=True, eq=False)
class AllowedTensor:
    """`basis` is in reduced echelon form over `components`.

    Without SOC, N, T and H are no invariants of their own: `source` is the M that they are made from.
    A response to a magnetic field is the sum of its `contributions`, but for any that are `left_out`.
    `summands` says how any such tensor is made from others, and is None for the invariants of `group`.
    """

    kind: TensorKind
    symmetry: Symmetry
    basis: list[Row]
    source: AllowedTensor | None = None
    is_numeric: bool = False
    contributions: tuple[Contribution, ...] = ()
    left_out: tuple[Contribution, ...] = ()
    summands: tuple[Summand, ...] | None = None

    @property
    def dof(self) -> int:
        return len(self.basis)

    @property
    def components(self) -> tuple[str, ...]:
        return components(self.kind.jahn.tree)

    @cached_property
    def forms(self) -> list[Row]:
        """Each component as a linear form in the free parameters, one for each basis tensor."""
        return sparse.transposed(self.basis, len(self.components))

    @property
    def is_orbit_sum(self) -> bool:
        return is_orbit_sum(self.kind.jahn, self.symmetry)

    @property
    def group(self) -> ActionGroup:
        return _constraining_group(self.kind.jahn, self.symmetry)

    @cached_property
    def forbidden_by(self) -> PointOperation | None:
        """An operation that alone makes the tensor vanish, if there is one."""
        if self.basis or self.source or self.is_numeric or self.is_orbit_sum:
            return None
        symbols = tuple(each.term.jahn for each in self.contributions) or (self.kind.jahn,)
        return _forbidding(symbols, self.kind.mixed_traces_vanish, self.group)

    def with_parameters(self, basis: list[Row]) -> AllowedTensor:
        """The same tensor, with another basis of `source`, or else of itself, behind its parameters."""
        return (
            replace(self, source=self.source.with_parameters(basis))
            if self.source
            else replace(self, basis=basis)
        )

    def moved(self, action: Action) -> list[Row]:
        """The components after an action, as forms in the parameters of `source`, or else its own."""
        if self.source:
            moved = self.source.moved(action)
            return [sparse.combine(row, moved) for row in derivation_from_magnetic(self.kind)[1]]
        if not self.contributions:
            return [sparse.combine(row, self.forms) for row in action_rows(self.kind.jahn, action)]
        if (forms := self._moved_sum(action)) is None:
            symbols = ", ".join(str(each.term.jahn) for each in self.contributions if each.tensor.dof)
            raise SymtensorError(
                f"without SOC, the terms of {self.kind.name} on orbits and on spins share components but "
                f"transform differently: ask for each of {symbols}"
            )
        return forms

    def _moved_sum(self, action: Action) -> list[Row] | None:
        """Each contribution moves by its own rule. None if their sum does not tell the outcome."""
        size = len(self.components)
        pairs = sparse.echelon(
            {**before, **{size + n: x for n, x in after.items()}}
            for each in self.contributions
            for before, after in zip(*map(each.embedded, (each.tensor.forms, each.tensor.moved(action))))
        )
        if len(pairs) > self.dof:
            return None
        images = [{n - size: x for n, x in pair.items() if n >= size} for pair in pairs]
        amounts = (
            {n: row[min(pair)] for n, pair in enumerate(pairs) if min(pair) in row} for row in self.basis
        )
        return sparse.transposed((sparse.combine(amount, images) for amount in amounts), size)

    @cached_property
    def partner(self) -> list[Row] | None:
        """For a linked pair, the partner tensor as forms; None if symmetry does not tie it to this one."""
        if self.is_numeric or not self.kind.jahn.has(IndexSymmetry.LINKED):
            return None
        group = self.symmetry.group
        move = self._moved_sum if self.contributions else self.moved
        return next(
            (move(group.elements[operation]) for operation in group.ordered if operation.primed), None
        )


def check_defined(kind: TensorKind, model: Model) -> None:
    if kind.named and kind.named.made_from and model is not Model.SOC:
        raise SymtensorError(
            f"{kind.name} mixes spin and space, so without SOC it is no tensor of its own: "
            f"ask for the multipoles of {kind.named.made_from}"
        )


def _span(jahn: JahnSymbol, summands: Sequence[Summand]) -> list[Row]:
    sums = []
    for tensor, rows, images in summands:
        if images:
            ones = dict.fromkeys(range(len(images)), 1)
            forms = [sparse.combine(ones, moved) for moved in zip(*map(tensor.moved, images))]
        else:
            forms = [sparse.combine(row, tensor.forms) for row in rows]
        sums += sparse.transposed(forms, tensor.dof)
    return sparse.echelon(sums)


OWN_SOLVER = Solver(invariant_basis, _span)


def allowed(kind: TensorKind, symmetry: Symmetry, solver: Solver = OWN_SOLVER) -> AllowedTensor:
    check_defined(kind, symmetry.model)
    if kind.mixes_spin_and_space and not symmetry.has_soc:
        return _made_from_magnetic(kind, symmetry, solver)
    if symmetry.model is Model.SPIN_GROUP and field_terms(kind):
        return _sum_over_field_terms(kind, symmetry, solver)
    if not symmetry.has_soc and (part := part_without_soc(kind)):
        return _sum(kind, symmetry, solver, [Summand(allowed(part.kind, symmetry, solver), part.rows)])
    if is_orbit_sum(kind.jahn, symmetry):
        sites = (allowed(kind, symmetry.at(site), solver) for site in magnetic_sites(symmetry))
        return _sum(kind, symmetry, solver, [*map(_over_orbit, sites)])
    group = _constraining_group(kind.jahn, symmetry)
    if solver is OWN_SOLVER and _odd_under(kind.jahn, group):  # Then no generators need be found.
        return AllowedTensor(kind, symmetry, [])
    basis = solver.invariants(kind.jahn, group.generators, kind.mixed_traces_vanish)
    return AllowedTensor(kind, symmetry, basis)


def _odd_under(jahn: JahnSymbol, group: ActionGroup) -> bool:
    """Whether the group has 1', -1 or -1', and the tensor changes its sign under it."""
    return -1 in [parity(jahn, group.elements[each]) for each in group.central if each != NEUTRAL]


def _sum(kind: TensorKind, symmetry: Symmetry, solver: Solver, summands: list[Summand]) -> AllowedTensor:
    return AllowedTensor(kind, symmetry, solver.span(kind.jahn, summands), summands=tuple(summands))


def _over_orbit(local: AllowedTensor) -> Summand:
    return Summand(local, images=tuple(dict.fromkeys(image.action for image in local.symmetry.orbit)))


def _constraining_group(jahn: JahnSymbol, symmetry: Symmetry) -> ActionGroup:
    """A primed operation sends one tensor of a linked pair to the other, so it constrains neither."""
    return symmetry.group.unprimed if jahn.has(IndexSymmetry.LINKED) else symmetry.group


def _made_from_magnetic(kind: TensorKind, symmetry: Symmetry, solver: Solver) -> AllowedTensor:
    magnetic, rows = derivation_from_magnetic(kind)
    if magnetic.jahn.rank > 1 and not symmetry.rules.spins_in_lattice:
        raise SymtensorError(
            f"{kind.name} mixes spin and space indices, and without SOC no symmetry fixes the spin axes of "
            f"{symmetry.crystal.name} in its lattice, so it has no closed form: ask for {magnetic.name}"
        )
    source = allowed(magnetic, symmetry, solver)
    return replace(_sum(kind, symmetry, solver, [Summand(source, rows)]), source=source)


def _sum_over_field_terms(kind: TensorKind, symmetry: Symmetry, solver: Solver) -> AllowedTensor:
    every = tuple(Contribution(term, allowed(term.kind, symmetry, solver)) for term in field_terms(kind))
    present = [each for each in every if each.tensor.dof]
    if symmetry.rules.spins_in_lattice or not present:
        summands = [Summand(each.tensor, each.term.rows) for each in every]
        return replace(_sum(kind, symmetry, solver, summands), contributions=every)
    # Orbital and spin indices refer to different axes, so one term must stand alone.
    shown = next((each for each in present if each.tensor.components == components(kind.jahn.tree)), None)
    if shown is None:
        raise SymtensorError(
            f"{kind.name} mixes orbital and spin indices, and without SOC no symmetry fixes the spin axes of "
            f"{symmetry.crystal.name} in its lattice, so it has no closed form: "
            f"ask for {present[0].term.jahn}"
        )
    others = tuple(each for each in present if each is not shown)
    return AllowedTensor(kind._replace(jahn=shown.term.jahn), symmetry, shown.tensor.basis, left_out=others)


def is_orbit_sum(jahn: JahnSymbol, symmetry: Symmetry) -> bool:
    """Whether this is the parent model's sum over the magnetic sites. Refuses what that model cannot do."""
    if not symmetry.is_parent_model:
        return False
    spins = sum(index.spin for index in jahn.indices)
    if spins > 1 or jahn.time_odd or jahn.has_starred_pair:
        raise SymtensorError(
            f"the parent model covers time-even tensors and those with one spin index M, not {jahn}: "
            "write the spin index as M, as in [V2]M, or give a structure with moments for its spin group"
        )
    return spins == 1 and symmetry.site is None


def magnetic_sites(symmetry: Symmetry) -> list[Site]:
    """The sites whose orbits the parent model adds up."""
    crystal = symmetry.crystal
    if crystal.structure is not None:
        return [site for site in atom_sites(crystal) if crystal.structure.moments[site.atom].any()]
    if crystal.group.reverses_time:
        return []
    raise SymtensorError(
        f"without SOC the answer depends on where the moments are, and {crystal.name} is a bare group: "
        f"give a structure with moments, or a site of a space group ({Option('site', '2a')})"
    )


def _on_own_axis(spin: Matrix) -> Matrix:
    """Rotate a mirror or a two-fold axis to z. In a long helix their cosines have a term for each cell."""
    sign = -1 if matrices.is_improper(spin) else 1
    return ((-sign, 0, 0), (0, -sign, 0), (0, 0, sign)) if matrices.trace(spin) == -sign else spin


@lru_cache(maxsize=1024)
def _forbidding(
    symbols: tuple[JahnSymbol, ...], mixed_traces_vanish: bool, group: ActionGroup
) -> PointOperation | None:
    tried = set()
    for operation in group.simplest_first():
        action = group.elements[operation]
        if not (mixed_traces_vanish or are_rational(x for row in action.spin for x in row)):
            action = action._replace(spin=_on_own_axis(action.spin))
        # Operations of one class in O(3) x O(3) forbid the same tensors.
        kind = (*map(matrices.trace, action), *map(matrices.is_improper, action))
        if kind not in tried and not any(
            invariant_basis(each, (action,), mixed_traces_vanish) for each in symbols
        ):
            return operation
        tried.add(kind)
    return None
